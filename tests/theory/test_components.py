"""Exact values under jumps, noise and a second factor, against formulas derived another way."""

import math
from dataclasses import replace

import numpy as np
import pytest

from hestonrv import Heston, Sampling, theory
from hestonrv.model import Factor, Jumps, Noise

FROZEN = Heston(1, 0.04, 1e-12)
EQUITY = Heston(5, 0.04, 0.5, -0.5, 0.1)
TWO = replace(EQUITY, second=Factor(40, 0.03, 1.2, 0.4))
FULL = replace(TWO, jumps=Jumps(30, -0.02, 0.02), noise=Noise(0.003))
WINDOW = {"eps": 0.01, "J": 7, "T": 1}


def test_noisy_squares_are_a_quadratic_form_in_normal_returns():
    """Two windows that meet, as one vector of returns with a moving average's covariance."""
    model, drift = replace(FROZEN, mu=3, noise=Noise(0.01)), 3 * 0.01 / 7
    covariance = 0.04 * 0.01 / 7 * np.eye(14) + 0.01**2 * (
        2 * np.eye(14) - np.eye(14, k=1) - np.eye(14, k=-1)
    )
    of_squares = (2 * covariance**2 + 4 * drift**2 * covariance) / 0.01**2
    assert theory.realized_moment(model, 1, **WINDOW) == pytest.approx(
        7 * (covariance[0, 0] + drift**2) / 0.01
    )
    found = [theory.realized_covariance(model, u, eps=0.01, J=7) for u in (0, 0.01, 0.011)]
    assert found == pytest.approx(
        [of_squares[:7, :7].sum(), of_squares[:7, 7:].sum(), 0], rel=1e-8, abs=1e-15
    )


def test_jumps_add_their_cumulants_to_each_return():
    model, h = replace(FROZEN, mu=0.6, jumps=Jumps(30, -0.02, 0.03)), 0.01 / 7  # the mean return is zero
    second = (0.04 + 30 * (0.02**2 + 0.03**2)) * h
    fourth = 30 * (0.02**4 + 6 * 0.02**2 * 0.03**2 + 3 * 0.03**4) * h
    variance = 7 * (fourth + 2 * second**2) / 0.01**2
    assert theory.realized_covariance(model, 0, eps=0.01, J=7) == pytest.approx(variance)
    assert theory.lq_error(model, 2, **WINDOW) == pytest.approx(math.hypot(second / h - 0.04, variance**0.5))


@pytest.mark.parametrize("target", ["spot", "integrated"])
def test_two_factors_of_one_speed_are_one_factor(target):
    whole = replace(EQUITY, v0=0.05)
    split = replace(whole, theta=0.01, v0=0.03, second=Factor(5, 0.03, 0.5, -0.5, 0.02))
    for value in (
        lambda model: theory.lq_error(model, 4, eps=0.05, J=7, T=0.1, target=target),
        lambda model: theory.realized_covariance(model, 0.2, eps=0.05, J=7),
        lambda model: theory.mixed_moment(model, [0.3, 0.1], [2, 3]),
        lambda model: theory.stationary_moment(model, 3),
        lambda model: theory.autocovariance(model, 0.1),
    ):
        assert value(split) == pytest.approx(value(whole), rel=1e-10)


def test_error_against_the_integrated_variance_tends_to_the_quarticity():
    error = theory.lq_error(TWO, 2, eps=0.1, J=10**9, T=1, target="integrated")
    assert error == pytest.approx(math.sqrt(2 * theory.stationary_moment(TWO, 2) / 10**9), rel=1e-6)


@pytest.mark.parametrize("delta", [0.01, 0.03])
def test_error_of_the_sample_mean_is_the_double_sum_of_covariances(delta):
    lags, sampling = abs(np.arange(6)[:, None] - np.arange(6)), Sampling(0.01, 7, 6, delta)
    covariances = np.array([theory.realized_covariance(FULL, delta * lag, eps=0.01, J=7) for lag in range(6)])
    bias = theory.realized_moment(FULL, 1, **WINDOW) - 0.07
    assert theory.sample_mean_error(FULL, sampling) ** 2 == pytest.approx(covariances[lags].mean() + bias**2)
    of_v = theory.autocovariance(FULL, delta * lags).mean()
    assert theory.sample_mean_error(FULL, sampling, realized=False) ** 2 == pytest.approx(of_v)


@pytest.mark.parametrize("sd", [0.002, 0.008, 0.1])
def test_best_J_is_the_least_of_all(sd):
    model = replace(EQUITY, noise=Noise(sd))
    errors = [theory.lq_error(model, 2, eps=0.004, J=J, T=1) for J in range(1, 20)]
    assert theory.best_J(model, eps=0.004) == 1 + np.argmin(errors)


def test_best_J_tends_to_the_rule_for_small_noise():
    rule = (0.004**2 * theory.stationary_moment(EQUITY, 2) / (4 * 1e-6**4)) ** (1 / 3)
    best = theory.best_J(replace(EQUITY, noise=Noise(1e-6)), eps=0.004, target="integrated")
    assert best == pytest.approx(rule, rel=1e-4)


ROUNDED = replace(EQUITY, noise=Noise(tick=0.01))


@pytest.mark.parametrize(
    "value",
    [
        lambda: theory.transition_density(TWO, 0.04, 1, 0.04),
        lambda: theory.stationary_density(TWO, 0.04),
        lambda: theory.conditional_moment(TWO, 1, 1, 0.04),
        lambda: theory.lq_error(FULL, 12, **WINDOW),
        lambda: theory.lq_error(ROUNDED, 2, **WINDOW),
        lambda: theory.realized_moment(ROUNDED, 1, **WINDOW),
        lambda: theory.realized_covariance(ROUNDED, 0.1, eps=0.01, J=7),
        lambda: theory.moment_estimator_limit(ROUNDED, 0.1, eps=0.01, J=7),
        lambda: theory.sample_mean_error(ROUNDED, Sampling(0.01, 7, 9, 0.01)),
        lambda: theory.sample_mean_error(EQUITY, Sampling(0.01, 7, 9, 0.01, "bipower")),
        lambda: theory.best_J(ROUNDED, eps=0.01),
        lambda: theory.best_J(EQUITY, eps=0.01),
    ],
)
def test_what_has_no_exact_value_is_refused(value):
    with pytest.raises(theory.NoExactValueError):
        value()
