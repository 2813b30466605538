"""The two-factor filter, against quadrature, exact moments and a particle filter."""

import numpy as np
import pytest
from scipy.integrate import quad

from hestonrv import Heston, Sampling, simulate_paths, theory
from hestonrv.estimators.likelihoods import MODELS
from hestonrv.filters.design import Design
from hestonrv.filters.observations import Observations
from hestonrv.filters.two_factor import Variant, _posterior, mean_ahead, track
from hestonrv.filters.two_factor_units import Scaled
from hestonrv.model import Factor

DAY = 1 / 252
MODEL = Heston(40, 0.02, 0.7, -0.6, mu=0.05, second=Factor(3, 0.03, 0.2, -0.4))
filtered = MODELS["two-factor"].filter


def sample(J, windows, delta=DAY):
    sampling = Sampling(DAY, J, windows, delta)
    path = simulate_paths(MODEL, sampling, seed=4)
    return Observations(path.y[0] if J > 1 else None, path.returns[0], Design.of(sampling)), path.v[0]


@pytest.mark.parametrize("terms", [(-1.0, 3.0, 0.1, 0.5), (-1.0, 3.0, 0.0, 12.0), (8.0, 40.0, 0.3, 0.02)])
def test_the_posterior_agrees_with_quadrature(terms):
    linear, square, rising, falling = terms

    def weighted(x, power):
        return np.exp((linear + power) * x - square * x * x / 2 - rising * np.exp(x) - falling * np.exp(-x))

    total, first, second = (quad(weighted, -8, 8, args=(power,), points=[0, 1])[0] for power in range(3))
    mass, curvature, mean, variation = _posterior(*terms)
    assert np.exp(mass) * np.sqrt(2 * np.pi / curvature) == pytest.approx(total, rel=1e-3)
    assert mean == pytest.approx(first / total, rel=5e-3)
    assert variation == pytest.approx(second * total / first**2 - 1, rel=0.02)


def test_through_missing_windows_each_factor_reverts_as_theory_says():
    seen, _ = sample(78, 130)
    seen.y[100:] = seen.returns[100:] = np.nan
    data = Scaled.of(seen)
    values = data.scaled(MODEL.values()) | {"noise": 2 / 77}
    states = track(values, data, Variant())
    starts = data.unit * states.first[0, 99], data.unit * states.second[0, 99]

    def expected(time):
        pairs = zip(MODEL.factors, starts, strict=True)
        return sum(theory.moment(Heston(f.kappa, f.theta, f.gamma, v0=v0), 1, time) for f, v0 in pairs)

    assert data.unit * (states.first + states.second)[0, -1] == pytest.approx(expected(30 * DAY))
    average = quad(expected, 0, 22 * DAY)[0] / (22 * DAY)
    assert data.unit * mean_ahead(values, states, 22)[0, 99] == pytest.approx(average)
    assert not states.contributions[0, 100:].any()


@pytest.mark.parametrize(("J", "delta"), [(78, DAY), (6, DAY), (1, DAY), (78, 4 * DAY)])
def test_the_band_holds_the_true_variance_and_the_returns_are_calibrated(J, delta):
    seen, v = sample(J, 20_000, delta)
    found = filtered(MODEL, seen)
    inside = ((found.band[:, 0] < v) & (v < found.band[:, 1])).reshape(40, -1).mean(axis=1)
    assert abs(inside.mean() - 0.9) < 0.02 + 3 * inside.std() / np.sqrt(40)  # 0.02 for the approximation
    assert found.mean.mean() == pytest.approx(v.mean(), rel=0.03)
    assert found.return_residuals.std() == pytest.approx(1, abs=0.04)
    np.testing.assert_allclose(found.factors.sum(axis=1), found.mean)


def test_the_likelihood_of_log_returns_agrees_with_a_particle_filter():
    seen, _ = sample(1, 150)
    returns, rng, particles, steps = seen.returns, np.random.default_rng(0), 4000, 4
    kappa, theta, gamma, rho = np.array([[f.kappa, f.theta, f.gamma, f.rho] for f in MODEL.factors]).T[
        ..., None
    ]
    v = rng.gamma(2 * kappa * theta / gamma**2, gamma**2 / (2 * kappa), (2, particles))
    h, exact = DAY / steps, []
    for value in returns:
        mean, variance = MODEL.mu * DAY, 0.0
        for _ in range(steps):
            shock = np.sqrt(v * h) * rng.standard_normal(v.shape)
            mean = mean + (rho * shock - v * h / 2).sum(axis=0)
            variance = variance + ((1 - rho**2) * v * h).sum(axis=0)
            v = np.abs(v + kappa * (theta - v) * h + gamma * shock)
        weights = np.exp(-((value - mean) ** 2) / (2 * variance)) / np.sqrt(2 * np.pi * variance)
        exact.append(np.log(weights.mean()))
        v = v[:, rng.choice(particles, particles, p=weights / weights.sum())]
    as_log_returns = Observations(None, returns, seen.design, log_returns=True)

    def miss(model):
        return np.sqrt(np.mean((filtered(model, as_log_returns).contributions - exact) ** 2))

    assert miss(MODEL) < 0.04 < miss(Heston.from_values(MODEL.values() | {"rho": 0.6, "rho2": 0.4}))


def test_the_density_of_a_window_integrates_to_one():
    seen, _ = sample(78, 20)
    ys, returns = np.linspace(1e-4, 0.2, 40), np.linspace(-0.07, 0.07, 21)

    def density(y, value):
        seen.y[-1], seen.returns[-1] = y, value
        return np.exp(filtered(MODEL, seen).contributions[-1])

    total = np.trapezoid(np.trapezoid([[density(y, r) for r in returns] for y in ys], returns), ys)
    assert total == pytest.approx(1, abs=0.005)


def test_no_parameters_within_the_search_make_it_overflow():
    rng = np.random.default_rng(1)
    returns = 0.01 * rng.standard_t(2, 1500) * np.repeat(rng.choice([1e-3, 1, 5], 30), 50)
    lanes = {
        f"{name}{factor}": values
        for factor in ("", "2")
        for name, values in {
            "kappa": np.exp(rng.uniform(-8, 0.7, 200)),
            "theta": 0.5,
            "gamma": np.exp(rng.uniform(-4, 1, 200)),
            "rho": rng.uniform(-0.99, 0.99, 200),
        }.items()
    }
    states = track(lanes, Scaled.of(Observations(None, returns, Design(DAY, 1, DAY))), Variant())
    assert np.isfinite(states).all()
    assert (mean_ahead(lanes, states, 22) > 0).all()
