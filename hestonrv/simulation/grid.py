"""Realized variance from a path that visits every observation time of every window.

Windows may overlap, and their grids need not line up. A scheme supplies the variance between consecutive
times; this module draws the returns and sums their squares.
"""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from hestonrv._arrays import Floats, Ints
from hestonrv._jit import kernel
from hestonrv.model import Sampling
from hestonrv.simulation.scheme import SEGMENT_SIZE, Case, Increments, Segment, initial_variance

# (V of each path, updated in place; the time reached; the durations to go through) -> the variance over them
Advance = Callable[[Floats, float, Floats], Increments]

_SAME_TIME = 1e-7  # as a share of the time between two observations of one window


def stream_on_grid(case: Case, paths: int, rng: np.random.Generator, advance: Advance) -> Iterator[Segment]:
    """The segments of a batch of paths."""
    model, sampling = case
    v = initial_variance(model, paths, rng)
    levels = np.zeros((2, paths))  # R and the log price
    # An open window remembers R at its start, R at its last point, and its sum of squares.
    open_windows = np.zeros((3, min(sampling.N, math.ceil(sampling.eps / sampling.delta) + 2), paths))
    time = 0.0
    for durations, windows, points in _observations(sampling, max(1, SEGMENT_SIZE // paths)):
        ends = points == sampling.J
        variance = advance(v, time, durations)
        squares, returns, log_price = _observe(
            rng, model.mu, model.rho, durations, windows, points, ends, variance, levels, open_windows
        )
        time += float(durations.sum())
        if ends.any():
            yield Segment(variance.v[:, ends].copy(order="C"), squares / sampling.eps, returns, log_price)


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
def _observe(
    rng: np.random.Generator,
    mu: float,
    rho: float,
    durations: Floats,
    windows: Ints,
    points: Ints,
    ends: NDArray[np.bool_],
    variance: Increments,
    levels: Floats,
    open_windows: Floats,
) -> tuple[Floats, Floats, Floats]:
    """The sum of squares, the return and the log price of the windows that end. Updates the last two."""
    _, integrals, shocks = variance
    level, log_price = levels[0], levels[1]
    at_start, at_last_point, running = open_windows[0], open_windows[1], open_windows[2]
    squares, returns, log_prices = np.empty((3, level.size, ends.sum()))
    done = 0
    for i in range(durations.size):
        slot = windows[i] % len(running)
        for path in range(level.size if durations[i] > 0 else 0):
            own_noise = math.sqrt((1 - rho**2) * integrals[path, i]) * rng.standard_normal()
            change = mu * durations[i] + rho * shocks[path, i] + own_noise
            level[path] += change
            log_price[path] += change - integrals[path, i] / 2
        for path in range(level.size):
            if points[i] == 0:
                at_start[slot, path], running[slot, path] = level[path], 0.0
            else:
                running[slot, path] += (level[path] - at_last_point[slot, path]) ** 2
            at_last_point[slot, path] = level[path]
        if ends[i]:
            for path in range(level.size):
                squares[path, done] = running[slot, path]
                returns[path, done] = level[path] - at_start[slot, path]
                log_prices[path, done] = log_price[path]
            done += 1
    return squares, returns, log_prices
