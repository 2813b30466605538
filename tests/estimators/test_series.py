"""`estimate_parameters` on awkward, bad and real input."""

import re

import numpy as np
import pandas as pd
import polars as pl
import pytest
from pytest import approx

from hestonrv.errors import EstimationError, HestonError
from hestonrv.estimators import ESTIMATORS, estimate_parameters, filter_variance, fitted_autocorrelation

NOISE = np.random.default_rng(1).gamma(5, size=300)


def assert_sensible(found):
    for value in (found.kappa, found.theta, found.gamma):
        assert 0 < value.ci[0] < value.estimate < value.ci[1] < np.inf
        assert value.se > 0
    assert -1 <= found.rho.ci[0] <= found.rho.estimate <= found.rho.ci[1] <= 1
    assert found.rho.ci[0] < found.rho.ci[1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"y": []}, "at least 20 windows"),
        ({"y": [np.nan] * 50}, "the series has 0"),
        ({"y": np.ones((30, 2))}, "one series"),
        ({"y": ["high", "low"]}, "must be numbers"),
        ({"y": [1.0, -2.0]}, r"y\[1\] is -2"),
        ({"y": [1.0, np.inf]}, r"y\[1\] is inf"),
        ({"y": [0.04] * 50}, "no motion"),
        ({"y": [0.0] * 50}, "no motion"),
        ({"y": NOISE}, "cannot be told from noise"),
        ({"y": [1, 3] * 50, "estimator": "paper"}, "is not positive"),
        ({"y": [1, np.nan, 3, np.nan] * 50, "estimator": "paper", "lag": 1 / 252}, "no two windows"),
        ({"J": 1, "estimator": "corrected"}, "J is not too small"),
        ({"J": None, "estimator": "corrected"}, "needs J"),
        ({"J": None, "estimator": "qmle_pinned"}, "needs J"),
        ({"J": 0.5}, "at least 1"),
        ({"eps": 0}, "eps must be positive"),
        ({"delta": np.nan}, "delta must be a finite number"),
        ({"delta": 1 / 504}, "do not overlap"),
        ({"estimator": "gmm"}, "Choose one of"),
        ({"estimator": "paper", "lag": "short"}, "a time or 'auto'"),
        ({"estimator": "paper", "lag": -1}, "lag must be positive"),
        ({"estimator": "paper", "lag": 10}, "leaves no pairs"),
        ({"returns": np.zeros(5)}, "5 returns for 2520 windows"),
        ({"returns": np.full(2520, np.nan)}, "too few for rho"),
    ],
)
def test_bad_input_is_refused_with_its_reason(daily, changes, message):
    with pytest.raises(HestonError, match=message):
        estimate_parameters(**{"y": daily.y[0]} | daily.design | changes)


def test_every_way_to_mark_a_missing_window_agrees(daily):
    y = np.where(np.arange(2520) % 7 > 4, np.nan, daily.y[0])
    values = [None if np.isnan(value) else value for value in y]
    expected = estimate_parameters(y, **daily.design)
    masked = np.ma.masked_array(daily.y[0], np.isnan(y))
    for form in (
        values,
        masked,
        pl.Series(values),
        pd.Series(values, dtype="Float64"),
        np.pad(y, 99, constant_values=np.nan),
    ):
        found = estimate_parameters(form, **daily.design)
        assert found.kappa.ci == approx(expected.kappa.ci, rel=1e-6)
    assert expected.rho is expected.mu is expected.lag is None


@pytest.mark.parametrize("name", ESTIMATORS)
def test_the_unit_of_time_changes_only_the_units(daily, name):
    years, days = (
        estimate_parameters(daily.y[0] / unit, eps=unit / 252, J=78, returns=daily.returns[0], estimator=name)
        for unit in (1, 252)
    )
    for parameter, factor in {"kappa": 252, "theta": 252, "gamma": 252, "rho": 1, "mu": 252}.items():
        assert np.multiply(getattr(days, parameter).ci, factor) == approx(
            getattr(years, parameter).ci, rel=1e-4
        )


def test_a_direct_observation_needs_no_filter(daily):
    found = estimate_parameters(daily.v[0], **daily.design, estimator="direct")
    assert filter_variance(daily.v[0], found, **daily.design) == approx(daily.v[0])
    expected = np.exp(-found.kappa.estimate * np.array([1, 2]) / 252)
    assert fitted_autocorrelation(found, 2, **daily.design) == approx(expected)


def wild_series(rng):
    """Realized variances and returns of a log-normal V, of any length, memory, tails and gaps."""
    windows, memory = rng.integers(20, 400), rng.integers(1, 200)
    log_v = np.convolve(rng.normal(size=windows + memory - 1), np.ones(memory) / memory**0.5, "valid")
    y = np.exp(rng.uniform(0.01, 4) * log_v) * rng.chisquare(20, windows)
    returns = np.sqrt(y / 252) * rng.normal(size=windows)
    y[rng.random(windows) < rng.uniform(0, 0.6)] = np.nan
    return y, returns


@pytest.mark.filterwarnings("ignore::hestonrv.HestonWarning")
@pytest.mark.parametrize("name", ESTIMATORS)
def test_most_wild_series_get_sensible_intervals_and_the_rest_a_reason(name):
    rng, trials, reasons = np.random.default_rng(2), 30, []
    for _ in range(trials):
        y, returns = wild_series(rng)
        try:
            assert_sensible(estimate_parameters(y, eps=1 / 252, J=20, returns=returns, estimator=name))
        except EstimationError as error:
            reasons.append(str(error))
    assert all(re.search("Use a|Choose a|are needed", reason) for reason in reasons)
    assert len(reasons) < trials / 2


@pytest.fixture(scope="module")
def sp500(shared):
    table = pl.read_csv(shared / "data/daily/oxfordman_spx_2000_2019_datefixed.csv")
    return 252 * table["rv5"].to_numpy(), table["open_to_close"].to_numpy()


def test_twenty_years_of_the_sp500(sp500):
    found = estimate_parameters(sp500[0], eps=1 / 252, J=None, returns=sp500[1])
    estimates = [found.kappa.estimate, found.theta.estimate, found.gamma.estimate]
    assert estimates == approx([12.2, 0.0265, 1.54], rel=0.01)
    assert found.rho.ci[1] < 0


def test_every_year_of_the_sp500(sp500):
    for start in range(0, len(sp500[0]) - 252, 252):
        y, returns = (array[start : start + 252] for array in sp500)
        assert_sensible(estimate_parameters(y, eps=1 / 252, J=None, returns=returns))
