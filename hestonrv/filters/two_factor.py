"""An approximate filter of V = V1 + V2, two independent square-root factors. V2 may be absent.

It carries the factors' means and covariance. For each window, with A the window's average of V:

1. The factors at its end, A and its return get their joint first and second moments from the model.
2. A is taken to be log-normal, and Y to be A times a log-normal noise. Given A, the return is normal with
   a variance in proportion to A. That gives the window's density, and the mean and variance of A after it.
3. The factors are regressed on A and on the return, which shares the news between them.

Time is counted in windows, and variance in a unit near its mean: see `Scaled`.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import exprel, ndtr, ndtri

from hestonrv._arrays import Floats
from hestonrv._jit import kernel
from hestonrv.filters.filtered import BAND_LEVELS, Filtered
from hestonrv.filters.two_factor_units import NAMES, Scaled

# Parameters by name, with a value for each lane or one for all. Those left out are zero.
LaneValues = Mapping[str, Floats | float]

_LEAST_SHARE = 0.1  # a factor's mean may dip below zero, but its shocks keep about this share of V
_LEAST_KEPT = 0.5  # a linear update can overshoot: V ends a window at about half of A, or more
_LOG_2PI = math.log(2 * math.pi)
_NEWTON_STEPS, _NEWTON_TOLERANCE = 50, 1e-4  # the last step is taken in closed form, so the error is 1e-8
_QUADRATURE_NODES = 12
_LEGENDRE = np.polynomial.legendre.leggauss(_QUADRATURE_NODES)


class Variant(NamedTuple):
    """How the filter departs from the plain one.

    Attributes
    ----------
    cushion
        Added to A and Y before their logarithms are taken. V can touch zero, and a log-normal law cannot.
    steep
        Whether both factors' shocks have a variance in proportion to V squared, not to the factor itself.
    level_weight, level_rate
        V reverts to a blend of theta and its own moving average: the weight and the rate of that average.
    """

    cushion: float = 0.02
    steep: bool = False
    level_weight: float = 0.0
    level_rate: float = 0.0


class Track(NamedTuple):
    """For each set of parameters and each window: its log density, and the state after it.

    `level` is the multiple of theta to which V then reverts.
    """

    contributions: Floats
    first: Floats
    second: Floats
    level: Floats


def track(values: LaneValues, data: Scaled, variant: Variant) -> Track:
    """Filter once for each set of parameters."""
    return Track(*_run(values, data, variant, len(Track._fields)))


def mean_ahead(values: LaneValues, states: Track, horizon: int) -> Floats:
    """The expected average of V over the next `horizon` windows, after each window."""
    kappa, theta, _, _, kappa2, theta2, *_ = _table(values)[:, :, None]
    kept, kept2 = exprel(-kappa * horizon), exprel(-kappa2 * horizon)
    mean = kept * states.first + kept2 * states.second
    mean += states.level * ((1 - kept) * theta + (1 - kept2) * theta2)
    return np.maximum(mean, _LEAST_SHARE * np.minimum(states.first + states.second, theta + theta2))


def describe(values: Mapping[str, float], data: Scaled, variant: Variant) -> Filtered:
    """All that the filter knows at one set of parameters, in the units of the observations."""
    columns = _run(values, data, variant, 10)[:, 0]
    contributions, first, second, _, variance, share, y_residuals, *prediction = columns
    mean = (first + second) * data.unit
    spread = np.sqrt(np.log1p(variance / (first + second) ** 2))[:, None]
    return Filtered(
        mean=mean,
        band=mean[:, None] * np.exp(spread * ndtri(BAND_LEVELS) - spread**2 / 2),
        contributions=contributions + data.constants,
        y_residuals=y_residuals if data.has_y else None,
        return_residuals=_return_residuals(*prediction) if data.has_returns else None,
        factors=np.column_stack([share * mean, (1 - share) * mean]),
    )


def _return_residuals(offset: Floats, slope: Floats, spread: Floats) -> Floats:
    """With u = A / E A, log-normal of log variance `spread`, (offset - slope u) / sqrt(u) is standard."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(_QUADRATURE_NODES)
    u = np.exp(np.sqrt(spread) * nodes[:, None] - spread / 2)
    side = np.where(offset < slope, 1.0, -1.0)  # the nearer tail, which keeps its precision
    tail = weights @ ndtr(side * (offset - slope * u) / np.sqrt(u)) / weights.sum()
    return side * ndtri(np.maximum(tail, np.finfo(float).tiny))


def _table(values: LaneValues) -> Floats:
    """A row for each of `NAMES`, and a column for each lane."""
    filled = {"kappa2": values["kappa"], **values}
    return np.array(np.broadcast_arrays(*(np.atleast_1d(filled.get(name, 0.0)) for name in NAMES)))


