"""The grid filter at stated parameters, against a particle filter, exact theory and the simulated V."""

from dataclasses import replace

import numpy as np
import pytest
from filters.particles import particle_likelihood
from pytest import approx
from scipy import integrate, stats

from hestonrv import Heston, HestonError, Sampling, filter_series, simulate_paths, theory
from hestonrv.filters.grid import noise
from hestonrv.filters.grid.bridge import bridge
from hestonrv.filters.grid.cells import Cells

pytestmark = pytest.mark.filterwarnings("ignore::hestonrv.errors.FellerWarning")

DAY = 1 / 252
EQUITY = Heston(5, 0.04, 0.5, -0.5, 0.05)
NO_FELLER = Heston(12, 0.0265, 1.5, -0.7, 0.05)


def observe(model, sampling, seed):
    paths = simulate_paths(model, sampling, seed=seed)
    return paths.v[0], paths.y[0], paths.returns[0]


def run(model, sampling, y, returns, **keywords):
    design = {"eps": sampling.eps, "J": sampling.J, "delta": sampling.delta}
    return filter_series(model, y, returns=returns, **design | keywords)


@pytest.mark.parametrize(
    ("model", "sampling"),
    [
        (Heston(3.689, 0.032, 0.446, -0.745, 0.05), Sampling(DAY, 1, 80, DAY)),
        (EQUITY, Sampling(DAY, 6, 60, DAY)),
        (Heston(1.7, 4, 2, -0.3, 0.05), Sampling(0.05, 4, 40, 0.2)),
        (replace(EQUITY, jumps={"rate": 10, "mean": -0.05, "sd": 0.026}), Sampling(DAY, 1, 80, DAY)),
    ],
    ids=["closes", "six returns", "windows apart", "jumps"],
)
def test_the_likelihood_is_that_of_a_particle_filter(model, sampling):
    _, y, returns = observe(model, sampling, seed=1)
    y[10:14] = returns[10:14] = np.nan
    rng = np.random.default_rng(2)
    runs = [particle_likelihood(model, sampling, y, returns, rng, 2000) for _ in range(8)]
    # The log of an unbiased estimate is too low by half its variance.
    expected, tolerance = np.mean(runs) + np.var(runs) / 2, 4 * stats.sem(runs)
    assert run(model, sampling, y, returns).log_likelihood == approx(expected, abs=tolerance)
    wrong = replace(model, gamma=2.5 * model.gamma)
    assert run(wrong, sampling, y, returns).log_likelihood != approx(expected, abs=tolerance)


@pytest.mark.parametrize(("model", "h"), [(EQUITY, DAY), (NO_FELLER, DAY), (Heston(1.7, 4, 2), 0.5)])
def test_the_bridges_add_up_to_the_law_of_finely_stepped_paths(model, h):
    start, steps, rng = model.theta / 20, 200, np.random.default_rng(3)
    cells = Cells.suited_to(model, h, 4 * model.theta, has_y=True, fineness=4)
    ends = cells.x[:, None]
    parameters = (np.array([value]) for value in (model.kappa, model.theta, model.gamma))
    found = bridge(np.full_like(ends, start**0.5), ends, *parameters, h)
    assert np.exp(found.log_density[:, 0]) == approx(
        theory.transition_density(model, ends[:, 0] ** 2, h, start)
    )
    chances = np.exp(found.log_density) * cells.weights(np.array([model.feller_ratio]))
    assert chances.sum() == approx(1, abs=2e-3)  # next to a density that is infinite at zero
    chances /= chances.sum()

    scale = model.gamma**2 * -np.expm1(-model.kappa * h / steps) / (4 * model.kappa)
    v, integral = np.full(20_000, start), 0.0
    for _ in range(steps):
        after = scale * rng.noncentral_chisquare(
            2 * model.feller_ratio, v * np.exp(-model.kappa * h / steps) / scale
        )
        v, integral = after, integral + (v + after) * h / (2 * steps)
    logs = np.log(found.mean / integral.mean()) + found.log_mean
    for sample, expected in (
        (integral, found.mean),
        (integral**2, found.mean**2 + found.variance),
        (np.log(integral / integral.mean()), logs),
        (np.log(integral / integral.mean()) ** 2, logs**2 + found.log_variance),
        (np.log(integral / integral.mean()) ** 3, logs**3 + 3 * logs * found.log_variance + found.log_third),
    ):
        assert (chances * expected).sum() == approx(sample.mean(), abs=4 * stats.sem(sample))


