"""The block scheme's single returns, for jumps, noise and the measures that need them.

Given their sum and their sum of squares, a block's normal returns are uniform on a sphere. They are drawn so,
which leaves both sums as they were: plain rv is the same whether single returns are drawn or not. A return
that holds a jump is drawn first, alone, from its marginal law on that sphere, so jumps cost nothing in J.

Where a block's count of returns is not whole, the window is cut into groups of whole returns with the blocks'
variances. These are drawn, then shifted and scaled together to the window's two sums.
"""

import math
from collections.abc import Hashable, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hestonrv._arrays import Floats, Ints
from hestonrv._jit import kernel
from hestonrv.model import Jumps
from hestonrv.simulation.frictions import draw_errors, draw_jumps
from hestonrv.simulation.measuring import learnt_measure, measured, needs_single_returns, pieces
from hestonrv.simulation.scheme import Case, Segment
from hestonrv.simulation.stopping import checkpoint
from hestonrv.simulation.streams import generator
from hestonrv.simulation.tiles import Tiling


class Observer:
    """Turns the diffusion's tiles into what is observed, for cases that differ only in their measure.

    A measure that is no sum over tiles is given in the column of its window's last tile.
    """

    def __init__(
        self, cases: Sequence[Case], tiling: Tiling, paths: int, seed: Hashable, gap: float, price0: float
    ) -> None:
        (self._model, self._tiles), (self._length, self._step) = tiling
        self._jumps = self._model.jumps or Jumps(0, 0, 0)
        self._gap, self._price0 = gap, price0
        self._rngs = {use: generator(seed, use) for use in ("jumps", "gaps", "returns", "noise")}
        self._measures = [
            learnt_measure(case, price0) for case in dict.fromkeys(cases) if needs_single_returns(case)
        ]
        needs_whole_windows = any(not measure.sum_of_squares for measure in self._measures)
        self._held = np.zeros((paths, (self._length - 1) * self._tiles.J * needs_whole_windows))
        self._jumped, self._error = np.zeros((2, paths))  # of each path, at its last observation
        self._done = 0

    def observe(self, diffusion: Segment, blocks: Floats) -> tuple[Segment, dict[str, Floats]]:
        """The next tiles as observed, and Y by each measure that needs single returns.

        `blocks` has each block's return, sum of squares and integral of V, by path, tile and block.
        """
        v, y, returns, log_price, mean_v = diffusion
        (paths, tiles), jumps, eps = y.shape, self._jumps, self._tiles.eps
        J = self._tiles.J if self._measures else 0
        law = jumps.rate * eps / self._tiles.J, jumps.mean, jumps.sd
        before = draw_jumps(self._rngs["gaps"], jumps, np.full(y.shape, self._gap)) if self._gap else 0 * y
        found = {measure.name: np.zeros(y.shape) for measure in self._measures}
        for piece in pieces(paths, tiles, max(J, blocks.shape[2], jumps.rate * eps), self._length - 1):
            checkpoint()
            rows, columns = piece
            singles = np.empty((*y[piece].shape, J))
            jumped, squares = _spread(
                self._rngs["jumps"], self._rngs["returns"], blocks[piece], self._tiles.J, law, singles
            )
            so_far = self._jumped[rows, None] + (before[piece] + jumped).cumsum(axis=1)
            self._jumped[rows] = so_far[:, -1]
            y[piece] = np.maximum(y[piece] + squares / eps, 0)
            returns[piece] += jumped
            log_price[piece] += so_far
            first = self._done + columns.start
            if self._model.noise:
                errors = self._errors(rows, first, singles, log_price[piece], eps * mean_v[piece])
                singles += np.diff(errors)
                returns[piece] += errors[..., -1] - errors[..., 0]
                log_price[piece] += errors[..., -1]
            self._measure(rows, first, singles, [each[piece] for each in found.values()])
        self._done += tiles
        return Segment(v, y, returns, log_price, mean_v), found

    def _errors(self, rows: slice, first: int, singles: Floats, ends: Floats, integrals: Floats) -> Floats:
        """At the J + 1 points of each tile. Tiles that meet see one price there."""
        assert self._model.noise
        paths, tiles, J = singles.shape
        log_prices = np.broadcast_to(0.0, (paths, tiles, J + 1))
        if self._model.noise.tick:
            log_prices = np.zeros(log_prices.shape)
            np.cumsum(singles - integrals[..., None] / (2 * J), axis=-1, out=log_prices[..., 1:])
            log_prices += (ends - log_prices[..., -1])[..., None]
        errors = draw_errors(self._rngs["noise"], self._model.noise, log_prices, self._price0)
        if self._tiles.delta == self._tiles.eps:
            errors[:, 1:, 0] = errors[:, :-1, -1]
            if first:
                errors[:, 0, 0] = self._error[rows]
            self._error[rows] = errors[:, -1, -1]
        return errors

    def _measure(self, rows: slice, first: int, singles: Floats, results: list[Floats]) -> None:
        paths, tiles, J = singles.shape
        windows, ends = singles, slice(None)
        if self._held.size:
            joined = np.hstack([self._held[rows], singles.reshape(paths, -1)])
            self._held[rows] = joined[:, tiles * J :]
            wait = self._length - 1 - first
            ends = slice(max(wait, wait % self._step), None, self._step)
            windows = sliding_window_view(joined, self._length * J, axis=1)[:, ::J][:, ends]
        for measure, y in zip(self._measures, results, strict=True):
            if measure.sum_of_squares:
                y[:] = measured(measure, singles, self._tiles.eps)
            else:
                y[:, ends] = measured(measure, windows, self._length * self._tiles.eps)


