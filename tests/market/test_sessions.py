"""Clocks, sessions and calendars: each form of the same prices must give the Y of the definition."""

import numpy as np
import pandas as pd
import pytest
from market.markets import Market, counted, guess, kinds, market, quiet_fit

from hestonrv.errors import DataError
from hestonrv.market.time.zones import zone_offsets
from hestonrv.model import Heston

NEW_YORK = "America/New_York"
MINUTE = np.timedelta64(1, "m")


@pytest.fixture(scope="module")
def stock():
    return market(night=20)


def session_y(source, **options):
    return quiet_fit(source, overnight="drop", **options).realized.y


@pytest.mark.parametrize("zone", [NEW_YORK, "Australia/Lord_Howe", "Asia/Kolkata", "Europe/Dublin"])
def test_zone_offsets_agree_with_pandas(zone):
    utc = pd.date_range("2005-01-01", "2012-01-01", freq="30min", tz="UTC", unit="us")
    assert np.array_equal(
        zone_offsets(zone, utc.asi8), utc.tz_convert(zone).tz_localize(None).asi8 - utc.asi8
    )


@pytest.mark.parametrize(
    ("zone", "shown_in", "clock"),
    [
        (None, None, "as written"),
        (NEW_YORK, NEW_YORK, NEW_YORK),
        (NEW_YORK, "UTC", NEW_YORK),
        (NEW_YORK, "Europe/Berlin", NEW_YORK),
        (NEW_YORK, "Asia/Tokyo", NEW_YORK),
        ("Europe/London", "UTC", "Europe/London"),
        ("Australia/Sydney", "UTC", "Australia/Sydney"),
        ("Pacific/Auckland", "UTC", "Pacific/Auckland"),
        ("America/Sao_Paulo", "UTC", "America/Sao_Paulo"),
        ("America/Mexico_City", "UTC", "America/Mexico_City"),
        ("Asia/Tokyo", "UTC", "UTC"),
    ],
)
def test_the_clock_is_found_and_named(stock, zone, shown_in, clock):
    result = quiet_fit(stock.frame(zone, shown_in), overnight="drop")
    assert guess(result, "clock").startswith(clock)
    assert result.realized.y == pytest.approx(stock.y())
    assert not counted(result)


def test_the_wrong_clock_gives_another_y_only_with_stated_hours(stock):
    frame = stock.frame(NEW_YORK, "UTC")
    assert session_y(frame, timezone="UTC", session="13:30-20:00") != pytest.approx(stock.y(), rel=0.01)
    assert session_y(frame, timezone="UTC") == pytest.approx(stock.y())


@pytest.mark.parametrize("written_in", ["UTC", "Europe/Berlin", "Asia/Tokyo"])
def test_stamps_without_a_zone_on_a_foreign_clock(stock, written_in):
    frame = stock.frame(NEW_YORK, written_in)
    frame["time"] = frame["time"].dt.tz_localize(None)
    assert session_y(frame) == pytest.approx(stock.y())
    stated = session_y(frame, stamped_in=written_in, timezone=NEW_YORK, session="09:30-16:00")
    assert stated == pytest.approx(stock.y())


def test_a_clock_in_doubt_is_asked_for(stock):
    frame = stock.frame(NEW_YORK, "UTC")
    with pytest.raises(DataError, match=f"--timezone {NEW_YORK}"):
        quiet_fit(frame, session="09:30-16:00")
    frame["time"] = frame["time"].dt.tz_localize(None)
    with pytest.raises(DataError, match="--stamped-in"):
        quiet_fit(frame, timezone=NEW_YORK)
    with pytest.raises(DataError, match="Few prices"):
        quiet_fit(frame, session="02:00-08:00")


@pytest.mark.parametrize(("stamps", "shift"), [("start", 0), ("end", 0), ("end", -1)])
def test_bars_are_placed_by_their_stamps(stock, stamps, shift):
    bars = stock.bars(stamps)
    bars["time"] += shift * MINUTE
    result = quiet_fit(bars, overnight="drop")
    assert guess(result, "bars").endswith(stamps)
    assert guess(result, "session").startswith("09:30-16:00")
    assert result.realized.y == pytest.approx(stock.y())
    morning = Market(stock.time[:, 6:31], stock.price[:, 6:31])
    assert session_y(bars, session="10:00-12:00") == pytest.approx(morning.y())


def test_a_session_across_midnight_is_one_window_named_by_its_close():
    futures = market(opens=-360, steps=92, minutes=15, night=4)
    result = quiet_fit(futures.arrays(), overnight="drop")
    assert guess(result, "session").startswith("18:00-17:00")
    assert guess(result, "days a year").endswith("Mon Tue Wed Thu Fri")
    assert result.realized.y == pytest.approx(futures.y())
    assert np.array_equal(result.realized.time, futures.time[:, -1])


def test_a_currency_week_in_utc_has_five_full_days():
    currency = market(opens=-420, steps=96, minutes=15)
    bars = currency.bars()
    bars["time"] = bars["time"].dt.tz_localize(NEW_YORK).dt.tz_convert("UTC")
    result = quiet_fit(bars)
    assert guess(result, "session").startswith("17:00-17:00")
    assert result.realized.y == pytest.approx(currency.y())


