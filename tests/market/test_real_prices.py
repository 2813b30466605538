"""Real files, against figures computed independently of this package."""

import numpy as np
import pandas as pd
import pytest
from market.markets import guess, kinds, quiet_fit

from hestonrv.errors import DataError, EstimationError
from hestonrv.market import TooLittleDataError
from hestonrv.market.checks.comparisons import memory

SPY = "data/intraday/spy_5min_2018_2020_ibkr.csv.gz"
OXFORD_MAN = "data/daily/oxfordman_spx_2000_2019_datefixed.csv"


def agreement(result, shared):
    """The log correlation with Oxford-Man's rv5 on the days both have, and the median ratio to it."""
    theirs = pd.read_csv(shared / OXFORD_MAN, index_col="date")["rv5"] * 252
    ours = pd.Series(result.realized.y, result.realized.time.astype("M8[D]").astype(str))
    both = np.log(pd.concat([ours, theirs], axis=1).dropna()).to_numpy()
    assert len(both) > 490
    return np.corrcoef(both.T)[0, 1], np.exp(np.median(both[:, 0] - both[:, 1]))


def test_spy(shared):
    result = quiet_fit(shared / SPY, overnight="drop")
    correlation, ratio = agreement(result, shared)
    assert correlation >= 0.98
    assert ratio == pytest.approx(1, abs=0.1)
    assert result.theta.estimate == pytest.approx(0.025, rel=0.1)
    assert result.realized.whole_day_variance == pytest.approx(0.05, rel=0.1)
    assert result.rho.estimate < 0
    assert result.counts["short_sessions"] == 55 + 8
    assert result.counts["bad_prints"] == result.counts["splits"] == 0  # March 2020 is real


def test_histdata_cut_to_exchange_hours(shared):
    result = quiet_fit(
        sorted((shared / "data/intraday/spx_cfd_1min_histdata").glob("*.zip")),
        session="09:30-16:00",
        overnight="drop",
    )
    correlation, ratio = agreement(result, shared)
    assert correlation >= 0.98
    assert ratio == pytest.approx(1, abs=0.1)


def test_binance(shared):
    result = quiet_fit(shared / "data/intraday/btcusdt_5min_binance")
    assert result.theta.estimate == pytest.approx(0.21, rel=0.05)
    assert guess(result, "clock").startswith("UTC")


def test_oxford_man(shared):
    result = quiet_fit(shared / OXFORD_MAN, realized="rv5")
    assert result.theta.estimate == pytest.approx(0.0265, rel=0.01)
    assert {"LagWarning", "FellerWarning"} <= kinds(result)
    assert memory(result).kappa[[0, 4, 9, 19]] == pytest.approx([99, 31, 18, 11], rel=0.05)


def test_daily_closes(shared):
    path = shared / "data/daily/sp500_arch.csv"
    variance = 252 * np.mean(np.diff(np.log(pd.read_csv(path)["Adj Close"])) ** 2)
    assert quiet_fit(path).theta.estimate == pytest.approx(variance, rel=0.01)


def test_each_vendor_export_fits_sensibly_or_is_refused_for_its_own_reason(shared):
    """Most exports are a few days of bars. Each of the others is named, with what must come of it."""
    long_enough = {
        "dukascopy_bars_gmt",
        "investing_com_daily",
        "investing_com_russian",
        "mt4_history_h1",
        "nasdaq_com_daily",
        "nse_india_index_daily",
        "yahoo_download_daily",
    }
    refusals = {
        "mt5_export_tabs_h1": (EstimationError, "cannot be told from noise"),
        "dukascopy_ticks_bidask": (DataError, "--date-order dmy"),
    }
    exports = {path.stem: path for path in (shared / "data/layouts").glob("*.csv")}
    assert long_enough | refusals.keys() < exports.keys()
    for name, path in exports.items():
        if name in long_enough:
            assert 0.04 < quiet_fit(path).long_run_volatility < 0.6, name
        elif name == "bitcoincharts_trades":  # a few trades a day, in 2011
            assert kinds(quiet_fit(path)) >= {"CleaningWarning", "DominantWindowWarning"}
        else:
            kind, reason = refusals.get(name, (TooLittleDataError, "needs at least 50 windows"))
            with pytest.raises(kind, match=reason):
                quiet_fit(path)


def test_the_pinned_likelihood_is_disowned_on_real_data(shared):
    result = quiet_fit(shared / "data/intraday/spy_5min_2018_2020_ibkr.csv.gz", estimator="qmle_pinned")
    assert any("use --estimator qmle" in str(warning) for warning in result.warnings)


def test_an_index_with_a_stale_open_has_the_variance_of_its_closes(shared):
    path = shared / "data/intraday/spx_index_15min.csv.gz"
    table = pd.read_csv(path, parse_dates=["Date"]).sort_values("Date")
    table = table.drop(table.Date[table.Date < "2010-01-12"].idxmax())  # a close that is 9% off
    closes = np.log(table.groupby(table.Date.dt.date).Close.last())
    result = quiet_fit(path)
    assert result.theta.estimate == pytest.approx(252 * np.mean(np.diff(closes) ** 2), rel=0.005)
    assert result.counts["stale_opens"] and result.counts["bad_prints"] == 1


def test_crashes_in_an_adjusted_file_stay(shared):
    result = quiet_fit(shared / "data/daily/nvda_1999_2014.txt")
    assert result.theta.estimate == pytest.approx(0.434, rel=0.01)
    assert not kinds(result) & {"SplitWarning", "LeapWarning"}


def test_many_real_holidays_are_no_lost_days(shared):
    counts = quiet_fit(shared / "data/layouts/nse_india_index_daily.csv").counts
    assert counts["holidays"] > 150 and not counts["lost_days"]
