"""Telling a volatility index from a price: it moves more than almost any asset, and yet never gets far.

A few years of a wild stock can look the same. So the more other signs there are, the less is asked of that.
"""

import math
import re

import numpy as np

from hestonrv._arrays import Floats, Ints
from hestonrv._durations import DAY
from hestonrv.errors import HestonWarning
from hestonrv.market.exceptions import SeriesKindWarning
from hestonrv.reading import PriceSeries

_INDEX_NAMES = re.compile(
    r"(?<![a-z])((india)?v?vix(cls)?|vx[dno](cls)?|v2tx|vstoxx|vdax|vftse|vhsi|vkospi|vsmi|dvol|move"
    r"|(ovx|gvz|rvx|evz)(cls)?)(?![a-z])",
    re.IGNORECASE,
)
_EQUITY_LEVELS, _ALL_LEVELS = (9, 60), (5, 200)  # of the median; currencies lie lower, and bonds higher
# A year: no index moves less, the VIX never over two years, and few assets keep up the last.
_LEAST_VOLATILITY, _VIX_VOLATILITY, _WILD_VOLATILITY = 0.45, 0.65, 0.8
# A random walk's variance about its mean is 1/6 of the sum of its squared steps on average. These are the
# shares that one walk in 4, in 20 and in 10,000 stays below (the Cramér-von Mises law).
_LOW_SPREAD, _RARE_SPREAD, _UNHEARD_OF_SPREAD = 0.0703, 0.0366, 0.0125
_SKEW_SCORE = 3.0  # standard errors; steps are clipped at as many deviations, so that no one day decides
_SPLIT_SIZED = 0.5  # a fall of the log price that is more likely a split than a move
_BOUNCE = 0.4  # with less of the daily variance left in weekly steps, it is noise that comes back
_FEWEST_CLOSES = 100


def volatility_index(prices: PriceSeries) -> HestonWarning | None:
    """A warning if these prices look like one."""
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
    if volatility < _LEAST_VOLATILITY or np.var(level[5:] - level[:-5]) < _BOUNCE * 5 * steps.var():
        return None
    if level.var() > squares * _widest_spread(prices, rows, steps, volatility):
        return None
    units = "annual-percent" if np.median(closes) > 1 else "annual-volatility"
    column = str(prices.price_column)
    return SeriesKindWarning(
        f"This looks like a volatility index, not a price: it moves by {volatility:.0%} a year, and yet "
        f"stays between {closes.min():.3g} and {closes.max():.3g}. If so, this fit is of the volatility of "
        "volatility. Give the prices of the asset itself, or take the index for the variance with "
        f"--realized {column if column.isalnum() else repr(column)} --units {units}."
    )


def _widest_spread(prices: PriceSeries, closes: Ints, steps: Floats, volatility: float) -> float:
    """How far the level may stray, given the other signs of an index: name, level, skew and no trade."""
    median = np.median(prices.price[closes])
    saturdays = bool(np.any(~np.is_busday(prices.time[closes].astype("M8[D]"), weekmask="1111101")))
    without_signs = _UNHEARD_OF_SPREAD if volatility > _VIX_VOLATILITY else 0.0
    if not _ALL_LEVELS[0] < median < _ALL_LEVELS[1]:
        return without_signs
    if _INDEX_NAMES.search(f"{prices.name} {prices.price_column}"):
        return math.inf
    like_vix = _EQUITY_LEVELS[0] < median < _EQUITY_LEVELS[1] and volatility > _VIX_VOLATILITY
    traded = saturdays or (prices.volume is not None and bool(np.any(prices.volume > 0)))
    if like_vix and volatility > _WILD_VOLATILITY and not traded:
        return _LOW_SPREAD
    return _RARE_SPREAD if like_vix or (not traded and _leaps_up(steps)) else without_signs


def _leaps_up(steps: Floats) -> bool:
    """Whether the steps are skewed to the right, as volatility leaps up and drifts down."""
    scores = ((steps - steps.mean()) / steps.std()).clip(-_SKEW_SCORE, _SKEW_SCORE)
    scores = (scores - scores.mean()) / scores.std()
    return bool(np.mean(scores**3) > _SKEW_SCORE * math.sqrt(6 / len(steps)))