@pytest.mark.parametrize("shape", [-0.4, 0.0, 1e-4, 0.2, 0.5, 1.2])
def test_the_noise_has_the_variance_of_its_density(shape):
    def moment(power):
        def density(w):
            exponent = (np.expm1(shape * w) - shape * w) / shape**2 if shape else w**2 / 2
            return np.exp(power * 0.5 * w - exponent)

        return integrate.quad(density, -40, 40, points=[0])[0]

    expected = moment(2) * moment(0) / moment(1) ** 2 - 1
    assert noise.relative_variance(np.array([0.5]), np.array([shape]))[0] == approx(expected, rel=1e-6)


@pytest.mark.parametrize(("model", "J"), [(EQUITY, 6), (EQUITY, 1), (NO_FELLER, 78)])
def test_the_bands_hold_v_and_the_residuals_are_standard_normal(model, J):
    sampling = Sampling(DAY, J, 6000, DAY)
    v, y, returns = observe(model, sampling, seed=4)
    found = run(model, sampling, y, returns)
    for band in (found.band, found.smoothed_band):
        held = ((band[:, 0] < v) & (v < band[:, 1])).reshape(20, -1).mean(axis=1)
        assert held.mean() == approx(0.9, abs=4 * stats.sem(held))
    assert np.mean((found.smoothed - v) ** 2) < np.mean((found.mean - v) ** 2)
    assert (found.y_residuals is None) == (J == 1)
    for scores in (found.return_residuals, found.y_residuals)[: 1 + (J > 1)]:
        assert stats.kstest(scores, "norm").pvalue > 1e-3
        assert np.corrcoef(scores[1:], scores[:-1])[0, 1] == approx(0, abs=4 / 6000**0.5)
    wrong = run(replace(model, theta=4 * model.theta, kappa=4 * model.kappa), sampling, y, returns)
    assert stats.kstest(wrong.return_residuals, "norm").pvalue < 1e-3


def test_the_filter_does_not_look_ahead_and_starts_where_it_is_told():
    sampling = Sampling(DAY, 78, 300, DAY)
    _, y, returns = observe(EQUITY, sampling, seed=5)
    whole, first = run(EQUITY, sampling, y, returns), run(EQUITY, sampling, y[:100], returns[:100])
    assert first.mean == approx(whole.mean[:100], rel=1e-4)
    assert first.contributions == approx(whole.contributions[:100], abs=1e-4)
    y[:50] = returns[:50] = np.nan
    started = run(replace(EQUITY, v0=0.2), sampling, y, returns)
    assert started.mean[:50] == approx(0.04 + 0.16 * np.exp(-5 * sampling.ends()[:50]), rel=1e-4)
    assert started.contributions[:50] == approx(0, abs=1e-6)


def test_a_log_return_is_an_increment_of_r_less_half_the_variance():
    model, sampling = Heston(1.7, 4, 2, -0.3, 0.05), Sampling(0.02, 1, 2000, 0.02)
    paths = simulate_paths(model, sampling, seed=6, price0=1)
    logs = np.diff(paths.log_price[0], prepend=0)
    right, wrong = (run(model, sampling, None, logs, log_returns=flag) for flag in (True, False))
    assert abs(right.return_residuals.mean()) < 4 / 2000**0.5 < abs(wrong.return_residuals.mean())


@pytest.mark.parametrize(
    ("model", "changes", "message"),
    [
        (EQUITY, {"J": None, "returns": None}, "Give J"),
        (EQUITY, {"delta": DAY / 2}, "do not overlap"),
        (replace(EQUITY, rho=-1), {}, "strictly between"),
        (replace(EQUITY, noise={"sd": 1e-3}), {}, "no noise"),
        ({"kappa": 5}, {}, "must be a Heston"),
        (EQUITY, {"y": [np.nan] * 3, "returns": None}, "every window is missing"),
    ],
)
def test_what_cannot_be_filtered_is_refused(model, changes, message):
    arguments = {"y": [0.04, 0.05, 0.03], "returns": [0.01, 0, -0.01], "eps": DAY, "J": 78} | changes
    with pytest.raises(HestonError, match=message):
        filter_series(model, **arguments)
