"""Where the search of a likelihood starts, and the level that it must pass."""

import math
from dataclasses import replace

import numpy as np

from hestonrv._arrays import Floats
from hestonrv.estimators.quasi.qmle import Qmle
from hestonrv.filters.grid.readings import Readings

_HIGHEST_ROOT = 8.0  # times the mean of sqrt(Y): a wild window is cut down to this
_USUAL_RELAXATIONS, _USUAL_FELLER_RATIO = 20.0, 2.0  # where the series shows none of its own
_TRIMMED = (0.002, 0.998)  # quantiles to which the returns are cut down
_LEAST_Y_SCALE = 0.05  # where J is unknown and the noise too small to show
_STRONGEST_START = 0.8  # for rho, whose first estimate can pass 1


def starting_values(readings: Readings) -> dict[str, float]:
    """From the quasi-likelihood of sqrt(Y), whose tails are mild and whose steps have one size, gamma / 2."""
    design, roots = readings.design, np.sqrt(readings.levels)
    roots = np.minimum(roots, _HIGHEST_ROOT * np.nanmean(roots))
    theta, mean = float(np.nanmean(roots**2)), float(np.nanmean(roots))
    returns = None
    if readings.has_returns:
        returns = np.clip(readings.returns, *np.nanquantile(readings.returns, _TRIMMED))
    with np.errstate(all="ignore"):
        # On this scale the returns stand to sqrt(Y) as they do to Y in the model.
        scaled = None if returns is None else returns[None] * math.sqrt(mean / theta) / readings.return_scale
        halves = np.array([0, len(roots) // 2, len(roots)])
        fit = Qmle().fit_whole(None, replace(design, J=None), halves, roots[None], scaled)
    found = {name: float(values[0, 0]) for name, values in fit.values.items()}
    if math.isfinite(kappa := found["kappa"]):
        swing = found["gamma"] ** 2 / (2 * kappa * mean)  # Var sqrt(V) over its mean squared
        gamma = 2 * math.sqrt(2 * kappa * theta * swing / (1 + swing))
    else:
        kappa = min(_USUAL_RELAXATIONS / len(roots), 0.5) / design.delta
        gamma = math.sqrt(2 * kappa * theta / _USUAL_FELLER_RATIO)
    noise = 2 * math.sqrt(np.nansum(np.asarray(fit.noise_variance)) / theta)
    noise = max(noise, math.sqrt(2 / readings.degrees) if readings.degrees else _LEAST_Y_SCALE)
    drift = 0.0 if returns is None else float(np.nanmean(returns)) / design.eps
    return {
        "kappa": kappa,
        "theta": theta,
        "gamma": gamma,
        "rho": float(np.clip(np.nan_to_num(found.get("rho", 0.0)), -_STRONGEST_START, _STRONGEST_START)),
        "mu": drift + readings.log_returns * theta * readings.return_scale**2 / 2,
        "y_scale": noise,
        "y_shape": min(noise, 1.0),
    }


def constant_variance_likelihood(readings: Readings) -> float:
    """The best log likelihood that independent windows reach: normal returns, and log-normal or gamma y."""
    returns, y = (values[~np.isnan(values)] for values in (readings.returns, readings.y))
    total = float(readings.jacobian.sum())
    if returns.size:
        total += _normal_likelihood(returns)
    if y.size:
        excess = math.log(y.mean()) - float(np.log(y).mean())
        shape = (3 - excess + math.sqrt((excess - 3) ** 2 + 24 * excess)) / (
            12 * excess
        )  # within 2% of the best
        as_gamma = y.size * (shape * (math.log(shape) - excess - 1) - math.lgamma(shape))
        total += max(as_gamma, _normal_likelihood(np.log(y)))
    return total


def _normal_likelihood(values: Floats) -> float:
    return -values.size / 2 * math.log(2 * math.pi * math.e * max(values.var(), 1e-300))
