"""Consistency and coverage on simulated paths, to tolerances set by the Monte Carlo error."""

import numpy as np
import pytest

from hestonrv.estimators import Request, estimate_parameters
from hestonrv.model import Heston, Sampling

DAY = 1 / 252
SOUND = [Request("corrected"), Request("qmle"), Request("qmle_pinned")]
PARAMETERS = ("kappa", "theta", "gamma", "rho", "mu")


def bias_in_standard_errors(estimates, truth):
    return abs(np.mean(estimates) - truth) / (np.std(estimates, ddof=1) / np.sqrt(len(estimates)))


def covers(low, high, truth, share=0.95):
    """Whether this share of the intervals hold the truth, give or take a point and the sampling error."""
    se = np.sqrt(share * (1 - share) / len(low))
    return abs(np.mean((low <= truth) & (truth <= high)) - share) < 0.01 + 3 * se


@pytest.mark.parametrize("delta", [0.05, 0.2], ids=["adjacent", "apart"])
def test_the_sound_estimators_are_consistent_and_the_papers_is_not(simulated, delta):
    model = Heston(kappa=1.7, theta=4, gamma=2, rho=-0.6, mu=0.3)
    paths = simulated(model, Sampling(eps=0.05, J=20, N=40_000, delta=delta), paths=40, seed=5)
    results = paths.record(*SOUND, Request("paper"))
    for request in SOUND:
        for name in PARAMETERS:
            assert bias_in_standard_errors(results[request][name][:, 0], getattr(model, name)) < 4, (
                request,
                name,
            )
    assert bias_in_standard_errors(results[Request("paper")]["gamma"][:, 0], model.gamma) > 20


def test_corrected_is_consistent_for_overlapping_windows(simulated):
    model = Heston(kappa=4, theta=1, gamma=2, rho=-0.6, mu=0.3)
    paths = simulated(model, Sampling(eps=0.05, J=20, N=20_000, delta=0.02), paths=30, seed=6)
    result = paths.record(Request("corrected", 5))[Request("corrected", 5)]
    for name in PARAMETERS:
        assert bias_in_standard_errors(result[name][:, 0], getattr(model, name)) < 4, name


@pytest.mark.parametrize("name", ["corrected", "qmle"])
def test_missing_windows_bring_no_bias_unless_they_are_dropped(simulated, name):
    model = Heston(kappa=1.7, theta=4, gamma=2, rho=-0.6, mu=0.3)
    paths = simulated(model, Sampling(eps=0.05, J=20, N=40_000, delta=0.05), paths=30, seed=7)
    missing = np.random.default_rng(7).random(40_000) < 0.3
    missing[5_000:20_000] = True
    kept, dropped = [], []
    for y, returns in zip(*np.where(missing, np.nan, [paths.y, paths.returns]), strict=True):
        kept.append(estimate_parameters(y, returns=returns, **paths.design, estimator=name))
        dropped.append(estimate_parameters(y[~missing], **paths.design, estimator=name).kappa.estimate)
    for parameter in PARAMETERS:
        estimates = [getattr(found, parameter).estimate for found in kept]
        assert bias_in_standard_errors(estimates, getattr(model, parameter)) < 4, parameter
    assert bias_in_standard_errors(dropped, model.kappa) > 8


def test_intervals_cover_on_twenty_years_of_days(simulated, equity):
    results = simulated(equity, Sampling(DAY, 78, 5040, DAY), paths=600, seed=8).record(
        *SOUND, Request("paper")
    )
    for request in SOUND:
        for name in PARAMETERS:
            assert covers(*results[request][name][:, 2:].T, getattr(equity, name)), (request, name)
    assert not covers(*results[Request("paper")]["gamma"][:, 2:].T, equity.gamma)


def test_intervals_lean_where_a_short_sample_misleads(simulated):
    model = Heston(kappa=12, theta=0.0265, gamma=1.5, rho=-0.7)
    result = simulated(model, Sampling(DAY, 78, 756, DAY), paths=600, seed=9).record(Request("qmle"))[
        Request("qmle")
    ]
    # gamma and rho fall short here, by as much as docs/coverage.md admits and no more.
    for name, share in {"kappa": 0.95, "theta": 0.95, "mu": 0.95, "gamma": 0.9, "rho": 0.91}.items():
        assert covers(*result[name][:, 2:].T, getattr(model, name), share), name
    theta, se = result["theta"][:, :2].T
    assert not covers(theta - 1.96 * se, theta + 1.96 * se, model.theta)


def test_standard_errors_match_the_spread_over_paths(simulated):
    model = Heston(kappa=1.7, theta=4, gamma=2, rho=0.3)
    paths = simulated(model, Sampling(eps=0.1, J=100, N=3000, delta=0.3), paths=400, seed=10)
    for request, result in paths.record(
        Request("direct", 2), Request("paper", 2), Request("corrected", 2)
    ).items():
        for name in result.keys() - {"lag"}:
            ratio = np.sqrt(np.mean(result[name][:, 1] ** 2)) / result[name][:, 0].std()
            # The floors can add a tenth.
            assert -4 / np.sqrt(2 * 400) < np.log(ratio) < 0.1 + 4 / np.sqrt(2 * 400), (request, name)
