"""The default scheme, whose cost does not depend on J unless single returns are needed.

V jumps between windows by its exact transition. A window is cut into equal blocks, as few as the model
allows, and each block's squared returns are drawn as one sum (see `block_draws`). Where J is smaller than the
count of blocks, a return spans several blocks instead.

The path of V needs neither J nor rho, so cases that differ only in these share it if their blocks are alike.
Jumps, noise and the measure are added to these draws (see `block_returns`), and change none of them.
"""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hestonrv._arrays import Floats
from hestonrv.errors import HestonError
from hestonrv.measures import MEASURES
from hestonrv.simulation.block_draws import JUMP, add_by_window, draw_returns, draw_variance, longest_block
from hestonrv.simulation.block_returns import Observer
from hestonrv.simulation.frictions import noise_cost
from hestonrv.simulation.grid import grid_cost, stream_on_grid
from hestonrv.simulation.measuring import check_measurable, measuring_cost, needs_single_returns
from hestonrv.simulation.scheme import (
    PRICE0,
    SEGMENT_SIZE,
    Case,
    FactorState,
    Increments,
    Segment,
    start_factors,
)
from hestonrv.simulation.streams import generator, keyed_as
from hestonrv.simulation.tiles import Tiling, join_tiles, tile

_SECONDS_A_STEP, _SECONDS_A_TILE, _SECONDS_A_RETURN = 35e-9, 60e-9, 6e-9  # of CPU, as measured
_MOST_BLOCKS_A_WINDOW = 1_000_000  # they are held in memory, and so many are a slip in the units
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
            return case.unmeasured
        noise = case.model.noise
        # Noise makes the steps, and so the batches, depend on J. Rounding needs V between the windows.
        return _variance_key(tiling), (case.sampling.J, bool(noise.tick)) if noise else None

    def steps(self, case: Case) -> float:
        """The measure has no part in them, or it would change the batches and so the prices."""
        check_measurable(case)
        tiling = tile(case)
        return _block_steps(case) + (_returns(tiling) if tiling and case.model.noise else 0)

    def cost(self, case: Case, *others: Case) -> float:
        cases = [case, *others]
        return sum(map(_drawing_cost, _by_prices(cases).values())) + measuring_cost(cases)

    def stream(
        self, cases: Sequence[Case], paths: int, seed: Hashable, priced: bool = False, price0: float = PRICE0
    ) -> Iterator[list[Segment]]:
        for case in cases:
            check_measurable(case)
        if not (tiling := tile(cases[0])):
            return _stream_unaligned(cases, paths, (seed, cases[0]), price0)
        priced = priced or _rounds(cases[0])
        tiles = _stream_tiles(cases, tiling.tiles, paths, (seed, _variance_key(tiling)), priced, price0)
        if not cases[0].sampling.overlaps:
            return tiles
        summed = [MEASURES[case.sampling.measure].sum_of_squares for case in cases]
        return join_tiles(tiles, *tiling.shape, summed)


def _variance_key(tiling: Tiling) -> Hashable:
    model, sampling = tiling.tiles.unmeasured
    second = model.second and replace(model.second, rho=0.0)
    model = replace(model, rho=0.0, mu=0.0, jumps=None, noise=None, second=second)
    return model, replace(sampling, J=1), _stages(tiling.tiles), tiling.shape


def _by_prices(cases: Sequence[Case]) -> dict[Case, list[Case]]:
    groups: dict[Case, list[Case]] = {}
    for case in cases:
        groups.setdefault(case.unmeasured, []).append(case)
    return groups


def _drawing_cost(alike: list[Case]) -> float:
    """For the prices that these cases share."""
    seconds = _SECONDS_A_STEP * _block_steps(alike[0])
    if not (tiling := tile(alike[0])):
        return seconds + grid_cost(alike[0])
    model, tiles = tiling.tiles
    if singles := any(map(needs_single_returns, alike)):
        seconds += (_SECONDS_A_RETURN + noise_cost(model)) * _returns(tiling)
    if model.jumps:
        seconds += _SECONDS_A_STEP * model.jumps.rate * tiles.eps * tiles.N
    return seconds + _SECONDS_A_TILE * tiles.N * bool(singles or model.jumps)


