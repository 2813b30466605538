"""Cleaning removes what is planted, and nothing that is real."""

import re

import numpy as np
import pandas as pd
import pytest
from market.markets import Market, counted, kinds, level, market, prepared, quiet_fit, said

from hestonrv.errors import DataError, FellerWarning
from hestonrv.measures import MEASURES
from hestonrv.model import Heston
from hestonrv.reading import ReadOptions, read_prices


@pytest.fixture
def stock():
    return market(night=30)


def test_wild_but_clean_prices_are_left_alone():
    with pytest.warns(FellerWarning):
        wild = market(2000, model=Heston(kappa=5, theta=0.09, gamma=2.5, rho=-0.8), night=60)
    result = quiet_fit(wild.arrays(), overnight="drop")
    assert not counted(result)
    assert result.realized.y == pytest.approx(wild.y())


def test_bad_rows_are_dropped_and_counted(stock):
    expected = stock.y()
    stock.price[5, 10] *= 1.05
    stock.price[50, 0] /= 10
    stock.price[90, 20:23] *= 100
    stock.price[-1, -1] *= 10
    stock.price[7, 7], stock.price[8, 8], stock.price[9, 9] = 0, -1, np.nan
    time, price = stock.arrays()
    source = np.insert(time, 500, time[500]), np.insert(price, 500, 1.0)
    result = quiet_fit(source, overnight="drop")
    assert counted(result) == {"bad_prints": 6, "unusable_prices": 3, "duplicate_stamps": 1}
    assert result.theta.estimate == pytest.approx(expected.mean(), rel=0.002)


@pytest.mark.parametrize("path", [[-0.01, -0.03, -0.08, -0.04, -0.02], [-0.06, -0.06, -0.06], [-0.1] * 60])
def test_a_flash_crash_stays(stock, path):
    stock.price[100, 10 : 10 + len(path)] *= np.exp(path)
    assert_untouched(stock.arrays(), stock)


def test_a_spike_at_which_the_next_bar_opens_is_real(stock):
    bars = stock.bars()
    bars.loc[1000, ["low", "close"]] *= 0.95
    assert counted(quiet_fit(bars)) == {"bad_prints": 1}
    stock.price[100, 10] *= 0.97
    assert_untouched(stock.bars(), stock)


def assert_untouched(source, stock):
    series, ledger = prepared(source, overnight="drop")  # such a day may leave nothing to fit
    assert not counted(ledger)
    assert series.y == pytest.approx(stock.y())


@pytest.mark.parametrize("ratio", [1 / 2, 1 / 7, 2 / 3, 10, 35])
def test_a_split_is_removed_with_a_warning(stock, ratio):
    expected = quiet_fit(stock.arrays())
    stock.price[120:] *= ratio
    result = quiet_fit(stock.arrays())
    assert counted(result) == {"splits": 1}
    assert "SplitWarning" in kinds(result)
    assert result.realized.returns == pytest.approx(expected.realized.returns)
    assert quiet_fit(stock.arrays(), clean=False).theta.estimate > 2 * expected.theta.estimate


def test_an_overnight_crash_is_no_split(stock):
    stock.price[120:] *= 0.58
    assert not counted(quiet_fit(stock.arrays()))


def test_filler_through_nights_and_weekends_does_not_hide_the_session(stock):
    filled = stock.frame().set_index("time").resample("5min").ffill().reset_index()
    result = quiet_fit(filled, overnight="drop")
    assert result.realized.y == pytest.approx(stock.y())
    assert counted(result) == {"filler_rows": len(filled) - stock.price.size}


def test_daily_closes_filled_over_weekends():
    daily = market(2500, steps=1)
    closes = Market(daily.time[:, 1:], daily.price[:, 1:]).frame()
    filled = pd.DataFrame(closes.set_index("time").resample("24h", origin="start").ffill()).reset_index()
    assert quiet_fit(filled).realized.y == pytest.approx(quiet_fit(closes).realized.y)


def daily_table(fall, adjusted=None):
    time, price = market(1500, steps=1).closes()
    close = price * np.where(np.arange(1500) < 700, 1, fall)
    table = pd.DataFrame({"Date": time, "Close": close})
    return table if adjusted is None else table.assign(**{"Adj Close": 0.9 * (price if adjusted else close)})


@pytest.mark.parametrize("move", [2 / 3, 0.5, 2])
def test_an_adjusted_close_says_whether_a_jump_is_a_split(move):
    real = daily_table(move, adjusted=False)
    for table in (real, real.drop(columns="Close")):
        series, ledger = prepared(table)
        assert np.nanmean(series.y) == pytest.approx(level(real, clean=False))
        assert not ledger.warnings
    assert level(daily_table(move, adjusted=True)) == pytest.approx(level(daily_table(1)))


def test_a_split_warning_has_theta_either_way():
    table = daily_table(0.5)
    assert f"{level(daily_table(1)):.3g} with this step, and {level(table, clean=False):.3g} without" in said(
        prepared(table)[1]
    )


def test_a_takeover_and_a_fall_in_mid_session_are_no_splits(stock):
    assert not counted(prepared(daily_table(1.5))[1])
    stock.price.ravel()[79 * 100 + 40 :] /= 2
    assert not counted(prepared(stock.arrays())[1])


