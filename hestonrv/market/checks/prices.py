"""Checks that prices are fresh and fine enough to measure variance. Each gives a warning, or None."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hestonrv._arrays import Floats, Ints
from hestonrv._durations import DAY, duration_text
from hestonrv.errors import HestonWarning
from hestonrv.market.checks.smoothing import moving_average
from hestonrv.market.exceptions import StalePriceWarning
from hestonrv.market.prepare.realized import RealizedSeries
from hestonrv.market.prepare.signature import Signature
from hestonrv.reading import PriceSeries

_STALE_SHARE = 0.25  # liquid markets have under 0.15, night hours included
_ZERO_CHANCE = 0.39  # times the tick over a move's deviation, if that is small: the normal density at 0
_STRETCHES, _STRETCH_ROWS = 40, (100, 20_000)  # the tick is found stretch by stretch, as levels change
_FEWEST_MOVES = 5
_ON_GRID = 0.8  # the share of moves that must be whole ticks
_ROUNDING_SHARE = 0.05  # of the variance: a change of theta that is worth a warning
_COARSE_SHARE = 0.2  # of a stretch's variance: the tick is then about the size of the usual move


class _Rounding(NamedTuple):
    """For each window: its stretch of the prices, the relative tick, and the variance of one return."""

    stretch: Ints
    tick: Floats
    variance: Floats
    starts: NDArray[np.datetime64]  # of the stretches

    def zero_share(self) -> float:
        """About the share of zero returns that the tick explains, as it does when the market is calm."""
        squared_ticks = self.variance / np.where(self.tick > 0, self.tick, 1) ** 2
        often, seldom = 1 - squared_ticks, _ZERO_CHANCE / np.sqrt(np.maximum(squared_ticks, 0.5))
        return float(np.mean(np.maximum(often, seldom) * (self.tick > 0)))


def data_warnings(
    prices: PriceSeries, series: RealizedSeries, signature: Signature | None
) -> list[HestonWarning]:
    """What is wrong with the values that Y was made from."""
    if prices.realized is not None:
        found = moving_average(series.y)
    else:  # a coarse tick also leaves prices unchanged, and is the cause to name
        rounding = _rounding(prices, series)
        found = _coarse(rounding) or _stale(series, rounding, signature.step if signature else DAY)
    return [found] if found else []


def _rounding(prices: PriceSeries, series: RealizedSeries) -> _Rounding:
    fewest, most = _STRETCH_ROWS
    stretches = np.clip(len(prices.time) // fewest, 1, _STRETCHES)
    edges = np.linspace(0, len(prices.time), stretches + 1, dtype=int)
    ticks = np.zeros(stretches)
    if not prices.from_returns:
        ticks[:] = [_relative_tick(prices.price[a:b][:most]) for a, b in pairwise(edges)]
    starts = prices.time[edges[:-1]].astype("M8[D]")
    present = ~np.isnan(series.y)
    stretch = (np.searchsorted(starts, series.time[present].astype("M8[D]"), "right") - 1).clip(min=0)
    variance = series.y[present] * series.eps / series.scale / (series.J or 1)
    return _Rounding(stretch, ticks[stretch], variance, starts)


def _stale(series: RealizedSeries, rounding: _Rounding, step: int) -> HestonWarning | None:
    """Prices that often do not move from one sampled time to the next, `step` later."""
    if series.zero_share < max(_STALE_SHARE, rounding.zero_share() + _STALE_SHARE / 2):
        return None
    return StalePriceWarning(
        f"Prices are stale: in {series.zero_share:.0%} of the steps of {duration_text(step)} the price is "
        "unchanged, as when a market is thin or gaps are filled with the last price. Y rests on the moves "
        "that are left, so kappa and gamma are less sure than the number of rows suggests."
    )


def _coarse(rounding: _Rounding) -> HestonWarning | None:
    """Rounding to a tick adds tick^2 / 6 to the variance of each return, and at most all of it."""
    stretch, tick, _, starts = rounding
    variance = np.bincount(stretch, rounding.variance)[stretch] / np.bincount(stretch)[stretch]
    added = np.minimum(tick**2 / 6, variance)
    coarse = added > _COARSE_SHARE * np.maximum(variance, variance.mean())  # a calm alone is no flaw
    share = added.sum() / (variance.sum() or 1)
    if max(share, coarse.mean()) < _ROUNDING_SHARE:
        return None
    fine_from = stretch[added > _ROUNDING_SHARE * variance][-1] + 1
    remedy = "Use prices with more digits"
    if fine_from < len(starts) * 3 / 4:
        remedy += f", or the later ones with --from {starts[fine_from]}"
    worst = int(tick.argmax())
    return StalePriceWarning(
        f"Prices are coarsely rounded: from {starts[stretch[worst]]} the tick is {tick[worst]:.2%} of the "
        f"price, and the usual move {math.sqrt(variance[worst]):.2%}. Rounding makes about {share:.0%} of "
        f"all the variance, so theta is too high, and it blurs kappa and gamma. {remedy}."
    )


def _relative_tick(price: Floats) -> float:
    """The step of the grid that these prices lie on, over their level; 0 if they lie on none."""
    price = price[(price > 0) & np.isfinite(price)]
    moves = np.abs(np.diff(price))
    moves = moves[moves > 0]
    if len(moves) < _FEWEST_MOVES:
        return 0.0
    tick = np.quantile(moves, 0.1, method="lower")  # not the least: a few prints fall between the ticks
    whole = np.abs(moves / tick - np.rint(moves / tick)) < 0.1
    return float(tick * np.sqrt(np.mean(price**-2.0))) if whole.mean() > _ON_GRID else 0.0
