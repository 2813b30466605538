"""Both schemes against exact theory and against each other. Tolerances are four standard errors."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from hestonrv import Heston, HestonError, Sampling, simulate_paths, theory
from hestonrv.errors import FellerWarning
from hestonrv.simulation import Case, block, euler, grid, make_scheme

pytestmark = pytest.mark.filterwarnings("ignore::hestonrv.errors.FellerWarning")

PAPER = Heston(1.7, 4, 2, rho=0.7, mu=0.05, v0=2)
EQUITY = Heston(5, 0.04, 0.5, rho=-0.9, mu=0.05)
NO_FELLER = Heston(12, 0.0265, 1.54, rho=-0.7, v0=0.05)


def z_score(sample, expected):
    return abs(sample.mean() - expected) / stats.sem(sample)


def worst_z(model, sampling, paths):
    """Over the last window's mean of Y, and its L2 and L4 errors."""
    y, v = paths.y[:, -1], paths.v[:, -1]
    window = {"eps": sampling.eps, "J": sampling.J, "T": paths.t[-1]}
    exact = {q: theory.lq_error(model, q, **window) ** q for q in (2, 4, 8)}
    # The standard errors are exact too: a sample's own are far too small for powers with such heavy tails.
    scores = [
        abs(np.mean((y - v) ** q) - exact[q]) / math.sqrt((exact[2 * q] - exact[q] ** 2) / y.size)
        for q in (2, 4)
    ]
    return max(z_score(y, theory.realized_moment(model, 1, **window)), *scores)


@pytest.mark.parametrize("J", [1, 2, 13, 10**8])
@pytest.mark.parametrize(
    ("model", "eps"),
    [(PAPER, 0.1), (EQUITY, 5 / 252), (NO_FELLER, 1 / 252), (replace(PAPER, v0=0, mu=3, rho=-1), 0.05)],
)
def test_block_errors_are_the_exact_ones(model, eps, J):
    sampling = Sampling(eps, J, 1, eps)
    assert worst_z(model, sampling, simulate_paths(model, sampling, paths=100_000, seed=1)) < 4


@pytest.mark.parametrize(
    "sampling",
    [
        Sampling(0.1, 10, 4, 0.25),
        Sampling(0.1, 10**8, 4, 0.025),
        Sampling(0.1, 7, 5, 0.033),
        Sampling(0.1, 3, 9, 0.01),
    ],
    ids=["gaps", "aligned overlap", "unaligned overlap", "overlap within one return"],
)
def test_block_later_windows_are_right(sampling):
    assert worst_z(PAPER, sampling, simulate_paths(PAPER, sampling, paths=50_000, seed=2)) < 4


@pytest.mark.parametrize("model", [PAPER, NO_FELLER])
def test_euler_errors_are_the_exact_ones(model):
    sampling = Sampling(0.02, 7, 2, 0.05)
    paths = simulate_paths(model, sampling, paths=40_000, seed=3, scheme="euler", dt=1e-4)
    assert worst_z(model, sampling, paths) < 4


def test_control_a_coarse_euler_step_fails():
    sampling = Sampling(0.1, 1, 1, 1)
    paths = simulate_paths(PAPER, sampling, paths=100_000, seed=3, scheme="euler", dt=1)
    assert worst_z(PAPER, sampling, paths) > 6


def test_control_one_block_to_a_long_window_fails(monkeypatch):
    monkeypatch.setattr(block, "longest_block", lambda model, time: 10.0)
    sampling = Sampling(2, 10**4, 1, 2)
    assert worst_z(PAPER, sampling, simulate_paths(PAPER, sampling, paths=100_000, seed=1)) > 6


@pytest.mark.parametrize("model", [PAPER, NO_FELLER])
def test_variance_has_the_exact_transition_law(model):
    v = simulate_paths(model, Sampling(0.01, 5, 1, 0.05), paths=50_000, seed=4).v[:, 0]
    scale = model.gamma**2 * -math.expm1(-0.05 * model.kappa) / (4 * model.kappa)
    law = stats.ncx2(2 * model.feller_ratio, model.v0 * math.exp(-0.05 * model.kappa) / scale, scale=scale)
    assert stats.kstest(v, law.cdf).pvalue > 1e-4
    assert stats.kstest(1.1 * v, law.cdf).pvalue < 1e-4


def test_stationary_covariance_of_y_is_the_exact_one():
    model = replace(EQUITY, mu=0)
    y = simulate_paths(model, Sampling(0.1, 2, 2, 0.1), paths=400_000, seed=5).y - model.theta
    assert z_score(y[:, 0] * y[:, 1], theory.realized_covariance(model, 0.1, eps=0.1, J=2)) < 4
    without_leverage = theory.realized_covariance(replace(model, rho=0), 0.1, eps=0.1, J=2)
    assert z_score(y[:, 0] * y[:, 1], without_leverage) > 4


