"""Tests of the model's claim that variance forgets at one speed.

The paper's kappa falls with the lag even where the model holds, since sampling noise inflates K(0); and on
real data one crisis decides the autocovariances. So neither the spread of those kappas nor its standard error
is a test. These two scores are, one for a component faster than the fitted one and one for a slower.
"""

import math

import numpy as np

from hestonrv._arrays import Floats, Ints
from hestonrv.market.time.calendar import weekday

_FLOOR = 0.5  # times the mean of Y: keeps the logarithm tame where V nears zero
_LEVEL_FLOOR = 0.2  # the same for the weights 1 / level^2
_FEWEST_PAIRS = 20  # for a standard error worth the name
_FAST_MEMORY = 10  # the instrument for Y's level averages a tenth as many windows as the slow one
_FEWEST_MEMORIES = 5  # a shorter sample cannot tell the slow average from a constant
_NOISE_MARGIN = 1.5  # V moves within a window, and J is approximate


def kappa_at_lags(autocorrelation: Floats, eps: float) -> Floats:
    """The paper's kappa, -log(K(u) / K(0)) / u, at lags of 1, 2, ... windows; NaN where it has none."""
    logs = np.log(np.where((autocorrelation > 0) & (autocorrelation < 1), autocorrelation, np.nan))
    return -logs / (eps * np.arange(1, len(logs) + 1))


def fast_factor_score(y: Floats, J: float, decay: float) -> float:
    """A t-statistic for bursts that die within a window; negative on average under the model.

    Noise in z = log(Y + floor) makes successive innovations, z_k - decay z_(k-1), covary negatively.
    Sampling explains a noise variance of (2/J) (Y / (Y + floor))^2, and the score measures the excess.
    """
    y = y / np.nanmean(y)
    z = np.log(y + _FLOOR)
    z -= np.nanmean(z)
    innovations = z[1:] - decay * z[:-1]
    excess = -innovations[:-1] * innovations[1:] - _NOISE_MARGIN * 2 / J * (y / (y + _FLOOR))[1:-1] ** 2
    excess = excess[~np.isnan(excess)]
    return _score(excess.sum(), excess - excess.mean()) if len(excess) > _FEWEST_PAIRS else 0.0


def slow_factor_score(y: Floats, memory: int) -> float:
    """A t-statistic for a slower factor in the variance; standard normal under the model.

    With one factor, Y_(k+1) = a + b Y_k + e, where e is unpredictable from anything known before window k. So
    the average L of the `memory` windows before k gets no weight in Y_(k+1) = a + b Y_k + c L + e. The noise
    of Y_k is met by instruments, the latest windows before it, and the tails of Y by weights 1 / level^2.
    """
    y = y / np.nanmean(y)
    slow, fast = _trailing_mean(y, memory)[:-2], _trailing_mean(y, max(memory // _FAST_MEMORY, 1))[:-2]
    columns = np.column_stack([y[2:], y[1:-1], fast, slow, np.ones(len(slow))])
    columns = columns[~np.isnan(columns).any(axis=1)]
    if len(columns) < _FEWEST_MEMORIES * memory:
        return 0.0
    target, regressors = columns[:, 0], columns[:, [1, 3, 4]]
    instruments = columns[:, 2:] / (_LEVEL_FLOOR + columns[:, 2:4].mean(axis=1, keepdims=True)) ** 2
    solver = np.linalg.pinv(instruments.T @ regressors) @ instruments.T
    coefficients = solver @ target
    return _score(coefficients[1], solver[1] * (target - regressors @ coefficients))


def weekday_levels(days: Ints, y: Floats) -> tuple[Floats, float]:
    """Each weekday's mean of log Y less its week's, NaN if it has few; and the error of a difference."""
    days, logs = days[y > 0], np.log(y[y > 0])
    day = weekday(days)
    week = np.unique(days - day, return_inverse=True)[1]
    relative = logs - (np.bincount(week, logs) / np.bincount(week))[week]
    counts = np.bincount(day, minlength=7)
    counts = np.where(counts > counts.max() / 2, counts, np.nan)
    return np.bincount(day, relative, 7) / counts, float(relative.std() * np.sqrt(2 / np.nanmin(counts)))


def _score(value: float, errors: Floats) -> float:
    """A value over its standard error, given the terms of its error, whose neighbours may correlate."""
    variance = errors @ errors + 2 * errors[1:] @ errors[:-1]
    return float(value / math.sqrt(variance)) if variance > 0 else 0.0


def _trailing_mean(y: Floats, length: int) -> Floats:
    """The mean of those present among each window and the `length` - 1 before it."""
    total, count = (np.cumsum(values) for values in (np.nan_to_num(y), ~np.isnan(y) * 1.0))
    for sums in (total, count):
        sums[length:] -= sums[:-length].copy()
    return total / np.where(count > 0, count, np.nan)
