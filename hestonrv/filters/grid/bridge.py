"""V over a time h, from V0 to V1: the density of that move, and the integrated variance I along it.

The move is a scaled non-central chi-square variable of d = 4 kappa theta / gamma^2 degrees. Given both ends,
I is a sum of independent parts: one in proportion to V0 + V1, and d + 4 eta copies of another, where eta is a
Bessel variable of order d/2 - 1 and of the same argument z as the density's Bessel function. With
y = sqrt(kappa^2 + 2 gamma^2 a) h / 2, y0 = kappa h / 2 and g = (y / sinh y) / (y0 / sinh y0),

    E e^(-a I) = exp(2 (V0 + V1) (y0 coth y0 - y coth y) / (gamma^2 h)) g^(d/2) E g^(2 eta).

References
----------
Broadie and Kaya (2006), Exact simulation of stochastic volatility and other affine jump diffusion processes,
Operations Research 54.
Glasserman and Kim (2011), Gamma expansion of the Heston stochastic volatility model, Finance and
Stochastics 15.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ive

from hestonrv._arrays import Floats

_SERIES_BELOW = 0.25  # kappa h / 2; the closed forms cancel there, and the series are right to 1e-9
_UNDERFLOW = 1e-280
# Below the first z the cumulants of log I come from the transform, and above the second from an expansion.
_WIDE, _NARROW = 12.0, 20.0
_MOST_ETA = 26  # that has any chance below _NARROW
_LOG_STEP = 0.75  # between values of a; the trapezoid rule errs by exp(-pi^2 / step)
_LOG_A = np.arange(-10, 14, _LOG_STEP)  # in units of 1 / (gamma h)^2
_NARROW_ASYMMETRY = 1.8  # the third cumulant of I times its mean over its variance squared, as z grows


class Bridge(NamedTuple):
    """The log density of V1 given V0; and given both, the moments of I and the cumulants of log(I / mean)."""

    log_density: Floats
    mean: Floats
    variance: Floats
    log_mean: Floats
    log_variance: Floats
    log_third: Floats


def bridge(x0: Floats, x1: Floats, kappa: Floats, theta: Floats, gamma: Floats, h: float) -> Bridge:
    """Arrays (pairs, lanes), from x = sqrt(V) at both ends, (pairs, 1), and the parameters, (lanes,)."""
    degrees, shrink = 4 * kappa * theta / gamma**2, np.exp(-kappa * h / 2)
    rate, order = 2 * kappa / (gamma**2 * -np.expm1(-kappa * h)), degrees / 2 - 1
    products, places = np.unique(x0[:, 0] * x1[:, 0], return_inverse=True)  # the Bessel function is dear
    z = products[:, None] * (2 * rate * shrink)
    log_scaled, eta_mean, eta_variance = (values[places] for values in _bessel(order, z))
    log_density = (
        np.log(rate) - rate * (x1 - shrink * x0) ** 2 + order * (np.log(x1 / x0) + kappa * h / 2) + log_scaled
    )

    unit = (gamma * h) ** 2
    ends, copies, z = (x0**2 + x1**2) * h / unit, degrees + 4 * eta_mean, z[places]
    ends_mean, ends_variance, copy_mean, copy_variance = _parts(kappa * h / 2)
    mean = ends * ends_mean + copies * copy_mean
    variance = ends * ends_variance + copies * copy_variance + eta_variance * (4 * copy_mean) ** 2

    logs = _narrow_log_cumulants(variance / mean**2)
    near = z.min(axis=1) < _NARROW
    share = ((_NARROW - z[near]) / (_NARROW - _WIDE)).clip(0, 1)
    exact = _log_cumulants(ends[near], z[near], mean[near], order, kappa * h / 2)
    logs[:, near] += share**2 * (3 - 2 * share) * (exact - logs[:, near])
    return Bridge(log_density, mean * unit, variance * unit**2, logs[0], np.maximum(logs[1], 0), logs[2])


def _bessel(order: Floats, z: Floats) -> tuple[Floats, Floats, Floats]:
    """log(I(z) e^-z) for the modified Bessel function I, and the mean and variance of eta."""
    scaled = ive(order, z)
    vanishes = scaled < _UNDERFLOW  # a high order at a low level, where the ratio is at its limit
    scaled = np.maximum(scaled, _UNDERFLOW)
    mean = z / 2 * np.where(vanishes, z / (2 * order + 2), ive(order + 1, z) / scaled)
    variance = np.where(vanishes, mean, z**2 / 4 - mean * (order + mean)).clip(0, mean)
    return np.where(vanishes, -np.inf, np.log(scaled)), mean, variance


def _parts(y: Floats) -> Floats:
    """The mean and variance of the two parts of I / (gamma h)^2, at y = kappa h / 2."""
    coth, csch2 = 1 / np.tanh(y), (2 * np.exp(-y) / np.expm1(-2 * y)) ** 2
    closed = [
        (coth / y - csch2) / 2,
        (coth / y + csch2 - 2 * y * coth * csch2) / (8 * y**2),
        (y * coth - 1) / (8 * y**2),
        (y * coth + y**2 * csch2 - 2) / (32 * y**4),
    ]
    # All four follow from y coth y = 1 + sum of c_n y^(2n).
    c = np.array([1 / 3, -1 / 45, 2 / 945, -1 / 4725, 2 / 93555, -1382 / 638512875])
    n, powers = np.arange(1, len(c) + 1), y ** (2 * np.arange(len(c))[:, None])
    series = [
        (n * c) @ powers,
        -(n * (n - 1) * c / 2)[1:] @ powers[:-1],
        c / 8 @ powers,
        -((n - 1) * c / 16)[1:] @ powers[:-1],
    ]
    return np.where(y < _SERIES_BELOW, series, closed)


def _narrow_log_cumulants(dispersion: Floats) -> Floats:
    """To second order in the variance of I over its mean squared."""
    square = dispersion**2
    return np.array(
        [
            -dispersion / 2 + (_NARROW_ASYMMETRY / 3 - 3 / 4) * square,
            dispersion + (5 / 2 - _NARROW_ASYMMETRY) * square,
            (_NARROW_ASYMMETRY - 3) * square,
        ]
    )


def _log_cumulants(ends: Floats, z: Floats, mean: Floats, order: Floats, y0: Floats) -> Floats:
    """For an exponential E, the transform at a is the chance that E / I exceeds a. That gives the moments
    of log E - log I, and those of log E are known."""
    a = np.exp(_LOG_A)
    y = np.sqrt(y0[:, None] ** 2 + a / 2)
    log_g = _log_over_sinh(y) - _log_over_sinh(y0[:, None])
    n = np.arange(1, _MOST_ETA)
    chances = np.cumprod(z.T[..., None] ** 2 / (4 * n * (n + order[:, None, None])), axis=-1)
    mixed = (1 + chances @ np.exp(2 * n[:, None] * log_g[:, None])) / (
        1 + chances.sum(axis=-1, keepdims=True)
    )
    decay = 2 * ((y0 / np.tanh(y0))[:, None] - y / np.tanh(y))
    transform = mixed * np.exp(ends.T[..., None] * decay[:, None] + ((order + 1)[:, None] * log_g)[:, None])

    excess = (transform - np.exp(-mean.T[..., None] * a)) * _LOG_STEP
    centred = _LOG_A + np.log(mean.T)[..., None] + np.euler_gamma
    first, second = -excess.sum(axis=-1), 2 * (excess * centred).sum(axis=-1)
    third = -3 * (excess * centred * centred).sum(axis=-1) - first * math.pi**2 / 2
    return np.array([first, second - first**2, third - 3 * first * second + 2 * first**3]).transpose(0, 2, 1)


def _log_over_sinh(y: Floats) -> Floats:
    return np.log(-2 * y / np.expm1(-2 * y)) - y
