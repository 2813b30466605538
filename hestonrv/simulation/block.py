"""The default scheme, whose cost does not depend on J.

V jumps between windows by its exact transition. A window is cut into equal blocks, as few as the model
allows, and each block's squared returns are drawn as one sum (see `block_draws`). Where J is smaller than the
count of blocks, a return spans several blocks instead.

The path of V needs neither J nor rho, so cases that differ only in these share it if their blocks are alike.
"""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hestonrv._arrays import Floats
from hestonrv.errors import HestonError
from hestonrv.simulation.block_draws import JUMP, draw_returns, draw_variance, longest_block
from hestonrv.simulation.grid import stream_on_grid
from hestonrv.simulation.scheme import (
    SEGMENT_SIZE,
    Case,
    Increments,
    Segment,
    initial_variance,
    refuse_unsupported,
)
from hestonrv.simulation.streams import generator, keyed_as
from hestonrv.simulation.tiles import Tiling, join_tiles, tile

_MOST_BLOCKS_A_WINDOW = 1_000_000
_SETTLING_TIME = 3  # in units of 1/kappa: by then V has all but forgotten v0


class _Stage(NamedTuple):
    """Consecutive windows that are cut alike."""

    windows: int
    intervals: int  # in a window; each holds m = J / intervals returns
    blocks: int  # in an interval; above 1 only if m = 1


keyed_as(_Stage, "_Stage", "windows", "intervals", "blocks")


@dataclass(frozen=True)
class Block:
    """Overlapping windows are summed from disjoint tiles if their grids line up, else followed one by one."""

    @classmethod
    def with_step(cls, dt: float | None) -> "Block":
        if dt is not None:
            raise HestonError("dt is for the euler scheme: the block scheme takes its step from the model")
        return cls()

    def path_key(self, case: Case) -> Hashable:
        if not (tiling := tile(case)):
            return case
        model, sampling = tiling.tiles
        return replace(model, rho=0.0, mu=0.0), replace(sampling, J=1), _stages(tiling.tiles), tiling.shape

    def steps(self, case: Case) -> float:
        if not (tiling := tile(case)):
            span = case.sampling.eps + case.sampling.N * case.sampling.delta
            return case.sampling.N * case.sampling.J + span / longest_block(case.model, case.sampling.eps)
        return sum(stage.windows * (1 + stage.intervals * stage.blocks) for stage in _stages(tiling.tiles))

    def cost(self, case: Case) -> float:
        return 35e-9 * self.steps(case)

    def stream(
        self, cases: Sequence[Case], paths: int, seed: Hashable, priced: bool = False
    ) -> Iterator[list[Segment]]:
        for case in cases:
            refuse_unsupported(case)
        seed = seed, self.path_key(cases[0])
        tilings: list[Tiling] = [tiling for case in cases if (tiling := tile(case))]
        if not tilings:
            return ([segment] * len(cases) for segment in _stream_unaligned(cases[0], paths, seed))
        tiles = _stream_disjoint([tiling.tiles for tiling in tilings], paths, seed, priced)
        return join_tiles(tiles, *tilings[0].shape) if cases[0].sampling.overlaps else tiles


def _stages(case: Case) -> tuple[_Stage, ...]:
    """While V rises from a low v0 it needs shorter blocks than later."""
    model, sampling = case
    early = min(sampling.N, math.ceil(_SETTLING_TIME / (model.kappa * sampling.delta)))
    stages = []
    for skipped, windows in ((0, early), (early, sampling.N - early)):
        longest = longest_block(model, sampling.first_end + skipped * sampling.delta)
        if sampling.eps > _MOST_BLOCKS_A_WINDOW * longest:
            raise HestonError(
                f"eps = {sampling.eps:g} is too long for this model, whose variance changes within "
                f"{longest:.2g}. Check that eps, kappa and gamma are in the same unit of time."
            )
        blocks = math.ceil(sampling.eps / longest)
        intervals = min(blocks, sampling.J)
        stages.append(_Stage(windows, intervals, math.ceil(blocks / intervals)))
    return tuple(stage for stage in stages if stage.windows)


def _stream_disjoint(cases: list[Case], paths: int, seed: Hashable, priced: bool) -> Iterator[list[Segment]]:
    model, sampling = cases[0]
    rng = generator(seed)
    return_rngs = [generator(seed, case) for case in cases]
    v = initial_variance(model, paths, rng)
    log_prices = np.zeros((len(cases), paths))
    gap = sampling.delta - sampling.eps
    # Only the price needs what happens between windows.
    priced_gap = gap if priced else 0.0
    gap_blocks = math.ceil(gap / longest_block(model, sampling.delta)) if priced else JUMP
    for stage in _stages(cases[0]):
        h = sampling.eps / stage.intervals
        durations = np.array([gap] + [h] * stage.intervals)
        blocks = np.array([gap_blocks] + [stage.blocks] * stage.intervals)
        size = max(1, SEGMENT_SIZE // (paths * max(durations.size, int(blocks.sum()))))
        for done in range(0, stage.windows, size):
            variance = draw_variance(rng, model, v, durations, blocks, min(size, stage.windows - done))
            at_ends = np.ascontiguousarray(variance.v[:, stage.intervals :: durations.size])
            yield [
                Segment(
                    at_ends, *draw_returns(own_rng, case, variance, stage.intervals, priced_gap, log_price)
                )
                for case, own_rng, log_price in zip(cases, return_rngs, log_prices, strict=True)
            ]


def _stream_unaligned(case: Case, paths: int, seed: Hashable) -> Iterator[Segment]:
    rng = generator(seed)

    def advance(v: Floats, time: float, durations: Floats) -> Increments:
        longest = longest_block(case.model, max(time, case.sampling.eps))
        return draw_variance(rng, case.model, v, durations, np.ceil(durations / longest).astype(np.int64))

    return stream_on_grid(case, paths, rng, advance)
