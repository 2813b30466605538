"""Measures, windows, the overnight scale and ready-made series."""

import numpy as np
import pandas as pd
import pytest
from market.markets import MODEL, Market, guess, kinds, market, prepared, quiet_fit

from hestonrv.errors import DataError, EstimationError


def score(values, expected=0.0):
    """The distance of the mean from what is expected, in standard errors."""
    return (np.mean(values) - expected) / np.std(values) * np.sqrt(len(values))


def with_returns(stock, returns):
    return Market(stock.time, np.exp(np.cumsum(np.pad(returns, ((0, 0), (1, 0)))).reshape(stock.time.shape)))


@pytest.mark.parametrize("measure", ["bipower", "kernel"])
def test_the_robust_measures_are_unbiased_and_as_precise_as_they_claim(measure):
    fine = market(600, steps=390, minutes=1)
    series = quiet_fit(fine.arrays(), measure=measure, sampling="5min").realized
    ratio = series.y / fine.y()
    assert abs(score(ratio, 1)) < 4
    # The one-minute rv is the efficient estimate, so its own variance comes off.
    assert abs(score((ratio - 1) ** 2, 2 / series.effective_J - 2 / 390)) < 4


def test_bipower_discounts_jumps():
    stock = market(steps=390, minutes=1)
    returns = np.diff(np.log(stock.price))
    returns[::3, 100] += 0.02 * (-1) ** np.arange(100)
    jumpy = with_returns(stock, returns).arrays()
    plain, robust = (
        quiet_fit(jumpy, measure=measure, sampling="1min", estimator="paper", lag=3).theta.estimate
        - stock.y().mean()
        for measure in ("rv", "bipower")
    )
    assert plain == pytest.approx(0.02**2 * 252 / 3, rel=0.1)
    assert abs(robust) < 0.15 * plain


def test_noise_is_reported_and_the_kernel_cancels_it():
    stock = market(steps=390, minutes=1)
    noisy = Market(
        stock.time, stock.price * np.exp(np.random.default_rng(4).normal(0, 4e-4, stock.price.shape))
    )
    plain = quiet_fit(noisy.arrays(), sampling="1min")
    assert "NoiseWarning" in kinds(plain)
    assert plain.theta.estimate - stock.y().mean() == pytest.approx(2 * 390 * 4e-4**2 * 252, rel=0.1)
    assert quiet_fit(noisy.arrays(), measure="kernel").theta.estimate == pytest.approx(
        stock.y().mean(), rel=0.08
    )


def test_sampling_and_window_set_j_and_eps():
    stock = market()
    series = quiet_fit(stock.arrays(), sampling="15min", window="3d").realized
    assert (series.J, series.eps) == (78, 3 / 252)
    assert series.y == pytest.approx(Market(stock.time, stock.price[:, ::3]).y().reshape(-1, 3).mean(axis=1))


def test_short_windows_have_the_intraday_pattern_removed():
    stock = market(500)
    smile = 1 + 4 * np.linspace(-1, 1, 78) ** 2
    returns = np.diff(np.log(stock.price)) * np.sqrt(smile / smile.mean())
    result = quiet_fit(with_returns(stock, returns).arrays(), window="65min")
    y, raw = result.realized.y.reshape(500, 6), np.sum(returns.reshape(500, 6, 13) ** 2, axis=2)
    assert abs(score(y[:, 0] - y[:, 2])) < 4 < score(raw[:, 0] - raw[:, 2])
    assert abs(result.gamma.estimate - MODEL.gamma) < 4 * result.gamma.se


def test_nights_are_scaled_in_or_dropped():
    stock = market(2500, night=52)
    whole, within = (quiet_fit(stock.arrays(), overnight=mode) for mode in ("scale", "drop"))
    series = whole.realized
    assert abs(series.scale - 130 / 78) < 4 * series.scale_se
    assert (series.session_variance, series.whole_day_variance) == pytest.approx(
        (within.theta.estimate, whole.theta.estimate)
    )
    assert whole.kappa.estimate == pytest.approx(within.kappa.estimate, rel=1e-3)
    assert whole.theta.se / whole.theta.estimate > within.theta.se / within.theta.estimate
    growth = np.log(stock.price[-1, -1] / stock.price[0, 0]) / series.years
    assert whole.mu.estimate == pytest.approx(growth + whole.theta.estimate / 2)


