"""Each remedy that a message of preparing offers is taken from its text, and followed."""

import re

import pytest
from market.markets import counted, level, market, prepared, quiet_fit, said

from hestonrv.errors import DataError
from hestonrv.market import TooLittleDataError

NEW_YORK = "America/New_York"


@pytest.fixture(scope="module")
def stock():
    return market(night=10, steps=26, minutes=15)


def flags(text):
    """The flags that have a value, as keywords. The first of each counts."""
    pairs = re.findall(r"--([a-z-]+) ([A-Z\d][\w/]*|rv|drop)", text)
    return {flag.replace("-", "_"): value for flag, value in reversed(pairs)}


def refusal(source, **options):
    with pytest.raises(DataError) as caught:
        quiet_fit(source, **options)
    return str(caught.value)


def assert_right(source, stock, **options):
    series, ledger = prepared(source, overnight="drop", **options)
    assert series.y == pytest.approx(stock.y())
    assert not counted(ledger)


def test_every_road_from_naive_utc_leads_to_the_same_y(stock):
    frame = stock.frame(NEW_YORK, "UTC")
    frame["time"] = frame["time"].dt.tz_localize(None)
    frame = frame.rename(columns={"time": "time_utc"})
    assert_right(frame, stock)
    assert_right(frame, stock, **flags(" ".join(quiet_fit(frame).notes)))
    for zone in ("UTC", NEW_YORK):
        advice = flags(refusal(frame, timezone=zone))
        assert_right(frame, stock, **advice)
        assert_right(frame, stock, **advice, session="09:30-16:00")


def test_hours_on_stamps_in_utc(stock):
    frame = stock.frame(NEW_YORK, "UTC")
    advice = flags(refusal(frame, session="09:30-16:00").partition("Add")[2])
    assert_right(frame, stock, session="09:30-16:00", **advice)
    assert "--timezone alone" in refusal(frame, stamped_in="UTC", timezone=NEW_YORK)
    assert_right(frame, stock, timezone=NEW_YORK)


@pytest.mark.parametrize(
    ("shape", "measure", "window"),
    [
        ({"days": 30, "opens": 0, "steps": 288, "week": "1111111"}, "rv", "1h"),
        ({"days": 21}, "preaveraged", "1h"),
        ({"days": 40, "steps": 7, "minutes": 60}, "rv", "2h"),
        ({"days": 15}, "rv", None),
        ({"days": 21, "steps": 3, "minutes": 120}, "rv", None),
    ],
)
def test_a_short_history_is_told_the_window_or_the_days_that_would_do(shape, measure, window):
    source = market(**shape).arrays()
    text = refusal(source, measure=measure)
    assert flags(text).get("window") == window
    if window:
        assert prepared(source, measure=measure, window=window)[0].windows >= 50
    days = int(re.search(r"(\d+) trading days or more", text)[1])
    assert prepared(market(**shape | {"days": days}).arrays(), measure=measure)[0].windows == 50
    with pytest.raises(TooLittleDataError):
        quiet_fit(market(**shape | {"days": days - 1}).arrays(), measure=measure)


@pytest.mark.parametrize(("measure", "window"), [("rv", "1d"), ("preaveraged", "5d")])
def test_too_short_a_window_of_closes(measure, window):
    closes = market(900, steps=1).closes()
    assert prepared(closes, **flags(refusal(closes, measure=measure, window=window)))[0].windows > 100


def test_sampling_finer_than_the_prices(stock):
    spacing = re.search(r"which are (\w+) apart", refusal(stock.bars(), sampling="5min"))[1]
    assert_right(stock.bars(), stock, sampling=spacing)


def test_jumps_of_the_night_can_be_kept_or_dropped(stock):
    time, price = stock.arrays()
    price[27 * 100 :] *= 1.25
    advice = flags(said(prepared((time, price), measure="bipower")[1]).rpartition("without.")[2])
    assert advice and level((time, price), **advice) > 1.5 * level(stock.arrays())
    assert level((time, price), **flags(said(prepared((time, price))[1]))) == pytest.approx(stock.y().mean())
