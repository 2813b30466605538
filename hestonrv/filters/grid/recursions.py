"""The grid filter's compiled passes over the windows.

Every inner loop runs along one move, over the cells that hold any mass and over the lanes. It has no branch
and calls no library function, so that it runs on whole vectors. An unsigned index spares numba's sign test.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import uint64

from hestonrv._arrays import Floats, Ints
from hestonrv._jit import vector_kernel

_ROOT_TWO_PI = math.sqrt(2 * math.pi)


class Pairs(NamedTuple):
    """For each pair of ends: its chance, the integral I of V, and the laws of the return and of log(Y h)."""

    chance: Floats
    integral: Floats
    integral_variance: Floats
    integral_ratio: Floats  # of neighbouring points in a three-point law of I; 1 where I is all but known
    return_base: Floats  # the return's mean is base + slope I, and its variance share I
    return_slope: Floats
    return_share: Floats
    y_location: Floats
    y_precision: Floats
    y_shape: Floats
    y_constant: Floats
    y_gain: Floats  # the weight of Y h in the estimate of I


class JumpTable(NamedTuple):
    """The chance that a window has jumps, their sum's law, and the chance that Y holds it. Empty for none."""

    chance: Floats
    mean: Floats
    variance: Floats
    inside: Floats


class Steps(NamedTuple):
    """Each step's Y h and return, NaN if missing, and its density if wild. A gap has neither."""

    squares: Floats
    returns: Floats
    wild: Floats
    is_gap: np.ndarray


class Model(NamedTuple):
    """The tables of a window, the chance of each move over a gap, and where along each move I is known."""

    pairs: Pairs
    jumps: JumpTable
    gap: Floats
    known_from: Ints


class Window(NamedTuple):
    """One step of `Steps`."""

    squares: float
    log_squares: float
    r: float
    wild: float
    is_gap: bool


@vector_kernel
def forward(
    model: Model, steps: Steps, initial: Floats, lanes: int, least: float, laws: np.ndarray, spans: Ints
) -> Floats:
    """The density of each step given those before it, (steps, lanes).

    Cells and moves with less than the share `least` of the mass are skipped. If `laws` has rows, they get the
    law of V before each step and after the last, and `spans` the cells that it fills and the moves made.
    """
    cells = len(initial) // lanes
    densities = np.zeros((len(steps.wild), lanes))
    law, following = initial.copy(), np.zeros(len(initial))
    weights, spare = np.empty(len(initial)), np.empty(len(initial))
    low, high = 0, cells
    for t in range(len(steps.wild) + 1):
        while low < high - 1 and law[low * lanes] < least:
            low += 1
        while high > low + 1 and law[(high - 1) * lanes] < least:
            high -= 1
        if len(laws):
            laws[t, low:high], spans[t, 0], spans[t, 1] = law[low:high], low, high
        if t == len(steps.wild):
            break
        window = _window(steps, t)
        reach = len(model.gap if window.is_gap else model.pairs.chance) // 2
        total, lowest_move, highest_move = 0.0, 0, 0
        for direction in (1, -1):  # outwards from staying put, until the mass has come and gone
            move, before = min(direction, 0), 0.0
            while abs(move) <= reach:
                start, stop = max(low, -move), min(high, cells - move)
                if start >= stop:
                    break
                _weigh(model, window, reach + move, start * lanes, stop * lanes, weights, spare)
                mass = _carry(law, weights, following, start * lanes, stop * lanes, move * lanes)
                total += mass
                lowest_move, highest_move = min(lowest_move, move), max(highest_move, move)
                if mass < min(before, least * total):
                    break
                move, before = move + direction, mass
        if len(laws):
            spans[t, 2], spans[t, 3] = lowest_move, highest_move
        low, high = max(low + lowest_move, 0), min(high + highest_move, cells)
        _normalise(following, law, low, high, densities[t], spare)
    return densities