def test_a_market_that_never_closes():
    coin = market(opens=0, steps=96, minutes=15, week="1111111")
    bars = coin.bars()
    assert quiet_fit(bars).realized.y == pytest.approx(coin.y(365))
    assert quiet_fit(bars, days_per_year=360).realized.y == pytest.approx(coin.y(360))
    bars["time"] = bars["time"].dt.tz_localize("UTC")
    local = quiet_fit(bars, timezone=NEW_YORK)  # with a day of 23 hours and one of 25
    assert local.counts["missing_windows"] == 0
    assert local.theta.estimate == pytest.approx(coin.y(365).mean(), rel=0.01)


def test_a_lunch_break_is_no_hole(stock):
    time = stock.time + 90 * MINUTE * (np.arange(79) > 30)
    result = quiet_fit(Market(time, stock.price).arrays(), overnight="drop")
    assert result.realized.y == pytest.approx(stock.y())
    assert result.realized.J == 78
    assert not counted(result)


def test_sparse_trades_lose_no_variance():
    dense = market(steps=390, minutes=1)
    random = np.random.default_rng(2)
    time = dense.time + random.integers(0, 1_000_000, dense.time.shape) * np.timedelta64(1, "us")
    result = quiet_fit(Market(time, dense.price).arrays(random.random(time.shape) < 0.06))
    errors = result.realized.y - dense.y()
    assert abs(np.nanmean(errors)) < 4 * np.nanstd(errors) / np.sqrt(len(errors))
    assert 10 < result.realized.effective_J < 390 * 0.06


def test_hourly_prices_fit_with_a_warning_on_precision():
    hourly = market(1000, steps=7, minutes=60)
    result = quiet_fit(hourly.bars())
    assert result.realized.y == pytest.approx(hourly.y())
    assert "PrecisionWarning" in kinds(result)
    with pytest.raises(DataError, match="finer than the prices"):
        quiet_fit(hourly.bars(), sampling="5min")


def test_holidays_take_no_time_and_holes_keep_theirs(stock):
    present = np.ones((300, 1), dtype=bool)
    present[[20, 90]] = present[150:160] = False
    result = quiet_fit(stock.arrays(present), overnight="drop")
    expected = np.delete(np.where(present[:, 0], stock.y(), np.nan), [20, 90])
    assert result.realized.y == pytest.approx(expected, nan_ok=True)
    assert counted(result) == {"holidays": 2, "missing_windows": 10}


def test_too_many_absences_are_not_holidays(stock):
    present = np.random.default_rng(3).random((300, 1)) > 0.3
    present[[0, -1]] = True
    result = quiet_fit(stock.arrays(present))
    assert np.array_equal(np.isnan(result.realized.y), ~present[:, 0])
    assert "MissingDataWarning" in kinds(result)


def test_half_days_and_holes_are_counted_and_keep_their_level(stock):
    keep = np.ones(stock.time.shape, dtype=bool)
    keep[10, 40:] = keep[20, 30:50] = keep[30, 5:] = False
    result = quiet_fit(stock.arrays(keep), overnight="drop")
    squares = [np.sum(np.diff(np.log(stock.price[day, keep[day]])) ** 2) * 252 for day in (10, 20)]
    assert result.realized.y[10] == pytest.approx(2 * squares[0], rel=0.05)
    assert result.realized.y[20] == pytest.approx(squares[1])
    assert counted(result) == {"short_sessions": 1, "holes": 1, "thin_days": 1, "missing_windows": 1}


def test_thin_extended_hours_do_not_change_the_whole_day():
    long = market(opens=240, steps=192)
    regular = (np.arange(193) >= 66) & (np.arange(193) <= 144)
    result = quiet_fit(long.arrays(regular | (np.random.default_rng(8).random(long.time.shape) < 0.1)))
    assert guess(result, "session").startswith("09:30-16:00")
    assert abs(result.realized.scale - 192 / 78) < 4 * result.realized.scale_se
    assert quiet_fit(long.arrays()).realized.y == pytest.approx(long.y())


def test_weekly_closes_make_a_year_of_52():
    daily = market(10_000, steps=1, model=Heston(kappa=2, theta=0.04, gamma=0.35))
    closes = daily.price[::5, 1]
    result = quiet_fit((daily.time[::5, 1], closes))
    assert result.theta.estimate == pytest.approx(52.2 * np.mean(np.diff(np.log(closes)) ** 2), rel=0.005)


def test_daily_closes_before_the_intraday_prices_are_counted(stock):
    keep = np.ones(stock.time.shape, bool)
    keep[:100, :-1] = False
    result = quiet_fit(stock.arrays(keep), overnight="drop")
    assert counted(result) == {"sparse_days": 100}
    assert result.realized.y == pytest.approx(stock.y()[100:])


def test_the_last_close_of_a_round_the_clock_market_starts_no_day():
    assert not counted(quiet_fit(market(opens=0, steps=48, minutes=30, week="1111111").bars()))