@pytest.mark.parametrize("night", [0, 26])
def test_errors_are_as_large_as_the_error_bars_say(night):
    """The scores of 16 markets have a mean square near 1; chi-square's 0.05% tails are 0.22 and 2.6."""
    fits = [
        quiet_fit(market(1260, seed=seed, steps=39, minutes=10, night=night).arrays()) for seed in range(16)
    ]
    for name in fits[0].parameters:
        scores = [
            (fit.parameters[name].estimate - getattr(MODEL, name)) / fit.parameters[name].se for fit in fits
        ]
        assert 0.22 < np.mean(np.square(scores)) < 2.6, name
    assert sum(bool(fit.warnings) for fit in fits) <= 1


def test_daily_closes_make_windows_of_five_returns():
    daily = market(3001, steps=1)
    result = quiet_fit((daily.time[:, 1].astype("M8[D]"), daily.price[:, 1]))
    returns = np.diff(np.log(daily.price[:, 1])).reshape(-1, 5)
    assert result.realized.y == pytest.approx(np.mean(returns**2, axis=1) * 252)
    assert "PrecisionWarning" in kinds(result)
    with pytest.raises(DataError, match="needs intraday prices"):
        quiet_fit((daily.time[:, 1], daily.price[:, 1]), window="1h")


@pytest.fixture(scope="module")
def ready():
    stock = market(1500, night=26)
    return pd.DataFrame(
        {"date": stock.time[:, 0].astype("M8[D]"), "close": stock.price[:, -1], "rv": stock.y(1)}
    )


@pytest.mark.parametrize(
    ("units", "written"),
    [("variance", lambda rv: rv), ("annual-percent", lambda rv: 100 * np.sqrt(252 * rv))],
)
def test_a_ready_series_in_evident_units(ready, units, written):
    result = quiet_fit(ready.assign(rv=written(ready.rv)), realized="rv", overnight="scale")
    assert guess(result, "realized units").startswith(units)
    assert result.realized.session_variance == pytest.approx(252 * ready.rv.mean())
    assert abs(result.realized.scale - 104 / 78) < 4 * result.realized.scale_se
    assert abs(result.rho.estimate - MODEL.rho) < 4 * result.rho.se


def test_a_ready_series_is_taken_as_it_is_with_the_rho_and_mu_of_whole_days(ready):
    plain, scaled = (quiet_fit(ready, realized="rv", overnight=mode) for mode in (None, "scale"))
    assert plain.theta.estimate == pytest.approx(252 * ready.rv.mean())
    assert plain.rho.estimate == pytest.approx(scaled.rho.estimate, rel=0.02)
    assert plain.mu.estimate == pytest.approx(scaled.mu.estimate)
    assert plain.mu.se == pytest.approx(scaled.mu.se, rel=0.02)


def test_a_ready_series_in_doubtful_units_is_refused(ready):
    percent = ready[["date"]].assign(rv=1e4 * ready.rv)
    with pytest.raises(DataError, match=r"--units.*percent-squared"):
        quiet_fit(percent, realized="rv")
    result = quiet_fit(percent, realized="rv", units="percent-squared")
    assert result.theta.estimate == pytest.approx(252 * ready.rv.mean())
    assert result.to_dict()["rho"] is None


def test_a_ready_series_needs_its_sampling_for_estimators_that_use_j(ready):
    with pytest.raises(EstimationError, match="--sampling 5min"):
        quiet_fit(ready, realized="rv", estimator="corrected")
    assert (
        quiet_fit(
            ready, realized="rv", estimator="corrected", session="09:30-16:00", sampling="5min"
        ).realized.J
        == 78
    )


def test_daily_closes_one_at_a_time_lose_no_more_than_the_missing_days():
    time, price = market(600, steps=1, week="1111111").closes()
    series, _ = prepared((np.delete(time, 100), np.delete(price, 100)), single_returns=True)
    returns = np.diff(np.log(price))
    returns[99:101] = np.nan, returns[99:101].sum() / np.sqrt(2)
    assert (series.J, series.eps) == (1, 1 / 365)
    assert series.log_returns == pytest.approx(returns, nan_ok=True)
    assert prepared((time, price), single_returns=True, window="5d")[0].J == 5


@pytest.mark.parametrize("window", [None, "65min", "3d"])
def test_own_returns_are_on_the_scale_of_y(window):
    stock = market(600, night=52)
    keep = np.ones(stock.time.shape, dtype=bool)
    keep[::7, 40:] = False
    series, _ = prepared(stock.arrays(keep), window=window)
    present = ~np.isnan(series.y)
    assert abs(score((series.own_returns**2 / (series.y * series.eps))[present], 1)) < 4
    assert np.nansum(series.log_returns) == pytest.approx(np.log(stock.price[-1, -1] / stock.price[0, 0]))
