"""Flaws that look like market moves, and market moves that look like flaws: what tells them apart."""

import re

import numpy as np
import pandas as pd
import pytest
from market.markets import kinds, level, market, prepared, quiet_fit, said
from scipy.signal import lfilter

from hestonrv.errors import DataError, FellerWarning
from hestonrv.market.checks.volatility_index import volatility_index
from hestonrv.market.fitting import preview
from hestonrv.model import Heston
from hestonrv.reading import PriceSeries

pytestmark = pytest.mark.filterwarnings("ignore::hestonrv.errors.HestonWarning")


@pytest.fixture(scope="module")
def stock():
    return market(500, steps=26, minutes=15, night=8)


@pytest.fixture
def daily():
    dates, closes = market(1500, steps=1).closes()
    volume = np.random.default_rng(0).lognormal(12, 0.3, len(dates))
    return pd.DataFrame({"date": dates, "close": closes, "volume": volume})


@pytest.mark.parametrize("ratio", [1 / 2, 2 / 3, 2])
def test_volume_tells_news_from_a_split(daily, ratio):
    clean = level(daily)
    daily.loc[700:, "close"] *= ratio
    daily.loc[700:, "volume"] /= ratio
    assert level(daily) == pytest.approx(clean)
    daily.loc[700, "volume"] *= 15
    series, ledger = prepared(daily)
    assert np.nanmean(series.y) == level(daily, clean=False) > 1.5 * clean
    assert not ledger.warnings


@pytest.mark.parametrize(("surge", "splits"), [(1, 1), (20, 0)])
def test_the_volume_of_bars_counts_by_the_session(stock, surge, splits):
    bars = stock.bars().assign(volume=1000.0)
    bars.loc[26 * 200 :, ["open", "high", "low", "close"]] /= 2
    bars.loc[26 * 200 : 26 * 201 - 1, "volume"] *= surge
    assert prepared(bars)[1].counts["splits"] == splits


def test_a_small_bonus_issue_is_named_unless_the_price_also_leaps_up():
    dates, closes = market(750, steps=1, model=Heston(12, 0.02, 0.2)).closes()
    closes[300:] /= 1.11
    assert "bonus issue" in said(prepared((dates, closes))[1])
    closes[500:] *= 1.11
    assert not prepared((dates, closes))[1].warnings


def test_a_fall_across_a_gap_in_the_file_is_no_leap():
    dates, closes = market(750, steps=1).closes()
    closes[330:] *= 0.85 * closes[299] / closes[330]
    kept = np.r_[:300, 330:750]
    assert "LeapWarning" not in kinds(prepared((dates[kept], closes[kept]))[1])
    assert "LeapWarning" in kinds(prepared((dates[: len(kept)], closes[kept]))[1])


