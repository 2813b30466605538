"""Realized variance from a path that visits every observation time of every window.

Windows may overlap, and their grids need not line up. A scheme supplies the variance between consecutive
times; this module draws the returns and measures them.
"""

import itertools
import math
from collections.abc import Callable, Hashable, Iterator, Sequence

import numpy as np

from hestonrv._arrays import Floats, Ints
from hestonrv._jit import kernel
from hestonrv.model import Sampling
from hestonrv.simulation.frictions import PathFrictions, noise_cost
from hestonrv.simulation.measuring import learnt_measure, measured
from hestonrv.simulation.scheme import (
    SEGMENT_SIZE,
    Case,
    FactorState,
    Increments,
    Segment,
    pool,
    start_factors,
)

# (a factor, whose V is updated in place; the time reached; the durations to go through) -> its increments
Advance = Callable[[FactorState, float, Floats], Increments]

_SAME_TIME = 1e-7  # as a share of the time between two observations of one window


def stream_on_grid(
    cases: Sequence[Case], paths: int, identity: tuple[Hashable, ...], advance: Advance, price0: float
) -> Iterator[list[Segment]]:
    """The segments of a batch of paths, for cases that differ only in their measure."""
    model, sampling = cases[0]
    measures = [learnt_measure(case, price0) for case in cases]
    factors = start_factors(model, paths, *identity)
    rng, frictions = factors[0].rng, PathFrictions(model, paths, identity, price0)
    room = np.zeros((1, 3, paths))  # for the levels; fresh memory for every piece would be slow
    # An open window remembers R and the integral at its start, R at its last point, and its sum of squares.
    slots = min(sampling.N, math.ceil(sampling.eps / sampling.delta) + 2)
    open_windows = np.zeros((4, slots, paths))
    held = np.empty((slots, paths, 0 if all(each.sum_of_squares for each in measures) else sampling.J))
    time = 0.0
    for durations, windows, points in _observations(sampling, max(1, SEGMENT_SIZE // paths)):
        rho, variance = pool(rng, model, [advance(factor, time, durations) for factor in factors])
        if len(room) <= durations.size:
            room = np.resize(room, (1 + durations.size, 3, paths))
        _walk(rng, model.mu, rho, durations, variance, room)
        room[0], levels = room[durations.size], room[1 : 1 + durations.size]
        if model.jumps or model.noise:
            levels[:, :2] += frictions(durations, levels[:, 1])[:, None]
        (squares, returns, log_price, integral), singles = _collect(
            levels, windows, points, sampling.J, open_windows, held
        )
        time += float(durations.sum())
        if squares.size:
            v = variance.v[:, points == sampling.J].copy(order="C")
            plain = Segment(v, squares / sampling.eps, returns, log_price, integral / sampling.eps)
            yield [
                plain if each.sum_of_squares else plain._replace(y=measured(each, singles, sampling.eps))
                for each in measures
            ]


def grid_cost(case: Case) -> float:
    """Rough CPU seconds for the jumps and the noise of one path."""
    model, sampling = case
    return (20e-9 + noise_cost(model)) * sampling.N * sampling.J if model.jumps or model.noise else 0.0


def _observations(sampling: Sampling, size: int) -> Iterator[tuple[Floats, Ints, Ints]]:
    """Observation times in order, about `size` at once: time since the last, window, and point 0..J in it."""
    J, spacing = sampling.J, sampling.eps / sampling.J
    # Point n of window k has the rank k * stride + n, which orders times and ignores gaps between windows.
    stride = sampling.delta / spacing if sampling.overlaps else J + 1.0
    width = size * min(1.0, stride / J)
    last_window, last_point, lead = 0, 0, sampling.first_end - sampling.eps
    for low, high in itertools.pairwise(piece * width for piece in itertools.count()):
        near = np.arange(max(0, int((low - J) / stride) - 1), min(sampling.N, int(high / stride) + 2))
        if not near.size:
            return
        first, stop = (np.ceil(edge - near * stride).clip(0, J + 1).astype(np.int64) for edge in (low, high))
        counts = stop - first
        if not counts.any():
            continue
        windows = np.repeat(near, counts)
        points = np.arange(windows.size) + np.repeat(stop - counts.cumsum(), counts)
        if sampling.overlaps:
            order = np.argsort(windows * stride + points, kind="stable")
            windows, points = windows[order], points[order]
        durations = np.diff(windows, prepend=last_window) * sampling.delta
        durations += np.diff(points, prepend=last_point) * spacing
        durations[0] += lead
        durations[durations < _SAME_TIME * spacing] = 0.0
        yield durations, windows, points
        last_window, last_point, lead = windows[-1], points[-1], 0.0


@kernel
def _walk(
    rng: np.random.Generator, mu: float, rho: float, durations: Floats, variance: Increments, levels: Floats
) -> None:
    """R, the log price and the integral of V after each duration, from those in the first row of `levels`."""
    _, integrals, shocks = variance
    for i in range(durations.size):
        for path in range(levels.shape[2]):
            change = integral = 0.0
            if durations[i] > 0:
                integral = integrals[path, i]
                own_noise = math.sqrt((1 - rho**2) * integral) * rng.standard_normal()
                change = mu * durations[i] + rho * shocks[path, i] + own_noise
            levels[i + 1, 0, path] = levels[i, 0, path] + change
            levels[i + 1, 1, path] = levels[i, 1, path] + (change - integral / 2)
            levels[i + 1, 2, path] = levels[i, 2, path] + integral


@kernel
def _collect(
    levels: Floats, windows: Ints, points: Ints, J: int, open_windows: Floats, held: Floats
) -> tuple[Floats, Floats]:
    """The sum of squares, the return, the log price and the integral of V of the windows that end.

    Also their single returns, if `held` has room for those of the open windows. Updates the last two.
    """
    at_start, at_last_point, running, integral_at_start = (
        open_windows[0],
        open_windows[1],
        open_windows[2],
        open_windows[3],
    )
    paths, ending = levels.shape[2], np.sum(points == J)
    sums, singles = np.empty((4, paths, ending)), np.empty((paths, ending, held.shape[2]))
    done = 0
    for i in range(points.size):
        slot = windows[i] % len(running)
        for path in range(paths):
            if points[i] == 0:
                at_start[slot, path], running[slot, path] = levels[i, 0, path], 0.0
                integral_at_start[slot, path] = levels[i, 2, path]
            else:
                r = levels[i, 0, path] - at_last_point[slot, path]
                running[slot, path] += r**2
                if held.shape[2]:
                    held[slot, path, points[i] - 1] = r
            at_last_point[slot, path] = levels[i, 0, path]
        if points[i] == J:
            for path in range(paths):
                sums[0, path, done] = running[slot, path]
                sums[1, path, done] = levels[i, 0, path] - at_start[slot, path]
                sums[2, path, done] = levels[i, 1, path]
                sums[3, path, done] = levels[i, 2, path] - integral_at_start[slot, path]
                for n in range(held.shape[2]):
                    singles[path, done, n] = held[slot, path, n]
            done += 1
    return sums, singles
