"""The moment estimators against plain NumPy and exact theory."""

import numpy as np
import pytest
from pytest import approx

from hestonrv.estimators import ESTIMATORS, Request, estimate_parameters
from hestonrv.estimators.moments.base import Moments
from hestonrv.filters.design import Design
from hestonrv.model import Heston, Sampling
from hestonrv.theory import autocovariance, realized_covariance


def papers_formulas(w, lag, delta):
    mean = np.nanmean(w)
    k0, ku = np.nanmean(w * w) - mean**2, np.nanmean(w[:-lag] * w[lag:]) - mean**2
    kappa = -np.log(ku / k0) / (lag * delta)
    return {
        "kappa": kappa,
        "theta": mean,
        "gamma": np.sqrt(2 * k0 * kappa / mean),
        "mean": mean,
        "K0": k0,
        "Ku": ku,
    }


@pytest.mark.parametrize("lag", [1, 7, 40])
@pytest.mark.parametrize("name", ["paper", "direct"])
def test_the_papers_formulas(daily, name, lag):
    result = daily.record(Request(name, lag))[Request(name, lag)]
    assert set(result) == {*ESTIMATORS[name].quantities, "lag"}
    assert result["lag"] == approx(lag / 252)
    for path, w in enumerate(daily.v if name == "direct" else daily.y):
        for quantity, expected in papers_formulas(w, lag, 1 / 252).items():
            assert result[quantity][path, 0] == approx(expected, rel=1e-9)


def test_missing_windows_are_paired_by_time(daily):
    y = np.where(np.random.default_rng(1).random(2520) < 0.4, np.nan, daily.y[0])
    y[500:900] = np.nan
    found = estimate_parameters(y, **daily.design, estimator="paper", lag=20 / 252)
    assert found.windows == np.isfinite(y).sum()
    assert found.kappa.estimate == approx(papers_formulas(y, 20, 1 / 252)["kappa"], rel=1e-9)
    assert found.kappa.estimate != approx(papers_formulas(y[np.isfinite(y)], 20, 1 / 252)["kappa"], rel=0.01)


@pytest.mark.parametrize(
    ("eps", "J", "u"), [(0.1, 10, 0.6), (0.1, 1, 0.1), (1e-5, 1000, 0.3), (2.0, 5, 2.0), (20.0, 50, 20.0)]
)
def test_corrected_inverts_the_exact_moments_of_y(eps, J, u):
    model = Heston(kappa=1.7, theta=4, gamma=2)
    variance, covariance = (realized_covariance(model, lag, eps=eps, J=J) for lag in (0, u))
    moments = Moments(*(np.array([[value]]) for value in (4.0, variance, covariance, covariance)))
    found, biased = (
        ESTIMATORS[name].invert(moments, np.array(u), Design(eps, J, u)) for name in ("corrected", "paper")
    )
    truth = {"kappa": 1.7, "gamma": 2, "K0": autocovariance(model, 0), "Ku": autocovariance(model, u)}
    assert {name: found[name].item() for name in truth} == approx(truth, rel=1e-7)
    assert biased["gamma"].item() != approx(2, rel=1e-3)


@pytest.mark.parametrize("name", ["direct", "paper", "corrected"])
def test_the_automatic_lag_keeps_the_papers_rule(daily, name):
    result = daily.record(Request(name, None))[Request(name, None)]
    assert np.exp(-result["kappa"][:, 0] * result["lag"]) == approx(0.5, abs=0.2)
    fixed = Request(name, round(result["lag"][2] * 252))
    for quantity, array in daily.record(fixed)[fixed].items():
        np.testing.assert_array_equal(array[2], result[quantity][2])


def test_the_automatic_lag_passes_over_lags_without_pairs(daily):
    y = np.where(np.arange(2520) % 2, np.nan, daily.y[0])
    found = estimate_parameters(y, **daily.design, estimator="corrected")
    assert round(found.lag * 252) % 2 == 0
    assert 0.3 < np.exp(-found.kappa.estimate * found.lag) < 0.7


def test_a_failed_path_loses_only_what_does_not_exist(simulated, equity):
    paths = simulated(equity, Sampling(eps=0.01, J=50, N=500, delta=0.01), paths=2, seed=2)
    before = paths.record(Request("paper", 1), Request("corrected", 1))
    paths.y[0] = np.tile([0.01, 0.07], 250)
    results = paths.record(Request("paper", 1), Request("corrected", 1))
    lost = {
        request.estimator: {name for name, array in result.items() if np.isnan(array[0]).any()}
        for request, result in results.items()
    }
    assert lost == {"paper": {"kappa", "gamma"}, "corrected": {"kappa", "gamma", "rho", "K0", "Ku"}}
    assert results[Request("paper", 1)]["Ku"][0, 0] < 0
    assert np.isfinite(results[Request("paper", 1)]["kappa"][1]).all()
    for request, result in results.items():
        for name, array in result.items():
            np.testing.assert_array_equal(array[1], before[request][name][1])
