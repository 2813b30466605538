"""Cleaning removes what is planted, and nothing that is real."""

import numpy as np
import pandas as pd
import pytest
from market.markets import Market, counted, kinds, market, quiet_fit

from hestonrv.errors import FellerWarning
from hestonrv.market.ledger import Ledger
from hestonrv.market.options import Options
from hestonrv.market.prepare.pipeline import realize
from hestonrv.model import Heston
from hestonrv.reading import read_prices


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
    ledger = Ledger()  # no estimator is asked, since such a day may leave nothing to fit
    series, _ = realize(read_prices(source), Options(overnight="drop"), ledger)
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
