"""The data beside what the fitted model expects of it, ready to be drawn."""

from dataclasses import dataclass

import numpy as np

from hestonrv._arrays import Floats
from hestonrv.estimators import fitted_autocorrelation, sample_autocorrelation
from hestonrv.market.checks.time_scales import kappa_at_lags
from hestonrv.market.result import FitResult
from hestonrv.theory import stationary_density

_LEAST_DAYS = 40
_HALF_LIVES = 4


@dataclass(frozen=True)
class Memory:
    """At each lag, in `days`: Y's autocorrelation and the paper's kappa, in the data and under the fit."""

    days: Floats
    autocorrelation: Floats
    fitted_autocorrelation: Floats
    kappa: Floats
    fitted_kappa: Floats


@dataclass(frozen=True)
class Marginal:
    """Densities of the logarithm: Y's between the `edges`, and that of V's gamma law at the `points`."""

    edges: Floats
    density: Floats
    points: Floats
    gamma_density: Floats


def memory(result: FitResult) -> Memory:
    """Lags up to a few half-lives, and no further than the sample supports."""
    series = result.realized
    wanted = max(_HALF_LIVES * result.half_life / series.eps, _LEAST_DAYS / series.days, 20)
    lags = int(min(wanted, series.windows / 4))
    sample = sample_autocorrelation(series.y, lags)
    fitted = fitted_autocorrelation(result, lags, eps=series.eps, J=series.effective_J)
    days = series.days * np.arange(1.0, lags + 1)
    return Memory(days, sample, fitted, kappa_at_lags(sample, series.eps), kappa_at_lags(fitted, series.eps))


def marginal(result: FitResult) -> Marginal:
    """On a log scale, since real variances span orders of magnitude."""
    logs = np.log(result.realized.y[result.realized.y > 0])
    density, edges = np.histogram(logs, bins=min(round(len(logs) ** 0.5), 50), density=True)
    points = np.exp(np.linspace(edges[0] - 1, edges[-1] + 0.3, 300))
    return Marginal(np.exp(edges), density, points, points * stationary_density(result.model, points))
