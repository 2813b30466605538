"""The data beside what the fitted model expects of it, ready to be drawn."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import gammainc

from hestonrv._arrays import Floats
from hestonrv.estimators import fitted_autocorrelation, sample_autocorrelation
from hestonrv.market.checks.time_scales import kappa_at_lags
from hestonrv.market.fitted import Fitted
from hestonrv.market.prepare.realized import RealizedSeries
from hestonrv.model import Heston

_WEEK = 5  # single returns that make a Y worth looking at
_LEAST_DAYS, _LEAST_LAGS, _HALF_LIVES = 40, 20, 4  # the lags reach as far as the longest of these
_MOST_BINS, _POINTS = 50, 300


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
    """Densities of the logarithm: Y's between the `edges`, and that of V's fitted law at the `points`."""

    edges: Floats
    density: Floats
    points: Floats
    fitted_density: Floats


def measured(fit: Fitted) -> RealizedSeries:
    """The Y to set beside V. Windows with a jump are left out, and single returns are taken by the week."""
    series, y = fit.realized, fit.realized.y.copy()
    if fit.jumps is not None:
        y[fit.jumps] = np.nan
    if series.J != 1:
        return replace(series, y=y)
    spare = len(y) % _WEEK
    weeks = np.ma.masked_invalid(y[spare:].reshape(-1, _WEEK)).mean(axis=1).filled(np.nan)
    ends = series.time[spare + _WEEK - 1 :: _WEEK]
    return replace(series, time=ends, y=weeks, eps=_WEEK * series.eps, J=_WEEK, effective_J=_WEEK)


def memory(fit: Fitted) -> Memory:
    """Lags up to a few half-lives of the slowest factor, and no further than the sample supports."""
    series = measured(fit)
    reach = max(_HALF_LIVES * fit.factors[-1].half_life_days, _LEAST_DAYS)
    lags = int(min(max(reach / series.days, _LEAST_LAGS), series.windows / 4))
    sample = sample_autocorrelation(series.y, lags)
    # The noise that was fitted is not that of weeks made here.
    estimates = fit if series.eps == fit.realized.eps else replace(fit, noise_variance=None)
    fitted = fitted_autocorrelation(estimates, lags, eps=series.eps, J=series.effective_J)
    days = series.days * np.arange(1.0, lags + 1)
    return Memory(days, sample, fitted, kappa_at_lags(sample, series.eps), kappa_at_lags(fitted, series.eps))


def marginal(fit: Fitted) -> Marginal:
    """On a log scale, since real variances span orders of magnitude."""
    y = measured(fit).y
    logs = np.log(y[y > 0])
    density, edges = np.histogram(logs, bins=min(round(len(logs) ** 0.5), _MOST_BINS), density=True)
    points = np.linspace(edges[0] - 1, edges[-1] + 0.3, _POINTS)
    law = _distribution(fit.stationary_model.factors, np.exp(points))
    return Marginal(np.exp(edges), density, np.exp(points), np.gradient(law, points))


def _distribution(factors: tuple[Heston, ...], v: Floats) -> Floats:
    """P(V <= v) in the long run, where V is the sum of independent gamma variables."""
    first, *others = factors
    if not others:
        return gammainc(first.feller_ratio, v * first.feller_ratio / first.theta)
    parts = v[..., None] * np.linspace(0, 1, _POINTS)
    middles = (parts[..., 1:] + parts[..., :-1]) / 2
    return np.sum(
        np.diff(_distribution((first,), parts)) * _distribution(tuple(others), middles[..., ::-1]), -1
    )