@pytest.mark.parametrize(("jump", "every"), [(0.03, 21), (-0.025, 21), (0.06, 42)])
def test_unmarked_rolls_are_named_and_a_column_of_symbols_mends_them(stock, jump, every):
    contract = np.repeat(np.arange(500) // every, 27)
    table = stock.frame()
    table["price"] *= np.exp(jump * contract)
    found = re.search(r"jumps by about (\S+)% every (\d+) days.*rolls", said(prepared(table)[1]))
    assert float(found[1]) == pytest.approx(100 * jump, abs=0.6)
    assert int(found[2]) == pytest.approx(every * 7 / 5, abs=2)
    mended = quiet_fit(table.assign(symbol=[f"F{number}" for number in contract]), ticker_column="none")
    assert np.nanmean(mended.realized.y) == pytest.approx(level(stock.frame()), rel=0.03)
    assert "LeapWarning" not in kinds(mended)


def test_jumps_that_go_both_ways_or_keep_no_timetable_are_no_rolls(stock):
    days = np.arange(500)
    for jumps in ((days % 21 == 0) * (-1) ** days, np.random.default_rng(1).random(500) < 1 / 21):
        table = stock.frame()
        table["price"] *= np.repeat(np.exp(0.03 * np.cumsum(jumps)), 27)
        assert "LeapWarning" not in kinds(prepared(table)[1])


def test_average_prices_are_named_and_the_advised_sampling_helps():
    fine = market(120, steps=390, minutes=1)
    averages = np.exp(np.log(fine.price[:, 1:]).reshape(120, -1, 5).mean(axis=2))
    source = fine.time[:, 5::5].ravel(), averages.ravel()
    (sampling,) = re.findall(r"Returns run on.*--sampling (\w+)", said(prepared(source, overnight="drop")[1]))
    # An average over one of m parts of a step leaves 1 - 1 / (3 m) of the variance (Working, 1960).
    assert level(source, overnight="drop") == pytest.approx(fine.y().mean() * 2 / 3, rel=0.06)
    assert level(source, overnight="drop", sampling=sampling) == pytest.approx(
        fine.y().mean() * 11 / 12, rel=0.1
    )


def test_a_moving_average_of_closes_is_named(daily):
    daily["close"] = daily["close"].rolling(3, min_periods=1).mean()
    assert "moving average" in said(prepared(daily)[1])


def test_more_absences_than_holidays_are_named_with_their_share(daily):
    kept = np.random.default_rng(2).random(len(daily)) > 0.13
    _, ledger = prepared(daily[kept])
    assert ledger.counts["lost_days"] == pytest.approx(np.sum(~kept), abs=8)
    assert re.search(r"lost days.*That is 1\d\.\d% of the data", said(ledger))


def test_a_few_negative_prices_are_true_values_only_if_the_others_near_zero(daily):
    shifted = daily.assign(close=daily["close"] - daily["close"].quantile(0.004))
    with pytest.raises(DataError, match="6 of 1,500 prices are negative"):
        prepared(shifted)
    daily.loc[[10, 400, 800, 1200], "close"] = [-1, -2, -3, -4]
    assert prepared(daily)[1].counts["unusable_prices"] == 4


def test_an_offset_that_leaves_the_prices_positive_shows_at_the_start(daily):
    true = 30 * np.exp(np.cumsum(np.random.default_rng(3).normal(0.001, 0.012, len(daily))))
    assert not prepared(daily.assign(close=true))[1].warnings
    assert "by subtraction" in said(prepared(daily.assign(close=true - 0.98 * true.min()))[1])


def test_calms_in_which_a_price_in_cents_stands_still_are_no_flaw():
    with pytest.warns(FellerWarning):
        calm = market(400, model=Heston(3, 0.04, 1.0, rho=-0.5), night=20)
    calm.price = calm.price.round(2)
    result = preview(calm.arrays())
    assert result.counts["filler_rows"] > 0.02 * calm.price.size
    assert not result.warnings
    assert level(calm.arrays(), overnight="drop") == pytest.approx(calm.y().mean(), rel=0.02)


@pytest.mark.parametrize(("median", "name", "skewed"), [(90, "", True), (8, "", True), (90, "MOVE", False)])
def test_volatility_indices_of_other_levels(median, name, skewed):
    random = np.random.default_rng(4)
    shocks = random.exponential(1, 2000) - 1 if skewed else random.standard_normal(2000)
    closes = median * np.exp(lfilter([0.035], [1, -0.985], shocks))
    dates = np.busday_offset("2010-01-04", np.arange(2000)).astype("M8[us]")
    assert volatility_index(PriceSeries(dates, closes, name=name))
    assert not volatility_index(PriceSeries(dates, closes, volume=np.ones(2000)))


@pytest.mark.parametrize(
    ("name", "per"), [("annualized_vol", 1), ("daily_stdev", 252), ("Realized Volatility", 252)]
)
def test_of_the_units_that_fit_a_name_the_common_one_wins(name, per):
    wild = market(300, model=Heston(12, 0.12, 0.7))
    table = pd.DataFrame({"date": wild.closes()[0], name: np.sqrt(wild.y() / per)})
    assert quiet_fit(table, realized=name).realized.y == pytest.approx(wild.y())


@pytest.mark.parametrize(
    ("name", "values", "cause"),
    [("vol_bps", lambda y: 1e4 * np.sqrt(y), "basis points"), ("rv", np.log, "logarithms")],
)
def test_ready_values_in_no_known_unit_are_refused_by_name(stock, name, values, cause):
    with pytest.raises(DataError, match=cause):
        quiet_fit(pd.DataFrame({"date": stock.closes()[0], name: values(stock.y() / 252)}), realized=name)


def test_the_advised_window_holds_enough_returns_to_show_v():
    hourly = market(40, opens=0, steps=24, minutes=60, week="1111111")
    with pytest.raises(DataError, match="--window 4h"):
        quiet_fit(hourly.arrays())


def test_stating_the_session_brings_back_the_windows_that_were_missing():
    whole = market(400, opens=480, steps=144)
    hours = whole.time.astype("M8[h]").astype(int) % 24
    source = whole.arrays((np.arange(400)[:, None] % 3 > 0) | ((hours >= 12) & (hours < 15)))
    assert re.search("windows are missing.*--session", said(quiet_fit(source)))
    stated = quiet_fit(source, session="12:00-14:55")
    assert stated.realized.windows == 400
    assert "MissingDataWarning" not in kinds(stated)