def _run(values: LaneValues, data: Scaled, variant: Variant, rows: int) -> Floats:
    table = _table(values)
    out = np.empty((rows, table.shape[1], len(data)))
    first, second = _over_a_window(*table[0:4]), _over_a_window(*table[4:8])
    for lane in range(table.shape[1]):
        own, step1, step2 = (tuple(each[:, lane]) for each in (table, first, second))
        _filter(data.y, data.returns, data.gap, data.drag, own, step1, step2, *variant, out, lane)
    return out


def _over_a_window(kappa: Floats, theta: Floats, gamma: Floats, rho: Floats) -> Floats:
    """What is left of a factor's distance from theta at a window's end (v) and on average over it (a).

    Then the covariances vv, va, aa, vr and ar of the window's shocks to v, a and the return r, for each
    unit of the factor's level; and the part of vv that a and r leave unexplained.
    """
    nodes, weights = _LEGENDRE
    left = (nodes[:, None] + 1) / 2  # the time from a shock to the window's end
    v, a = np.exp(-kappa * left), left * exprel(-kappa * left)
    vv, va, aa, vr, ar = (weights @ each / 2 for each in (v * v, v * a, a * a, v, a))
    variances = gamma**2 * np.array([vv, va, aa])
    hidden = gamma**2 * (1 - rho**2) * (vv - va**2 / aa)
    return np.array([np.exp(-kappa), exprel(-kappa), *variances, rho * gamma * vr, rho * gamma * ar, hidden])


@kernel
def _filter(
    y: Floats,
    returns: Floats,
    gap: float,
    drag: float,
    values: tuple[float, ...],
    step1: tuple[float, ...],
    step2: tuple[float, ...],
    cushion: float,
    steep: bool,
    level_weight: float,
    level_rate: float,
    out: Floats,
    lane: int,
) -> None:
    """m and p are the factors' means and covariances; suffixes 1, 2, a and r name the factors, A and r."""
    kappa1, theta1, gamma1, _, kappa2, theta2, gamma2, _, mu, noise = values
    end1, kept1, vv1, va1, aa1, vr1, ar1, hidden1 = step1
    end2, kept2, vv2, va2, aa2, vr2, ar2, hidden2 = step2
    theta, level = theta1 + theta2, 1.0
    rest1, rest2 = gamma1**2 / (2 * kappa1), gamma2**2 / (2 * kappa2)  # Var V over theta, in the long run
    past1, past2 = math.exp(-kappa1 * gap), math.exp(-kappa2 * gap)
    m1, m2, p11, p12, p22 = theta1, theta2, rest1 * theta1, 0.0, rest2 * theta2
    for i in range(len(y)):
        aim1, aim2 = theta1 * level, theta2 * level
        if gap > 0:
            p11 = past1**2 * p11 + rest1 * (1 - past1) * (2 * past1 * max(m1, 0.0) + (1 - past1) * aim1)
            p22 = past2**2 * p22 + rest2 * (1 - past2) * (2 * past2 * max(m2, 0.0) + (1 - past2) * aim2)
            m1, m2, p12 = aim1 + past1 * (m1 - aim1), aim2 + past2 * (m2 - aim2), past1 * past2 * p12

        # 1. The prediction.
        a1 = aim1 + kept1 * (m1 - aim1)
        mean = _floored(a1 + aim2 + kept2 * (m2 - aim2), _LEAST_SHARE * cushion)
        share = theta1 / theta if steep or theta2 == 0 else _within_bounds(a1 / mean)
        boost = mean / theta if steep else 1.0
        load1, load2, lever = share * mean * boost, (1 - share) * mean * boost, 1 / math.sqrt(boost)
        p1a, p2a = kept1 * p11 + kept2 * p12, kept1 * p12 + kept2 * p22
        paa = kept1 * p1a + kept2 * p2a + aa1 * load1 + aa2 * load2
        p1a, p2a = end1 * p1a + va1 * load1, end2 * p2a + va2 * load2
        p1r, p2r, par = lever * vr1 * load1, lever * vr2 * load2, lever * (ar1 * load1 + ar2 * load2)
        p11, p12, p22 = end1**2 * p11 + vv1 * load1, end1 * end2 * p12, end2**2 * p22 + vv2 * load2
        m1, m2 = aim1 + end1 * (m1 - aim1), aim2 + end2 * (m2 - aim2)

        # 2. The window's density, jointly with x = log((A + cushion) / centre), as `_posterior` takes it.
        centre = mean + cushion
        spread = math.log1p(paa / centre**2)
        linear, square, rising, falling = -0.5, 1 / spread, 0.0, 0.0
        constant, scales = -spread / 8 - _LOG_2PI / 2, spread  # the density has a factor scales^-1/2
        y_residual = offset = slope = math.nan
        seen_y, seen_return = not math.isnan(y[i]), not math.isnan(returns[i])
        if seen_y:
            blur = math.log1p(noise * (mean**2 + paa) / (centre**2 + paa))
            miss = math.log((y[i] + cushion) / centre) + blur / 2
            linear, square = linear + miss / blur, square + 1 / blur
            constant, scales = constant - miss**2 / (2 * blur) - _LOG_2PI / 2, scales * blur
            scales *= (y[i] + cushion) ** 2
            y_residual = (miss + spread / 2) / math.sqrt(spread + blur)
        beta = par / paa
        prr, surprise = math.sqrt(mean**2 + cushion**2) - beta * par, returns[i] - mu + drag * mean
        if seen_return:
            slope = (beta - drag) * centre / math.sqrt(prr)
            offset = surprise / math.sqrt(prr) + slope
            linear, rising, falling = linear - 0.5, slope**2 / 2, offset**2 / 2
            constant, scales = constant + offset * slope - _LOG_2PI / 2, scales * prr

        # 3. The update.
        density = 0.0
        if seen_y or seen_return:
            mass, curvature, ratio, variation = _posterior(linear, square, rising, falling)
            density = constant + mass + (_LOG_2PI - math.log(scales * curvature)) / 2
            gain1, gain2 = p1a / paa, p2a / paa
            p11, p12, p22 = p11 - gain1 * p1a, p12 - gain1 * p2a, p22 - gain2 * p2a
            if seen_return:
                p1r, p2r = p1r - beta * p1a, p2r - beta * p2a
                pull1, pull2 = p1r / prr, p2r / prr
                p11, p12, p22 = p11 - pull1 * p1r, p12 - pull1 * p2r, p22 - pull2 * p2r
                m1, m2 = m1 + pull1 * surprise, m2 + pull2 * surprise
                gain1, gain2 = gain1 - pull1 * (beta - drag), gain2 - pull2 * (beta - drag)
            news, paa = (ratio - 1) * centre, variation * (ratio * centre) ** 2
            m1, m2 = m1 + gain1 * news, m2 + gain2 * news
            average = _floored(mean + news, _LEAST_SHARE * mean)
            total = _floored(m1 + m2, _LEAST_KEPT * average + _LEAST_SHARE * cushion)
            m2 = _floored(m2, _LEAST_SHARE * average) if theta2 > 0 else 0.0
            m1 = total - m2
            # The shocks that the window does not reveal were as large as A turned out, not as predicted.
            p11 += gain1**2 * paa + (average / mean - 1) * hidden1 * load1
            p22 += gain2**2 * paa + (average / mean - 1) * hidden2 * load2
            p12 += gain1 * gain2 * paa
            level += level_rate * (1 + level_weight * (total / theta - 1) - level)

        out[0, lane, i], out[1, lane, i], out[2, lane, i], out[3, lane, i] = density, m1, m2, level
        if len(out) > 4:
            share = 1.0 if theta2 == 0 else _within_bounds(m1 / (m1 + m2))
            for row, each in enumerate((p11 + 2 * p12 + p22, share, y_residual, offset, slope, spread)):
                out[4 + row, lane, i] = each