@kernel
def _spread(
    rng: np.random.Generator,
    singles_rng: np.random.Generator,
    blocks: Floats,
    J: int,
    law: tuple[float, float, float],
    singles: Floats,
) -> tuple[Floats, Floats]:
    """The sum of each tile's jumps, and what they add to its squares. Fills `singles` if that has room.

    The `law` of the jumps is their mean count in a return, their mean and their spread.
    """
    chance, mean, sd = law
    paths, tiles, count, _ = blocks.shape
    jumped, squares = np.zeros((2, paths, tiles))
    edges = np.arange(count + 1) * J // count
    # Of each group's returns that are not yet drawn: their count, their mean, and their squares about it.
    left, centre, scatter = np.empty(count, np.int64), np.empty(count), np.empty(count)
    normals = np.empty(min(singles.shape[2], J // count + 1))
    for path in range(paths):
        for tile in range(tiles):
            _group(rng, blocks[path, tile], edges, left, centre, scatter)
            out = singles[path, tile]
            out[:] = np.nan
            place, group = rng.standard_exponential() / chance if chance else np.inf, 0
            while place < J:
                index, size = int(place), 0.0
                while place < index + 1:
                    size += mean + sd * rng.standard_normal()
                    place += rng.standard_exponential() / chance
                while index >= edges[group + 1]:
                    group += 1
                r = _take_one(rng, group, left, centre, scatter)
                jumped[path, tile] += size
                squares[path, tile] += size * (size + 2 * r)
                if out.size:
                    out[index] = r + size
            for group in range(count if out.size else 0):
                rest = out[edges[group] : edges[group + 1]]
                _take_rest(singles_rng, normals[: left[group]], centre[group], scatter[group], rest)
    return jumped, squares


@kernel
def _group(
    rng: np.random.Generator, blocks: Floats, edges: Ints, left: Ints, centre: Floats, scatter: Floats
) -> None:
    """Describe the groups of one tile, from its blocks."""
    J, count = edges[-1], len(blocks)
    m = J / count
    total = squares = drawn_total = drawn_squares = 0.0
    for i in range(count):
        r, own_squares, integral = blocks[i, 0], blocks[i, 1], blocks[i, 2]
        left[i] = n = edges[i + 1] - edges[i]
        if n == m:
            centre[i], scatter[i] = r / m, max(own_squares - r**2 / m, 0.0)
        else:  # afresh: groups made from r would be correlated with the sums that they are then scaled to
            centre[i] = math.sqrt(integral / (m * n)) * rng.standard_normal()
            scatter[i] = integral / m * 2 * rng.standard_gamma((n - 1) / 2) if n > 1 else 0.0
        total, squares = total + r, squares + own_squares
        drawn_total, drawn_squares = (
            drawn_total + n * centre[i],
            drawn_squares + n * centre[i] ** 2 + scatter[i],
        )
    if J % count:
        drawn_scatter = drawn_squares - drawn_total**2 / J
        ratio = max(squares - total**2 / J, 0.0) / drawn_scatter if drawn_scatter > 0 else 0.0
        for i in range(count):
            centre[i] = total / J + math.sqrt(ratio) * (centre[i] - drawn_total / J)
            scatter[i] *= ratio


@kernel
def _take_one(rng: np.random.Generator, group: int, left: Ints, centre: Floats, scatter: Floats) -> float:
    """Draw one of a group's returns, and describe the rest. Its share of the scatter has a beta law."""
    n, r = left[group], centre[group]
    left[group] -= 1
    if n == 1:
        return float(r)
    z = rng.standard_normal()
    others = 2 * rng.standard_gamma((n - 2) / 2) if n > 2 else 0.0
    share = z**2 / (z**2 + others)
    offset = math.copysign(math.sqrt(share * scatter[group] * (n - 1) / n), z)
    centre[group] -= offset / (n - 1)
    scatter[group] *= 1 - share
    return float(r + offset)


@kernel
def _take_rest(rng: np.random.Generator, normals: Floats, centre: float, scatter: float, out: Floats) -> None:
    """Fill the places of `out` that are NaN, for which there are as many `normals`."""
    total = squares = 0.0
    for i in range(normals.size):
        normals[i] = rng.standard_normal()
        z = normals[i] - normals[0]  # or the scatter of two that are close would be lost in rounding
        total, squares = total + z, squares + z**2
    mean = total / max(normals.size, 1)
    own_scatter = squares - mean * total
    scale = math.sqrt(scatter / own_scatter) if own_scatter > 0 else 0.0
    middle, used = mean + normals[0] if normals.size else 0.0, 0
    for i in range(out.size):
        if np.isnan(out[i]):
            out[i] = centre + scale * (normals[used] - middle)
            used += 1
