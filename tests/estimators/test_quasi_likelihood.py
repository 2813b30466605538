"""The filter and its maximum against a dense multivariate normal law, built from exact theory."""

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import cho_factor, cho_solve, toeplitz
from scipy.optimize import minimize

from hestonrv.errors import EstimationError
from hestonrv.estimators import (
    Request,
    estimate_parameters,
    filter_variance,
    fitted_autocorrelation,
    sample_autocorrelation,
)
from hestonrv.estimators.quasi import scoring
from hestonrv.model import Heston, Sampling
from hestonrv.theory import autocovariance, realized_covariance

MODEL = Heston(kappa=1.7, theta=4, gamma=2)


def covariances(model, sampling, noise=None):
    """Of Y at every lag. With `noise`, that replaces the noise of J returns."""
    J = sampling.J if noise is None else 10**12
    variance, first = (realized_covariance(model, u, eps=sampling.eps, J=J) for u in (0, sampling.delta))
    later = first * np.exp(-model.kappa * sampling.delta * np.arange(sampling.N - 1))
    return np.concatenate([[variance + (noise or 0)], later])


def deviance(y, covariance):
    present = np.isfinite(y)
    factor = cho_factor(toeplitz(covariance)[np.ix_(present, present)])
    centred = y[present] - y[present].mean()
    return 2 * np.log(np.diag(factor[0])).sum() + centred @ cho_solve(factor, centred)


@pytest.fixture(scope="module", params=[0.1, 0.17], ids=["adjacent", "apart"])
def gappy(request, simulated):
    paths = simulated(MODEL, Sampling(eps=0.1, J=10, N=300, delta=request.param), paths=1, seed=3)
    paths.y[0, [0, 1, 17, 40, 42, 299]] = paths.y[0, 100:160] = np.nan
    return paths


@pytest.mark.parametrize("name", ["qmle", "qmle_pinned"])
def test_the_estimate_is_the_dense_likelihoods_maximum(gappy, name):
    y = gappy.y[0]

    def objective(logs):
        kappa, gamma, *noise = np.exp(logs)
        return deviance(y, covariances(Heston(kappa, np.nanmean(y), gamma), gappy.sampling, *noise))

    start = np.log([1.7, 2, 4] if name == "qmle" else [1.7, 2])
    expected = np.exp(minimize(objective, start, method="L-BFGS-B", options={"ftol": 1e-13, "eps": 1e-6}).x)
    found = estimate_parameters(y, **gappy.design, estimator=name)
    assert found.theta.estimate == approx(np.nanmean(y))
    assert [found.kappa.estimate, found.gamma.estimate, found.noise_variance][: len(start)] == approx(
        expected, rel=1e-3
    )


def test_the_filter_and_autocorrelation_are_those_of_the_fitted_model(gappy):
    y, sampling = gappy.y[0], gappy.sampling
    found = estimate_parameters(y, **gappy.design, estimator="qmle_pinned")
    model = Heston(found.kappa.estimate, found.theta.estimate, found.gamma.estimate)
    covariance = covariances(model, sampling)
    assert fitted_autocorrelation(found, 5, **gappy.design) == approx(covariance[1:6] / covariance[0])

    filtered = filter_variance(y, found, **gappy.design)
    assert filtered[0] == model.theta
    within = (np.arange(1000) + 0.5) / 1000 * sampling.eps
    for k in (30, 105, 200):
        seen = np.flatnonzero(np.isfinite(y[: k + 1]))
        with_v = autocovariance(model, (k - seen[:, None]) * sampling.delta + within).mean(axis=1)
        weights = np.linalg.solve(toeplitz(covariance)[np.ix_(seen, seen)], with_v)
        assert filtered[k] == approx(model.theta + weights @ (y[seen] - model.theta))


def test_the_sample_autocorrelation_pairs_by_time(gappy):
    centred = gappy.y[0] - np.nanmean(gappy.y[0])
    expected = [np.nanmean(centred[lag:] * centred[:-lag]) / np.nanvar(centred) for lag in range(1, 70)]
    found = sample_autocorrelation(gappy.y[0], 400)
    assert found[:69] == approx(expected)
    assert np.isnan(found[296:]).all()


def test_without_noise_the_maximum_is_on_the_boundary_and_still_covers(simulated):
    paths = simulated(MODEL, Sampling(eps=0.05, J=10**7, N=2000, delta=0.05), paths=200, seed=4)
    noise = np.array([estimate_parameters(y, **paths.design).noise_variance for y in paths.y[:30]])
    assert noise.min() == 0 < noise.max()
    low, high = paths.record(Request("qmle"))[Request("qmle")]["gamma"][:, 2:].T
    assert np.mean((low < 2) & (high > 2)) > 0.95 - 3 * np.sqrt(0.95 * 0.05 / 200)


def test_a_search_cut_short_is_a_failure(daily, monkeypatch):
    monkeypatch.setattr(scoring, "MOST_SCORING_STEPS", 0)
    with pytest.raises(EstimationError, match="maximum was not found"):
        estimate_parameters(daily.y[0], **daily.design)
    result = daily.record(Request("qmle"))[Request("qmle")]
    assert np.isnan(result["kappa"]).all()
    assert np.isfinite(result["theta"]).all()
