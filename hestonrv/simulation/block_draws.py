"""What the block scheme draws in one block, of length h and m returns.

The variance at its end is exact: a scaled non-central chi-square variable. The integrated variance I, given
both ends, comes from a gamma law, positive even where the Feller condition fails, with

    mean = theta h + (V(0) + V(h) - 2 theta) tanh(kappa h / 2) / kappa,    variance = gamma^2 h^2 mean / 12.

That mean makes E[I | V(0)] exact. The equation of V then gives the integral of sqrt(V) dB as
(V(h) - V(0) - kappa theta h + kappa I) / gamma, and with it the block's return r. Were V constant in the
block, its squared returns would sum to

    r^2 / m + (I / m) chi2(m - 1).

That V moves makes some returns weigh more than others, as if there were fewer. To first order that count is
1 + (m - 1) / (1 + gamma^2 h^2 (1 + 1/m) / (6 I)), which takes the place of m. Neither need be whole.

Each factor of V is drawn so on the same blocks. Then I is their sum, and gamma^2 their mean by theta.
"""

import functools
import math
from collections.abc import Sequence

import numpy as np

from hestonrv._arrays import Floats, Ints
from hestonrv._jit import kernel
from hestonrv.model import Heston
from hestonrv.simulation.scheme import Case, Increments, pool
from hestonrv.simulation.stopping import checkpoint
from hestonrv.theory import moment

# The scheme errs by what V does inside a block. These bound its drift and its variance there, relative to its
# level; benchmarks/accuracy.py measures the bias that is left.
_DRIFT_IN_BLOCK = 0.1
_VARIANCE_IN_BLOCK = 0.02

# Wilson and Hilferty's cube costs half a gamma draw. From this shape on its variance is right to 2e-4, and it
# falls below zero once in 1e10 draws.
_LEAST_CUBE_SHAPE = 5
_MOST_CENTRALITY = 1e12  # a larger Poisson mean is beyond doubles, and the law is normal anyway
_DRAWN_AHEAD = 512  # draws that do not depend on V are much faster in a loop of their own

JUMP = 0  # as an interval's count of blocks: draw V at its end, and no integral


@functools.lru_cache(maxsize=1024)
def longest_block(model: Heston, time: float) -> float:
    """The longest block that keeps the scheme accurate from `time` on."""
    if model.second:
        return min(longest_block(factor, time) for factor in model.factors)
    # Errors of Y weigh paths by V, hence this level. It rises from a low v0, or falls from a high one.
    level = min(moment(model, 2, t) / moment(model, 1, t) for t in (time, math.inf))
    drift_rate = model.kappa * max(1.0, model.theta / level)
    # With rho, large returns also make V move more inside the block, which the scheme does not see.
    variance_rate = model.gamma**2 * (1 + model.rho**2) / level
    return min(_DRIFT_IN_BLOCK / drift_rate, _VARIANCE_IN_BLOCK / variance_rate)


def draw_variance(
    rng: np.random.Generator, model: Heston, v: Floats, durations: Floats, blocks: Ints, repeats: int = 1
) -> Increments:
    """Take `v` in place through the intervals, `repeats` times over, each cut into its count of `blocks`."""
    checkpoint()
    kappa = model.kappa
    h = durations / np.maximum(blocks, 1)
    end_weight = np.tanh(kappa * h / 2) / kappa
    constants = np.column_stack(
        [
            np.exp(-kappa * h),
            -np.expm1(-kappa * h) * model.gamma**2 / (4 * kappa),
            end_weight,
            model.theta * np.maximum(h - 2 * end_weight, 0),
            (model.gamma * h) ** 2 / 12,
        ]
    )
    return _draw_variance(rng, kappa, model.theta, model.gamma, v, durations, blocks, constants, repeats)


def draw_returns(
    rng: np.random.Generator,
    case: Case,
    factors: Sequence[Increments],
    intervals: int,
    gap: float,
    log_price: Floats,
    blocks: Floats,
) -> tuple[Floats, Floats, Floats]:
    """Y, the return and the log price of each window, taking `log_price` along in place.

    A window has a column of each factor for the gap before it, and then one for each of its `intervals`.
    If `blocks` has room, it gets each interval's return, sum of squares and integral, by path and window.
    """
    model, sampling = case
    h, m = sampling.eps / intervals, sampling.J / intervals
    rho, variance = pool(rng, model, factors)
    gamma = model.gamma
    if model.second:
        gamma = math.sqrt(sum(each.theta * each.gamma**2 for each in model.factors) / model.mean_variance)
    return _draw_returns(rng, model.mu, rho, gamma, h, m, variance, intervals, gap, log_price, blocks)


