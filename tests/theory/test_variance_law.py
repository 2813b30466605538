import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, special

from hestonrv import Heston, HestonError, theory

PAPER = Heston(1.7, 4, 2, v0=2)
MODELS = [PAPER, Heston(12, 0.0265, 1.54, v0=0.1)]


def integral(function):
    return sum(integrate.quad(function, *ends, epsabs=0, epsrel=1e-10)[0] for ends in ((0, 1), (1, 200)))


def test_transition_density_is_the_bessel_formula():
    t, y, z = 0.4, 2.0, np.array([0.5, 2, 7])
    nu, r = math.exp(-1.7 * t), PAPER.feller_ratio - 1
    lam = 2 * 1.7 / 2**2 / (1 - nu)
    bessel = special.iv(r, 2 * lam * np.sqrt(z * y * nu))
    expected = lam * (z / (y * nu)) ** (r / 2) * np.exp(-lam * (z + y * nu)) * bessel
    assert theory.transition_density(PAPER, z, t, y) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("q", [1, 2, 5])
def test_moments_are_integrals_of_the_densities(model, q):
    conditional = integral(lambda v: v**q * theory.transition_density(model, v, 0.3, model.v0))
    assert theory.conditional_moment(model, q, 0.3, model.v0) == pytest.approx(conditional, rel=1e-7)
    assert theory.moment(model, q, 0.3) == pytest.approx(conditional, rel=1e-7)
    stationary = integral(lambda v: v**q * theory.stationary_density(model, v))
    assert theory.stationary_moment(model, q) == pytest.approx(stationary, rel=1e-7)


def test_mixed_moment_is_an_integral_over_the_first_time_in_any_order():
    def weighted(v):
        later = theory.conditional_moment(PAPER, 3, 0.5, v)
        return v**2 * later * theory.transition_density(PAPER, v, 0.2, 2)

    assert theory.mixed_moment(PAPER, [0.7, 0.2], [3, 2]) == pytest.approx(integral(weighted), rel=1e-7)


def test_mixed_moments_at_one_time_multiply():
    assert theory.mixed_moment(PAPER, [0.5, 0.5, 0], [1, 2, 3]) == pytest.approx(
        8 * theory.moment(PAPER, 3, 0.5)
    )


def test_autocovariance_is_the_stationary_mixed_moment():
    product = theory.mixed_moment(replace(PAPER, v0="stationary"), [1, 1.6], [1, 1])
    assert theory.autocovariance(PAPER, 0.6) == pytest.approx(product - 16)


def test_moments_map_back_to_the_parameters():
    k0, ku = theory.autocovariance(PAPER, [0, 0.6])
    assert theory.moments_to_parameters(4, k0, ku, 0.6) == pytest.approx((1.7, 4, 2))


def test_moments_of_no_model_give_no_kappa():
    kappa, theta, gamma = theory.moments_to_parameters(4, 1, [-0.1, 0, 1, 2], 0.6)
    assert np.isnan(kappa).all() and np.isnan(gamma).all() and theta == 4


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: theory.moment(PAPER, 1.5, 1), "whole number"),
        (lambda: theory.conditional_moment(PAPER, 1, -1, 2), "t must be 0 or more"),
        (lambda: theory.mixed_moment(PAPER, [1, 2], [1]), "as many powers"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises(HestonError, match=cause):
        call()