def _rounds(case: Case) -> bool:
    return bool(case.model.noise and case.model.noise.tick)


def _returns(tiling: Tiling) -> int:
    return tiling.tiles.sampling.N * tiling.tiles.sampling.J


def _block_steps(case: Case) -> float:
    model, sampling = case
    if tiling := tile(case):
        steps: float = sum(
            each.windows * (1 + each.intervals * each.blocks) for each in _stages(tiling.tiles)
        )
        if _rounds(case) and sampling.delta > sampling.eps:
            steps += sampling.N * (sampling.delta - sampling.eps) / longest_block(model, sampling.delta)
    else:
        span = sampling.eps + sampling.N * sampling.delta
        steps = sampling.N * sampling.J + span / longest_block(model, sampling.eps)
    return steps * len(model.factors)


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


def _stream_tiles(
    cases: Sequence[Case], tiles: Case, paths: int, seed: Hashable, priced: bool, price0: float
) -> Iterator[list[Segment]]:
    model, sampling = tiles
    factors = start_factors(model, paths, seed)
    gap = sampling.delta - sampling.eps
    # Only the price needs what happens between windows.
    gap_blocks = math.ceil(gap / longest_block(model, sampling.delta)) if priced else JUMP
    drawers = [_PriceStream(alike, paths, seed, gap * priced, price0) for alike in _by_prices(cases).values()]
    for stage in _stages(tiles):
        h = sampling.eps / stage.intervals
        durations = np.array([gap] + [h] * stage.intervals)
        blocks = np.array([gap_blocks] + [stage.blocks] * stage.intervals)
        size = max(1, SEGMENT_SIZE // (paths * max(durations.size, int(blocks.sum()))))
        for done in range(0, stage.windows, size):
            windows = min(size, stage.windows - done)
            drawn = [draw_variance(rng, factor, v, durations, blocks, windows) for factor, rng, v in factors]
            v, mean_v = np.zeros((2, paths, windows))
            for each in drawn:
                add_by_window(each, stage.intervals, sampling.eps, v, mean_v)
            segments: dict[Case, Segment] = {}
            for drawer in drawers:
                segments |= drawer.draw(drawn, stage.intervals, v, mean_v)
            yield [segments[case] for case in cases]


class _PriceStream:
    """The prices of cases that differ only in their measure, given the variance."""

    def __init__(self, cases: list[Case], paths: int, seed: Hashable, gap: float, price0: float) -> None:
        tiling = tile(cases[0])
        assert tiling
        self._cases, self._tiles, self._gap = cases, tiling.tiles, gap
        self._rng, self._log_price = generator(seed, tiling.tiles), np.zeros(paths)
        self._observer = None
        if cases[0].model.jumps or any(map(needs_single_returns, cases)):
            self._observer = Observer(cases, tiling, paths, (seed, tiling.tiles), gap, price0)

    def draw(
        self, factors: list[Increments], intervals: int, v: Floats, mean_v: Floats
    ) -> dict[Case, Segment]:
        blocks = np.empty((*(v.shape if self._observer else (0, 0)), intervals, 3))
        drawn = draw_returns(self._rng, self._tiles, factors, intervals, self._gap, self._log_price, blocks)
        segment = Segment(v, *drawn, mean_v)
        segment, found = self._observer.observe(segment, blocks) if self._observer else (segment, {})
        return {case: segment._replace(y=found.get(case.sampling.measure, segment.y)) for case in self._cases}


def _stream_unaligned(
    cases: Sequence[Case], paths: int, seed: Hashable, price0: float
) -> Iterator[list[Segment]]:
    def advance(factor: FactorState, time: float, durations: Floats) -> Increments:
        model, rng, v = factor
        longest = longest_block(model, max(time, cases[0].sampling.eps))
        return draw_variance(rng, model, v, durations, np.ceil(durations / longest).astype(np.int64))

    return stream_on_grid(cases, paths, (seed,), advance, price0)