def test_returns_carry_the_drift_and_the_correlation():
    paths = simulate_paths(EQUITY, Sampling(0.05, 20, 1, 0.2), paths=100_000, seed=6)
    covariance = -0.9 * 0.5 * 0.04 * -math.expm1(-5 * 0.05) / 5
    assert z_score(paths.returns[:, 0], 0.05 * 0.05) < 4
    assert z_score(paths.returns[:, 0] * (paths.v[:, 0] - 0.04), covariance) < 4


@pytest.mark.parametrize("options", [{}, {"scheme": "euler", "dt": 0.005}])
@pytest.mark.parametrize("delta", [0.25, 0.05, 0.033])
def test_price_grows_at_the_rate_mu(options, delta):
    model = Heston(5, 0.3, 0.5, rho=-0.5, mu=0.4)
    paths = simulate_paths(model, Sampling(0.1, 4, 3, delta), paths=20_000, seed=7, price0=50, **options)
    assert z_score(paths.price[:, -1], 50 * math.exp(0.4 * paths.t[-1])) < 4
    assert z_score(paths.log_price[:, -1] - math.log(50), (0.4 - 0.3 / 2) * paths.t[-1]) < 4


@pytest.mark.parametrize(("J", "delta"), [(10, 0.04), (7, 0.033)], ids=["aligned", "unaligned"])
@pytest.mark.parametrize("options", [{}, {"scheme": "euler", "dt": 0.1}])
def test_overlapping_windows_share_their_returns(J, delta, options):
    """With V = 1, Cov(r^2, s^2) is twice the squared overlap of the two returns."""
    starts = np.arange(J) * 0.1 / J
    overlap = np.maximum(0, 0.1 / J - abs(starts[:, None] - starts - delta))
    paths = simulate_paths(
        Heston(1, 1, 1e-6, v0=1), Sampling(0.1, J, 2, delta), paths=50_000, seed=8, **options
    )
    assert z_score((paths.y[:, 0] - 1) * (paths.y[:, 1] - 1), 2 * np.sum(overlap**2) / 0.1**2) < 4


@pytest.mark.parametrize(
    "sampling", [Sampling(0.1, 7, 40, 0.033), Sampling(0.1, 50, 9, 0.4), Sampling(1, 2, 50, 0.01)]
)
@pytest.mark.parametrize("size", [1, 16, 10_000])
def test_grid_visits_every_point_once_and_in_order(sampling, size):
    durations, windows, points = map(np.concatenate, zip(*grid._observations(sampling, size), strict=True))
    assert sorted(windows * (sampling.J + 1) + points) == list(range(sampling.N * (sampling.J + 1)))
    expected = sampling.ends()[windows] - sampling.eps * (1 - points / sampling.J)
    assert durations.min() >= 0
    assert durations.cumsum() == pytest.approx(expected)


def test_segments_join_up_across_tiles():
    """Windows of two tiles each: every other one covers the path once."""
    paths = simulate_paths(EQUITY, Sampling(0.002, 10, 201, 0.001), paths=2000, seed=9)
    log_return = paths.returns[:, ::2].sum(axis=1) - 0.002 * paths.y[:, ::2].sum(axis=1) / 2
    assert np.log(paths.price[:, -1] / 100) == pytest.approx(log_return, abs=0.01)


def test_sharing_a_path_of_v_changes_no_case():
    scheme = make_scheme("block")
    cases = [Case(replace(PAPER, rho=rho), Sampling(0.005, J, 30, 0.1)) for rho, J in ((0, 10), (0.5, 999))]
    assert scheme.path_key(cases[0]) == scheme.path_key(cases[1])
    for together, (alone,) in zip(scheme.stream(cases, 5, 1), scheme.stream(cases[1:], 5, 1), strict=True):
        assert np.array_equal(together[1], alone)
        assert np.array_equal(together[0].v, alone.v)


def test_the_seed_decides_the_paths():
    first, again, other = (simulate_paths(PAPER, Sampling(0.1, 5, 9, 0.2), seed=seed).y for seed in (1, 1, 2))
    assert np.array_equal(first, again) and not np.any(first == other)


def test_feller_violation_warns():
    with pytest.warns(FellerWarning, match="0.268"):
        simulate_paths(NO_FELLER, Sampling(0.01, 5, 1, 0.01), seed=1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"scheme": "euler"}, "dt"),
        ({"dt": 0.1}, "euler"),
        ({"scheme": "qe"}, "block, euler"),
        ({"paths": 0}, "paths"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(HestonError, match=cause):
        simulate_paths(PAPER, Sampling(0.1, 5, 1, 0.1), seed=1, **options)


def test_euler_gives_the_same_path_in_short_turns(monkeypatch):
    def path():
        return simulate_paths(PAPER, Sampling(0.1, 3, 4, 0.25), paths=2, seed=1, scheme="euler", dt=0.01).y

    whole = path()
    monkeypatch.setattr(euler, "_advance", euler._advance.py_func)
    monkeypatch.setattr(euler, "_STEPS_A_CALL", 7)
    assert path() == pytest.approx(whole, rel=1e-9)