@kernel
def add_by_window(factor: Increments, intervals: int, eps: float, v: Floats, mean_v: Floats) -> None:
    """Add a factor's value at the end of each window to `v`, and its mean over the window to `mean_v`."""
    ends, integrals, _ = factor
    for path in range(v.shape[0]):
        for window in range(v.shape[1]):
            gap_column, integral = window * (1 + intervals), 0.0
            for i in range(intervals):
                integral += integrals[path, gap_column + 1 + i]
            v[path, window] += ends[path, gap_column + intervals]
            mean_v[path, window] += integral * (1 / eps)


@kernel
def _gamma(rng: np.random.Generator, mean: float, scale: float) -> float:
    """A gamma variable of this mean, and of variance mean * scale."""
    if mean > _LEAST_CUBE_SHAPE * scale:
        c = scale / (9 * mean)
        return mean * max(0.0, 1 - c + math.sqrt(c) * rng.standard_normal()) ** 3
    return scale * rng.standard_gamma(mean / scale) if mean > 0 else 0.0


@kernel
def _poisson_transition(rng: np.random.Generator, carried: float, scale: float, degrees: float) -> float:
    """`scale` times a chi-square variable of these degrees and of non-centrality carried / scale."""
    if carried < _MOST_CENTRALITY * scale:
        return 2 * scale * rng.standard_gamma(degrees / 2 + rng.poisson(carried / (2 * scale)))
    return carried + degrees * scale + 2 * math.sqrt(carried * scale) * rng.standard_normal()


@kernel
def _draw_ahead(rng: np.random.Generator, degrees: float, central: Floats, normal: Floats) -> None:
    """Above one degree, a non-central chi-square is a central one plus a shifted normal squared."""
    for i in range(central.size):
        central[i] = 2 * rng.standard_gamma((degrees - 1) / 2)
    for i in range(normal.size):
        normal[i] = rng.standard_normal()


@kernel
def _draw_variance(
    rng: np.random.Generator,
    kappa: float,
    theta: float,
    gamma: float,
    state: Floats,
    durations: Floats,
    blocks: Ints,
    constants: Floats,
    repeats: int,
) -> Increments:
    degrees = 4 * kappa * theta / gamma**2
    ends, integrals, shocks = np.empty((3, state.size, repeats * durations.size))
    central, normal = np.empty((2, _DRAWN_AHEAD))
    used = _DRAWN_AHEAD
    for path in range(state.size):
        v = state[path]
        column = 0
        for _ in range(repeats):
            for i in range(durations.size):
                decay, scale, end_weight = constants[i, 0], constants[i, 1], constants[i, 2]
                from_theta, bridge_scale = constants[i, 3], constants[i, 4]
                start, integral = v, 0.0
                for _ in range(max(blocks[i], 1) if durations[i] > 0 else 0):
                    before = v
                    if degrees > 1:
                        if used == _DRAWN_AHEAD:
                            _draw_ahead(rng, degrees, central, normal)
                            used = 0
                        v = (
                            scale * central[used]
                            + (math.sqrt(v * decay) + math.sqrt(scale) * normal[used]) ** 2
                        )
                        used += 1
                    else:
                        v = _poisson_transition(rng, v * decay, scale, degrees)
                    if blocks[i] != JUMP:
                        integral += _gamma(rng, from_theta + end_weight * (before + v), bridge_scale)
                ends[path, column], integrals[path, column] = v, integral
                shocks[path, column] = (v - start - kappa * (theta * durations[i] - integral)) / gamma
                column += 1
        state[path] = v
    return Increments(ends, integrals, shocks)


@kernel
def _draw_returns(
    rng: np.random.Generator,
    mu: float,
    rho: float,
    gamma: float,
    h: float,
    m: float,
    variance: Increments,
    intervals: int,
    gap: float,
    state: Floats,
    blocks: Floats,
) -> tuple[Floats, Floats, Floats]:
    _, integrals, shocks = variance
    movement = (gamma * h) ** 2 * (1 + 1 / m) / 6
    windows = integrals.shape[1] // (1 + intervals)
    ys, returns, log_prices = np.empty((3, state.size, windows))
    for path in range(state.size):
        log_price = state[path]
        for window in range(windows):
            squares = total = 0.0
            for i in range(0 if gap > 0 else 1, 1 + intervals):
                column = window * (1 + intervals) + i
                integral = integrals[path, column]
                own_noise = math.sqrt((1 - rho**2) * integral) * rng.standard_normal()
                r = mu * (h if i else gap) + rho * shocks[path, column] + own_noise
                log_price += r - integral / 2
                if i:
                    degrees = (m - 1) * integral / (integral + movement)
                    own_squares = (r**2 + _gamma(rng, degrees * integral, 2 * integral)) / (1 + degrees)
                    squares += own_squares
                    total += r
                    if len(blocks):
                        blocks[path, window, i - 1, 0], blocks[path, window, i - 1, 1] = r, own_squares
                        blocks[path, window, i - 1, 2] = integral
            ys[path, window], returns[path, window] = squares / (h * intervals), total
            log_prices[path, window] = log_price
        state[path] = log_price
    return ys, returns, log_prices
