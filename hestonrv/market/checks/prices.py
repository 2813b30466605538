"""Checks that prices are prices, and fine enough to measure variance. Each gives a warning, or None."""

import math
import re
from itertools import pairwise

import numpy as np

from hestonrv._arrays import Floats
from hestonrv._durations import DAY, duration_text
from hestonrv.errors import HestonWarning
from hestonrv.market.checks.smoothing import moving_average
from hestonrv.market.exceptions import SeriesKindWarning, StalePriceWarning
from hestonrv.market.prepare.realized import RealizedSeries
from hestonrv.market.prepare.signature import Signature
from hestonrv.reading import PriceSeries

_INDEX_NAMES = re.compile(r"(?<![a-z])(v?vix(cls)?|vx[dno]|v2tx|vstoxx|vdax|ovx|gvz|rvx)(?![a-z])", re.I)
_INDEX_LEVELS = (9, 60)  # the median of an index that is quoted in percent
_INDEX_VOLATILITY = 0.65  # a year; the VIX's own is over 0.7 in stretches of 600 days
# A random walk's variance about its mean is 1/6 of the sum of its squared steps on average. These are the
# shares that one walk in 20, and one in 10,000, stays below (the Cramér-von Mises law).
_RARE_SPREAD, _UNHEARD_OF_SPREAD = 0.0366, 0.0125
_SPLIT_SIZED = 0.5  # a fall of the log price that is more likely a split than a move
_BOUNCE = 0.4  # with less of the daily variance left in weekly steps, it is noise that comes back
_FEWEST_CLOSES = 100

_STALE_SHARE = 0.25  # liquid markets have under 0.15, night hours included
_STRETCHES, _STRETCH_ROWS = 40, (100, 20_000)  # the tick is found stretch by stretch, as levels change
_FEWEST_MOVES = 5
_ON_GRID = 0.8  # the share of moves that must be whole ticks
_ROUNDING_SHARE = 0.05  # of the variance: a change of theta that is worth a warning
_COARSE_SHARE = 0.2  # of a stretch's variance: the tick is then about the size of the usual move


def data_warnings(
    prices: PriceSeries, series: RealizedSeries, signature: Signature | None
) -> list[HestonWarning]:
    """What is wrong with the values that Y was made from."""
    if prices.realized is not None:
        found = moving_average(series.y)
    else:  # a coarse tick also leaves prices unchanged, and is the cause to name
        found = _coarse(prices, series) or _stale(series, signature.step if signature else DAY)
    return [found] if found else []


def volatility_index(prices: PriceSeries) -> HestonWarning | None:
    """A volatility index moves more than almost any asset, and yet never gets far."""
    if prices.realized is not None or prices.from_returns:
        return None
    time = prices.time.view(np.int64)
    rows = np.unique(np.searchsorted(time, np.arange(time[0] // DAY + 1, time[-1] // DAY + 2) * DAY)) - 1
    rows = rows[(prices.price[rows] > 0) & np.isfinite(prices.price[rows])]
    if len(rows) < _FEWEST_CLOSES:
        return None
    closes, steps = prices.price[rows], np.diff(np.log(prices.price[rows]))
    steps[steps < -_SPLIT_SIZED] = 0
    level, squares = np.cumsum(steps), float(steps @ steps)
    volatility = math.sqrt(squares * 365 * DAY / float(time[rows[-1]] - time[rows[0]]))
    if volatility < _INDEX_VOLATILITY or np.var(level[5:] - level[:-5]) < _BOUNCE * 5 * steps.var():
        return None
    in_range = _INDEX_LEVELS[0] < np.median(closes) < _INDEX_LEVELS[1]
    named = in_range and _INDEX_NAMES.search(f"{prices.name} {prices.price_column}")
    if not named and level.var() > squares * (_RARE_SPREAD if in_range else _UNHEARD_OF_SPREAD):
        return None
    units = "annual-percent" if np.median(closes) > 1 else "annual-volatility"
    column = str(prices.price_column)
    return SeriesKindWarning(
        f"This looks like a volatility index, not a price: it moves by {volatility:.0%} a year, and yet "
        f"stays between {closes.min():.3g} and {closes.max():.3g}. If so, this fit is of the volatility of "
        "volatility. Give the prices of the asset itself, or take the index for the variance with "
        f"--realized {column if column.isalnum() else repr(column)} --units {units}."
    )


def _stale(series: RealizedSeries, step: int) -> HestonWarning | None:
    """Prices that often do not move from one sampled time to the next, `step` later."""
    if series.zero_share < _STALE_SHARE:
        return None
    return StalePriceWarning(
        f"Prices are stale: in {series.zero_share:.0%} of the steps of {duration_text(step)} the price is "
        "unchanged, as when a market is thin or gaps are filled with the last price. Y rests on the moves "
        "that are left, so kappa and gamma are less sure than the number of rows suggests."
    )


def _coarse(prices: PriceSeries, series: RealizedSeries) -> HestonWarning | None:
    """Rounding to a tick adds tick^2 / 6 to the variance of each return, and at most all of it."""
    if prices.from_returns or series.J is None:
        return None
    fewest, most = _STRETCH_ROWS
    edges = np.linspace(
        0, len(prices.time), np.clip(len(prices.time) // fewest, 1, _STRETCHES) + 1, dtype=int
    )
    ticks = np.array([_relative_tick(prices.price[a:b][:most]) for a, b in pairwise(edges)])
    starts = prices.time[edges[:-1]].astype("M8[D]")
    present = ~np.isnan(series.y)
    stretch = (np.searchsorted(starts, series.time[present].astype("M8[D]"), "right") - 1).clip(min=0)
    windows = np.bincount(stretch, minlength=len(ticks))
    variance = np.bincount(stretch, series.y[present], len(ticks)) * series.eps / series.scale / series.J
    added = np.minimum(windows * ticks**2 / 6, variance)
    coarse = added > _COARSE_SHARE * variance
    share = added.sum() / (variance.sum() or 1)
    if max(share, windows[coarse].sum() / windows.sum()) < _ROUNDING_SHARE:
        return None
    fine_from = np.flatnonzero(added > _ROUNDING_SHARE * variance)[-1] + 1
    remedy = "Use prices with more digits"
    if fine_from < len(starts) * 3 / 4:
        remedy += f", or the later ones with --from {starts[fine_from]}"
    worst = int(np.argmax(ticks * (windows > 0)))
    return StalePriceWarning(
        f"Prices are coarsely rounded: from {starts[worst]} the tick is {ticks[worst]:.2%} of the price, and "
        f"the usual move {math.sqrt(variance[worst] / windows[worst]):.2%}. Rounding makes about {share:.0%} "
        f"of all the variance, so theta is too high, and it blurs kappa and gamma. {remedy}."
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