@pytest.mark.parametrize("ratio", [1.15, 1.25, 1.4])
def test_a_bonus_issue_is_kept_and_named(ratio):
    series, ledger = prepared(daily_table(1 / ratio))
    assert kinds(ledger) == {"LeapWarning"}
    share = 1 - level(daily_table(1)) / np.nanmean(series.y)
    assert int(re.search(r"(\d+)% of the variance", said(ledger))[1]) == pytest.approx(100 * share, abs=2)


@pytest.mark.parametrize(("gap", "row"), [(1.04, 0), (0.95, 40)])
def test_a_roll_is_no_return(stock, gap, row):
    bars = stock.bars()
    contract = (np.arange(len(bars)) - row).clip(min=0) // (78 * 30)
    bars[["open", "high", "low", "close"]] *= gap ** contract[:, None]
    prices = read_prices(bars.assign(symbol=[f"F{n}" for n in contract]), ReadOptions(ticker_column="none"))
    series, ledger = prepared(prices)
    assert np.nanmean(series.y) == pytest.approx(level(stock.bars()), rel=0.02)
    assert counted(ledger) == {"rolls": 9}
    assert f"{level(prices, clean=False):.3g} without" in said(ledger)


def test_a_daily_return_across_a_roll_is_missing():
    table, contract = daily_table(1), np.arange(1500) // 21
    returns = np.diff(np.log(table.Close))
    table = table.assign(Close=table.Close * 1.03**contract, symbol=[f"F{n}" for n in contract])
    series, _ = prepared(read_prices(table, ReadOptions(ticker_column="none")), single_returns=True)
    assert series.log_returns == pytest.approx(np.where(np.diff(contract), np.nan, returns), nan_ok=True)


def test_prices_adjusted_by_subtraction():
    time, price = market(3000, steps=1).closes()
    with pytest.raises(DataError, match=r"120 of 3,000 prices are negative.*by subtraction"):
        prepared((time, price - np.quantile(price, 0.04)))
    assert "by subtraction" in said(prepared((time, price - 0.97 * price.min()))[1])
    assert not prepared((time, price * np.geomspace(1, 100, 3000)))[1].warnings
    price[::20] = -999
    assert prepared((time, price))[1].counts["unusable_prices"] == 150


@pytest.mark.parametrize(("every", "warned"), [(30, True), (70, False)])
def test_dropping_over_two_percent_is_a_warning(stock, every, warned):
    time, price = stock.arrays()
    price[5::every] = np.nan
    assert said(prepared((time, price))[1]).count(f"That is {1 / every:.1%} of the data") == warned


@pytest.mark.parametrize(("size", "warned"), [(1.25, True), (1.03, False)])
def test_moving_theta_by_five_percent_is_a_warning(stock, size, warned):
    stock.price[50, 10] *= size
    _, ledger = prepared(stock.arrays())
    assert counted(ledger) == {"bad_prints": 1}
    assert (f"{level(stock.arrays(), clean=False):.3g} without" in said(ledger)) == warned


def carried_forward(price, share):
    fresh = np.random.default_rng(5).random(len(price)) > share
    return price[np.maximum.accumulate(np.arange(len(price)) * fresh)]


@pytest.mark.parametrize("share", [0.1, 0.3, 0.6])
@pytest.mark.parametrize("measure", [name for name, each in MEASURES.items() if each.robust_to_jumps])
def test_stale_prices_are_spanned(share, measure):
    stock = market()
    time, price = stock.arrays()
    series, ledger = prepared((time, carried_forward(price, share)), measure=measure, overnight="drop")
    errors = series.y / stock.y() - 1
    assert abs(errors.mean()) < 4 * errors.std() / np.sqrt(len(errors))
    assert series.effective_J < 78 * (1 - share)
    assert series.zero_share == pytest.approx(share, abs=0.02)
    assert ledger.counts["stale_prices"]


def test_a_feed_slower_than_its_rows(stock):
    slow = Market(stock.time, stock.price[:, np.arange(79) // 3 * 3]).arrays()
    assert level(slow, measure="bipower") == pytest.approx(level(slow, measure="bipower", sampling="15min"))


def test_zeros_from_the_tick_are_true_returns(stock):
    time, price = stock.arrays()
    series, ledger = prepared((time, np.round(price / price[0] * 10, 2)))
    assert series.zero_share > 0.2
    assert not ledger.counts["stale_prices"]


@pytest.mark.parametrize(("gap", "every"), [(0.08, 63), (0.05, 21)])
def test_a_measure_that_leaves_out_jumps_leaves_out_those_of_the_night(stock, gap, every):
    true = level(stock.arrays(), measure="bipower")
    stock.price *= np.exp(gap * (np.arange(300) // every % 2))[:, None]
    series, ledger = prepared(stock.arrays(), measure="bipower")
    assert abs(np.nanmean(series.y) / true - 1) < series.scale_se / series.scale
    assert counted(ledger) == {"night_jumps": 299 // every}
    assert level(stock.arrays()) > 1.3 * true