@vector_kernel
def backward(model: Model, steps: Steps, laws: np.ndarray, spans: Ints) -> Floats:
    """Turn the `laws` of one lane into those given all steps. Returns each step's chance of a jump."""
    cells = laws.shape[1]
    jumped = np.zeros(len(steps.wild))
    future, earlier, weights, with_jump = np.ones(cells), np.empty(cells), np.empty(cells), np.zeros(cells)
    for t in range(len(steps.wild) - 1, -1, -1):
        window, next_low, next_high = _window(steps, t), spans[t + 1, 0], spans[t + 1, 1]
        low, high, lowest_move, highest_move = spans[t]
        reach = len(model.gap if window.is_gap else model.pairs.chance) // 2
        may_jump = len(model.jumps.chance) and not math.isnan(window.r)
        earlier[low:high] = 0.0
        for move in range(max(lowest_move, next_low - high + 1), min(highest_move + 1, next_high - low)):
            start, stop = max(low, next_low - move), min(high, next_high - move)
            _weigh(model, window, reach + move, start, stop, weights, with_jump)
            origin, target = uint64(start), uint64(start + move)
            for k in range(uint64(stop - start)):
                earlier[origin + k] += weights[origin + k] * future[target + k]
            for i in range(start, stop if may_jump else start):
                jumped[t] += laws[t, i] * with_jump[i] * future[i + move]
        total = 0.0
        for i in range(low, high):
            total += laws[t, i] * earlier[i]
        for i in range(low, high):
            future[i] = earlier[i] / total
            laws[t, i] *= future[i]
        jumped[t] /= total
    return jumped


@vector_kernel
def _window(steps: Steps, t: int) -> Window:
    return Window(
        steps.squares[t], math.log(steps.squares[t]), steps.returns[t], steps.wild[t], steps.is_gap[t]
    )


@vector_kernel
def _weigh(
    model: Model, window: Window, move: int, start: int, stop: int, out: Floats, with_jump: Floats
) -> None:
    """The chance of each pair along this move, times the density of the window's readings given it."""
    pairs, m, along = model.pairs, uint64(move), range(uint64(start), uint64(stop))
    has_y, has_return = not math.isnan(window.squares), not math.isnan(window.r)
    if not (has_y or has_return):
        chance = model.gap if window.is_gap else pairs.chance
        for k in along:
            out[k] = chance[m, k]
        return
    if has_y:
        for k in along:
            w = (window.log_squares - pairs.y_location[m, k]) * pairs.y_precision[m, k]
            out[k] = pairs.y_constant[m, k] - w * w * _phi(pairs.y_shape[m, k] * w)
    if not has_return:
        for k in along:
            out[k] = _exp(out[k])
    elif has_y:
        if len(model.jumps.chance):
            _jump_and_y(model, window, move, start, stop, out, with_jump)
        for k in along:
            error, variance = _return_error(pairs, m, k, window.r, pairs.y_gain[m, k], window.squares)
            out[k] = _normal(error, variance, out[k])
    else:
        _return_alone(model, window.r, move, start, stop, out, with_jump)
    if has_return and len(model.jumps.chance):
        for k in along:
            out[k] += model.jumps.chance[k] * (with_jump[k] - out[k])
            with_jump[k] *= pairs.chance[m, k] * model.jumps.chance[k]
    for k in along:
        out[k] = pairs.chance[m, k] * (out[k] + window.wild)


@vector_kernel
def _return_alone(
    model: Model, r: float, move: int, start: int, stop: int, out: Floats, with_jump: Floats
) -> None:
    """The return's density without a jump, and with one. Near zero, doubt about I fattens its tails."""
    pairs, jumps, m = model.pairs, model.jumps, uint64(move)
    known = min(max(model.known_from[m], start), stop)
    for k in range(uint64(start), uint64(known)):
        error, variance = _return_error(pairs, m, k, r, 0.0, 0.0)
        up = pairs.integral_ratio[m, k]
        middle = 6 * variance / (4 + up + 1 / up)
        sides = _normal(error, middle * up, 0.0) + _normal(error, middle / up, 0.0)
        out[k] = (4 * _normal(error, middle, 0.0) + sides) * (1 / 6)
    for k in range(uint64(known), uint64(stop)):
        error, variance = _return_error(pairs, m, k, r, 0.0, 0.0)
        out[k] = _normal(error, variance, 0.0)
    if len(jumps.chance):
        for k in range(uint64(start), uint64(stop)):
            error, variance = _return_error(pairs, m, k, r, 0.0, 0.0)
            with_jump[k] = _normal(error - jumps.mean[k], variance + jumps.variance[k], 0.0)