@kernel
def _posterior(linear: float, square: float, rising: float, falling: float) -> tuple[float, ...]:
    """Laplace's method, to second order, for exp(linear x - square x^2 / 2 - rising e^x - falling e^-x).

    Returns m and h, such that the integral is e^m sqrt(2 pi / h); then the mean of e^x, and its variance
    over its squared mean. Without a return, `rising` and `falling` are zero and all four are exact.
    """
    x = linear / square
    for _ in range(_NEWTON_STEPS):
        grown = math.exp(x)
        up, down = rising * grown, falling / grown
        curvature = square + up + down
        step = (linear - square * x - up + down) / curvature
        if abs(step) < _NEWTON_TOLERANCE:
            break
        x += max(-1.0, min(1.0, step))
    peak = linear * x - square * x * x / 2 - up - down + curvature * step**2 / 2
    up, down = up * (1 + step), down * (1 - step)
    curvature = square + up + down
    third, fourth = (down - up) / curvature**2, -(up + down) / curvature**2
    mass = peak + fourth / 8 + 5 * third**2 * curvature / 24
    spread = math.exp(third + fourth / 2 + third**2 * curvature) / curvature
    variation = math.expm1(min(spread, 1 / square))  # the series can fail, but a return never adds doubt
    return mass, curvature, math.exp(x + step + (third + 1 / curvature) / 2), variation


@kernel
def _floored(value: float, knee: float) -> float:
    """The value itself above `knee`, and below it a smooth fall to zero."""
    return value if value >= knee else knee**2 / (2 * knee - value)


@kernel
def _within_bounds(share: float) -> float:
    return _floored(share, _LEAST_SHARE) if share < 0.5 else 1 - _floored(1 - share, _LEAST_SHARE)
