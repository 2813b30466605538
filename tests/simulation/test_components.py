"""Jumps, noise and a second factor, against exact theory. Tolerances are four standard errors."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from hestonrv import Heston, HestonError, Sampling, simulate_paths, theory
from hestonrv.errors import FellerWarning
from hestonrv.model import Factor, Jumps, Noise
from hestonrv.simulation import Case, make_scheme

EQUITY = Heston(5, 0.04, 0.5, -0.5, 0.1)
PARTS = {"jumps": Jumps(30, -0.02, 0.02), "noise": Noise(0.003), "second": Factor(20, 0.03, 0.9, 0.6, 0.01)}
STREAMS = {
    "adjacent": (Sampling(0.004, 12, 2, 0.004), {}),
    "gaps": (Sampling(0.02, 7, 2, 0.03), {}),
    "overlap": (Sampling(0.01, 8, 2, 0.0025), {}),
    "unaligned": (Sampling(0.01, 7, 2, 0.0033), {}),
    "euler": (Sampling(0.005, 5, 2, 0.005), {"scheme": "euler", "dt": 2e-4}),
}
every_stream = pytest.mark.parametrize(("sampling", "options"), STREAMS.values(), ids=STREAMS)


def z_score(sample, expected):
    return abs(sample.mean() - expected) / stats.sem(sample)


def worst_z(model, sampling, paths):
    y, window = paths.y[:, -1], {"eps": sampling.eps, "J": sampling.J, "T": paths.t[-1]}
    return max(
        z_score(paths.v[:, -1] ** 2, theory.moment(model, 2, paths.t[-1])),
        *(z_score(y**q, theory.realized_moment(model, q, **window)) for q in (1, 2)),
        z_score((y - paths.v[:, -1]) ** 2, theory.lq_error(model, 2, **window) ** 2),
        z_score(
            (y - paths.mean_v[:, -1]) ** 2, theory.lq_error(model, 2, **window, target="integrated") ** 2
        ),
    )


@every_stream
@pytest.mark.parametrize("keys", [*([key] for key in PARTS), list(PARTS)], ids="+".join)
def test_moments_are_the_exact_ones_and_not_those_without_the_component(keys, sampling, options):
    model = replace(EQUITY, **{key: PARTS[key] for key in keys})
    paths = simulate_paths(model, sampling, paths=30_000, seed=1, **options)
    assert worst_z(model, sampling, paths) < 4
    assert worst_z(replace(model, **{keys[0]: None}), sampling, paths) > 6


@pytest.mark.parametrize("J", [1, 2, 3, 10**8])
def test_jumps_that_share_a_return_or_fill_a_block(J):
    model, sampling = replace(EQUITY, jumps=Jumps(700, -0.005, 0.005)), Sampling(0.004, J, 1, 0.004)
    assert worst_z(model, sampling, simulate_paths(model, sampling, paths=100_000, seed=2)) < 4


def test_cost_is_independent_of_J_unless_single_returns_are_needed():
    def growth(measure="rv", **parts):
        model = replace(EQUITY, **parts)
        few, many = (Case(model, Sampling(0.004, J, 100, 0.004, measure)) for J in (100, 10**6))
        return make_scheme("block").cost(many) / make_scheme("block").cost(few)

    assert growth(jumps=PARTS["jumps"], second=PARTS["second"]) == 1
    assert min(growth(noise=PARTS["noise"]), growth("bipower")) > 5000


def test_covariance_of_y_has_both_speeds_and_both_leverages():
    model, sampling = replace(EQUITY, second=Factor(20, 0.06, 1.5, 1.0)), Sampling(0.05, 1, 2, 0.05)
    y = simulate_paths(model, sampling, paths=60_000, seed=3).y
    products = np.prod(y - theory.realized_moment(model, 1, eps=0.05, J=1, T=1), axis=1)
    assert z_score(products, theory.realized_covariance(model, 0.05, eps=0.05, J=1)) < 4
    assert z_score(products, theory.realized_covariance(EQUITY, 0.05, eps=0.05, J=1)) > 4


@every_stream
def test_each_factor_moves_with_the_return(sampling, options):
    second = replace(PARTS["second"], v0="stationary")
    paths = simulate_paths(replace(EQUITY, second=second), sampling, paths=50_000, seed=4, **options)
    parts = [
        each.rho * each.gamma * each.theta * -math.expm1(-each.kappa * sampling.eps) / each.kappa
        for each in (EQUITY, second)
    ]
    products = paths.returns[:, -1] * (paths.v[:, -1] - paths.v[:, -1].mean())
    assert z_score(products, sum(parts)) < 4 < z_score(products, parts[0])


@pytest.mark.parametrize("options", [{}, {"scheme": "euler", "dt": 0.002}])
@pytest.mark.parametrize("delta", [0.004, 0.005])
def test_windows_that_meet_share_the_noise_of_one_price(options, delta):
    model = Heston(1, 0.04, 1e-6, noise=Noise(0.02))
    y = simulate_paths(model, Sampling(0.004, 2, 2, delta), paths=40_000, seed=5, **options).y
    products = np.prod(y - theory.realized_moment(model, 1, eps=0.004, J=2, T=1), axis=1)
    assert z_score(products, theory.realized_covariance(model, delta, eps=0.004, J=2)) < 4


@every_stream
def test_the_log_price_holds_every_jump_uncompensated(sampling, options):
    paths = simulate_paths(
        replace(EQUITY, jumps=Jumps(300, -0.02, 0.02)), sampling, paths=5000, seed=6, **options
    )
    assert z_score(paths.log_price[:, -1] - math.log(100), (0.1 - 0.02 - 6) * paths.t[-1]) < 4
    assert z_score(paths.returns[:, -1], (0.1 - 6) * sampling.eps) < 4


@pytest.mark.parametrize("options", [{}, {"scheme": "euler", "dt": 0.004}])
def test_returns_are_those_of_the_observed_price_across_segments(options):
    model = replace(EQUITY, **PARTS | {"noise": Noise(0.003, 0.05)})
    paths = simulate_paths(model, Sampling(0.004, 1, 1500, 0.004), paths=100, seed=7, price0=37, **options)
    log_returns = (paths.returns - 0.004 * paths.mean_v / 2)[:, 1:]
    np.testing.assert_allclose(np.diff(paths.log_price), log_returns, atol=1e-10)
    np.testing.assert_allclose(paths.y, paths.returns**2 / 0.004, atol=1e-10)
    np.testing.assert_allclose(paths.price / 0.05, np.rint(paths.price / 0.05))


@every_stream
def test_fine_rounding_is_noise_with_a_twelfth_of_the_squared_tick(sampling, options):
    """Noise of half a tick makes the errors of rounding independent."""
    model = Heston(1, 1e-4, 1e-6, noise=Noise(0.001, tick=0.02))
    y = simulate_paths(model, sampling, paths=5000, seed=8, price0=10, **options).y[:, -1]
    with_tick, without = (1e-4 + 2 * sampling.J * (0.001**2 + x) / sampling.eps for x in (0.002**2 / 12, 0))
    assert z_score(y, with_tick) < 4 < z_score(y, without)


def test_a_price_is_never_rounded_below_one_tick():
    paths = simulate_paths(Heston(2, 4, 1, noise=Noise(tick=1)), Sampling(1, 5, 30, 1), seed=1)
    assert paths.price[0, -1] == pytest.approx(1) and np.isfinite(paths.y).all()


@every_stream
def test_frictions_leave_the_diffusion_alone(sampling, options):
    def paths(**parts):
        return simulate_paths(replace(EQUITY, **parts), sampling, paths=50, seed=9, **options)

    clean, slight = paths(), paths(jumps=Jumps(300, 1e-9, 0), noise=Noise(1e-9))
    assert np.array_equal(clean.y, paths(jumps=Jumps(0, 1, 1), noise=Noise()).y)
    assert np.array_equal(clean.v, slight.v) and not np.array_equal(clean.y, slight.y)
    np.testing.assert_allclose(slight.y, clean.y, rtol=1e-4)


def test_the_second_factor_has_its_own_feller_warning():
    with pytest.warns(FellerWarning, match="second factor"):
        simulate_paths(replace(EQUITY, second=Factor(1, 0.01, 1)), Sampling(0.001, 5, 1, 0.001), seed=1)


@pytest.mark.parametrize(
    ("parts", "J", "measure", "cause"),
    [
        ({}, 9, "median", "rv, bipower"),
        ({}, 1, "bipower", "at least 2"),
        ({}, 10**8, "kernel", "every single return"),
        ({"noise": Noise(0.1)}, 10**8, "rv", "noise needs every single return"),
        ({"jumps": Jumps(1e10, 0, 1)}, 9, "rv", "unit of time"),
    ],
)
def test_what_cannot_be_drawn_is_refused(parts, J, measure, cause):
    with pytest.raises(HestonError, match=cause):
        simulate_paths(replace(EQUITY, **parts), Sampling(0.01, J, 1, 0.01, measure), seed=1)