@vector_kernel
def _jump_and_y(
    model: Model, window: Window, move: int, start: int, stop: int, log_y_density: Floats, out: Floats
) -> None:
    """The density of both readings in a window with a jump, whether or not Y holds its square.

    Given the return, the jump is normal. If Y holds it, sqrt(Y h) is nearly normal too.
    """
    pairs, jumps, m, along = model.pairs, model.jumps, uint64(move), range(uint64(start), uint64(stop))
    for k in along:
        error, variance = _return_error(pairs, m, k, window.r, pairs.y_gain[m, k], window.squares)
        out[k] = _normal(error - jumps.mean[k], variance + jumps.variance[k], log_y_density[k])
    root = math.sqrt(window.squares)
    for k in along:
        error, variance = _return_error(pairs, m, k, window.r, 0.0, 0.0)
        error, share = error - jumps.mean[k], jumps.variance[k] / (variance + jumps.variance[k])
        square, doubt = (jumps.mean[k] + share * error) ** 2, share * variance
        integral = pairs.integral[m, k]
        noise, mean = integral / pairs.y_precision[m, k] ** 2, square + doubt + integral
        spread = (square * (4 * doubt + 2 * noise) + 2 * doubt**2 + noise * integral) / (4 * mean)
        of_root = _normal(root - math.sqrt(max(mean - spread, 0.0)), spread, 0.0)
        inside = of_root * root / 2 * _normal(error, variance + jumps.variance[k], 0.0)
        out[k] += jumps.inside[k] * (inside - out[k])


@vector_kernel
def _return_error(pairs: Pairs, m: int, k: int, r: float, gain: float, squares: float) -> tuple[float, float]:
    """The return less its mean without jumps, and its variance."""
    integral, slope = pairs.integral[m, k] + gain * (squares - pairs.integral[m, k]), pairs.return_slope[m, k]
    variance = pairs.return_share[m, k] * integral + slope**2 * (1 - gain) * pairs.integral_variance[m, k]
    return r - pairs.return_base[m, k] - slope * integral, variance


@vector_kernel
def _carry(law: Floats, weights: Floats, following: Floats, start: int, stop: int, shift: int) -> float:
    mass, origin, target = 0.0, uint64(start), uint64(start + shift)
    for k in range(uint64(stop - start)):
        carried = law[origin + k] * weights[origin + k]
        following[target + k] += carried
        mass += carried
    return mass


@vector_kernel
def _normalise(masses: Floats, law: Floats, low: int, high: int, totals: Floats, inverses: Floats) -> None:
    """Move the masses to `law`, divided by each lane's total."""
    lanes = uint64(len(totals))
    for cell in range(uint64(low), uint64(high)):
        for lane in range(lanes):
            totals[lane] += masses[cell * lanes + lane]
    for lane in range(lanes):
        inverses[lane] = 1 / totals[lane]
    for cell in range(uint64(low), uint64(high)):
        for lane in range(lanes):
            law[cell * lanes + lane] = masses[cell * lanes + lane] * inverses[lane]
    masses[low * len(totals) : high * len(totals)] = 0.0


@vector_kernel
def _normal(error: float, variance: float, log_factor: float) -> float:
    """A normal density, times e^log_factor."""
    inverse = 1 / math.sqrt(variance)
    return _exp(log_factor - 0.5 * (error * inverse) ** 2) * inverse * (1 / _ROOT_TWO_PI)


@vector_kernel
def _exp(x: float) -> float:
    """e^x as the 64th power of a polynomial: right to 1e-9 from -10 to 10, and never below e^-100."""
    u = max(x, -100.0) * (1 / 64)
    square = u * u  # terms in pairs, so that the processor can work on several at once
    high = (1 / 24 + u * (1 / 120)) + square * (1 / 720 + u * (1 / 5040))
    power = (1 + u) + square * ((1 / 2 + u * (1 / 6)) + square * high)
    for _ in range(6):
        power *= power
    return power


@vector_kernel
def _phi(t: float) -> float:
    """(e^t - 1 - t) / t^2, by doubling from a polynomial, so that nothing cancels near zero."""
    u = min(max(t, -20.0), 20.0) * (1 / 8)
    square = u * u
    high = (1 / 720 + u * (1 / 5040)) + square * (1 / 40320)
    value = (1 / 2 + u * (1 / 6)) + square * ((1 / 24 + u * (1 / 120)) + square * high)
    for _ in range(3):
        half = 0.5 + 0.5 * u * value
        value, u = 0.5 * value + half * half, 2 * u
    return value
