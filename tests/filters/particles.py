"""A plain particle filter on fine Euler steps. It shares no code and no approximation with the grid filter.

Given a path of V, a window's J returns are independent and normal. Those with the sum r and the sum of
squares Y eps lie on a sphere, so the density of (r, Y) is the sphere's area times the mean density over it.
"""

import numpy as np
from scipy.special import gammaln
from scipy.stats import norm, poisson

STEPS = 24  # in a window


def particle_likelihood(model, sampling, y, returns, rng, particles=3000):
    """One estimate of the log likelihood of these increments of R, and of Y if J is above 1."""
    eps, J = sampling.eps, sampling.J
    v = rng.gamma(model.feller_ratio, model.theta / model.feller_ratio, particles)
    total = 0.0
    for level, r in zip(y, returns, strict=True):
        if sampling.delta > eps:
            v, _, _ = _advance(model, v, sampling.delta - eps, STEPS, rng)
        means, variances = np.empty((2, J, particles))
        for part in range(J):
            v, integral, shock = _advance(model, v, eps / J, STEPS // J, rng)
            means[part], variances[part] = (
                model.mu * eps / J + model.rho * shock,
                (1 - model.rho**2) * integral,
            )
        if np.isnan(r):
            continue
        weights = (
            _of_one(model, eps, r, means[0], variances[0])
            if J == 1
            else _of_many(eps, level, r, means, variances, rng)
        )
        total += np.log(weights.mean())
        v = v[
            np.searchsorted(weights.cumsum(), (rng.random() + np.arange(particles)) * weights.mean()).clip(
                max=particles - 1
            )
        ]
    return total


def _advance(model, v, time, steps, rng):
    integral = shock = 0.0
    for _ in range(steps):
        area = np.maximum(v, 1e-12) * time / steps
        noise = np.sqrt(area) * rng.standard_normal(len(v))
        v = v + model.kappa * (model.theta * time / steps - area) + model.gamma * noise
        integral, shock = integral + area, shock + noise
    return v, integral, shock


def _of_one(model, eps, r, mean, variance):
    if not (jumps := model.jumps):
        return norm.pdf(r, mean, np.sqrt(variance))
    counts = np.arange(4)[:, None]
    densities = norm.pdf(r, mean + counts * jumps.mean, np.sqrt(variance + counts * jumps.sd**2))
    return (poisson.pmf(counts, jumps.rate * eps) * densities).sum(axis=0)


def _of_many(eps, level, r, means, variances, rng):
    J = len(means)
    directions = rng.standard_normal(means.shape)
    directions -= directions.mean(axis=0)
    squared_radius = level * eps - r**2 / J
    parts = r / J + directions * np.sqrt(squared_radius / (directions**2).sum(axis=0))
    half = (J - 1) / 2
    log_area = (
        half * np.log(np.pi) - gammaln(half) + (half - 1) * np.log(squared_radius) + np.log(eps / J**0.5)
    )
    return np.exp(log_area + norm.logpdf(parts, means, np.sqrt(variances)).sum(axis=0))
