"""Overlapping windows as sums of disjoint tiles, which is exact when delta is a whole number of returns."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hestonrv._validation import TIME_TOLERANCE
from hestonrv.model import Sampling
from hestonrv.simulation.scheme import Case, Segment

_MOST_TILES_A_WINDOW = 10_000  # a window's tiles are held in memory


class Tiling(NamedTuple):
    """Disjoint windows from which those of a case are made."""

    tiles: Case
    shape: tuple[int, int]  # tiles in a window, and tiles from one window's end to the next one's


def tile(case: Case) -> Tiling | None:
    """The longest tiles that serve, or None if the windows' grids do not line up."""
    model, sampling = case
    if not sampling.overlaps:
        return Tiling(case, (1, 1))
    stride = sampling.delta * sampling.J / sampling.eps
    returns = math.gcd(sampling.J, round(stride))
    length, step = sampling.J // returns, round(stride) // returns
    if not math.isclose(stride, round(stride), rel_tol=TIME_TOLERANCE) or length > _MOST_TILES_A_WINDOW:
        return None
    eps = sampling.eps / length
    return Tiling(Case(model, Sampling(eps, returns, length + (sampling.N - 1) * step, eps)), (length, step))


def join_tiles(
    stream: Iterator[list[Segment]], length: int, step: int, summed: list[bool]
) -> Iterator[list[Segment]]:
    """Turn segments of tiles into segments of windows. A Y that is not `summed` stands at its last tile."""
    pending = None  # by case, field, path and tile
    for segments in stream:
        pending = np.array(segments) if pending is None else np.concatenate([pending, segments], axis=-1)
        if pending.shape[-1] >= length:
            windows = sliding_window_view(pending, length, axis=-1)[..., ::step, :]
            yield [
                Segment(
                    v[..., -1].copy(),
                    y.mean(-1) if is_sum else y[..., -1].copy(),
                    returns.sum(-1),
                    log_price[..., -1].copy(),
                    mean_v.mean(-1),
                )
                for (v, y, returns, log_price, mean_v), is_sum in zip(windows, summed, strict=True)
            ]
            pending = pending[..., windows.shape[-2] * step :]
