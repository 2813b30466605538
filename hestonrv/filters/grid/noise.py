"""The law of Y about the window's mean variance: a generalised gamma law of mean 1.

Its logarithm is location + scale w, where w has the density exp(-w^2 phi(shape w)) up to a constant, and
phi(t) = (e^t - 1 - t) / t^2. With shape = scale it is the gamma law that the model gives a sum of squared
returns. With shape = 0 it is log-normal, which real variances are nearer.

References
----------
Prentice (1974), A log gamma model and its maximum likelihood estimation, Biometrika 61.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import digamma, gammaln

from hestonrv._arrays import Floats
from hestonrv.filters.grid.bridge import Bridge

_HEAVIEST_TAIL = -0.45  # scale times shape; from -1/2 down the variance is infinite
_STIRLING_BELOW = 0.05  # where three terms of Stirling's series are right to 1e-12


class LogLaw(NamedTuple):
    """The law of log Y. `log_constant` completes its log density."""

    location: Floats
    scale: Floats
    shape: Floats
    log_constant: Floats


def of_squares(degrees: float) -> dict[str, float]:
    """The noise of a sum of this many squared normal variables."""
    return dict.fromkeys(("y_scale", "y_shape"), math.sqrt(2 / degrees))


def relative_variance(scale: Floats, shape: Floats) -> Floats:
    """The variance of the noise."""
    shape = _tamed(scale, shape)
    return np.expm1(_log_mean(2 * scale, shape) - 2 * _log_mean(scale, shape))


def law_of_y(bridge: Bridge, movement: Floats, scale: Floats, shape: Floats) -> LogLaw:
    """The integrated variance times the noise, as the law of the family whose logarithm has their cumulants.

    `movement` is the variance of V within the window over its mean squared. It makes some returns weigh more
    than others, as if there were fewer.
    """
    fewer = 1 + np.log1p(movement)
    shape = _tamed(scale, shape)
    mean = bridge.log_mean + fewer * (scale * _mean_of_w(shape) - _log_mean(scale, shape))
    noise = scale**2 * _variance_of_w(shape)
    variance = bridge.log_variance + fewer * noise
    shape = (fewer**2 * (shape * noise**1.5) - bridge.log_third) / (variance * np.sqrt(variance))
    scale = np.sqrt(variance / _variance_of_w(shape))
    log_constant = -np.log(scale * math.sqrt(2 * math.pi)) - _stirling_remainder(shape**2)
    return LogLaw(np.log(bridge.mean) + mean - scale * _mean_of_w(shape), scale, shape, log_constant)


def normal_score(w: Floats, shape: Floats) -> Floats:
    """The normal quantile of w, by Wilson and Hilferty's cube root."""
    third = np.where(np.abs(shape) > 1e-9, shape / 3, 1e-9)
    return np.expm1(np.minimum(third * w, 50)) / third + third


def _tamed(scale: Floats, shape: Floats) -> Floats:
    return np.maximum(shape, _HEAVIEST_TAIL / scale)


def _mean_of_w(shape: Floats) -> Floats:
    """(digamma(a) - log a) / shape, for a = 1 / shape^2."""
    inverse = shape**2
    mean = -shape * (1 / 2 + inverse * (1 / 12 - inverse**2 * (1 / 120 - inverse**2 / 252)))
    large = inverse > _STIRLING_BELOW
    mean[large] = (digamma(1 / inverse[large]) + np.log(inverse[large])) / shape[large]
    return mean


def _variance_of_w(shape: Floats) -> Floats:
    """trigamma(a) a, for a = 1 / shape^2, to within 2%. It only shares the variance out between the parts."""
    return shape**2 + 1 / (1 + shape**2 / 2)


def _log_mean(scale: Floats, shape: Floats) -> Floats:
    """log E e^(scale w), a ratio of gamma functions written so that it holds through shape = 0."""
    p, inverse = scale * shape, shape**2
    log, small = np.log1p(p), np.abs(p) < 1e-3
    curve = np.where(small, 1 / 2 - p * (1 / 6 - p / 12), ((1 + p) * log - p) / (p * p + small))
    return scale**2 * curve - log / 2 + _stirling_remainder(inverse / (1 + p)) - _stirling_remainder(inverse)


def _stirling_remainder(inverse: Floats) -> Floats:
    """log gamma(a) less Stirling's formula, at a = 1 / inverse."""
    remainder = inverse * (1 / 12 - inverse**2 * (1 / 360 - inverse**2 / 1260))
    large = inverse > _STIRLING_BELOW
    a = 1 / inverse[large]
    remainder[large] = gammaln(a) - (a - 0.5) * np.log(a) + a - math.log(2 * math.pi) / 2
    return remainder
