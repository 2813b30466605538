"""Removing what is not a price move: filler rows, bad prints and splits.

The rules are narrow on purpose. A real crash is large too, but it comes with large moves around it, does not
return at once to where it started, and does not land on a round ratio.
"""

import math

import numpy as np

from hestonrv._arrays import Floats, Ints, Mask, distinct
from hestonrv._durations import DAY, HOUR, stamp_text
from hestonrv.market.exceptions import SplitWarning
from hestonrv.market.ledger import Ledger
from hestonrv.market.time.calendar import weekday
from hestonrv.reading import PriceSeries

_FILLER_ROWS = 6
_NEIGHBOURS = 25  # returns on each side that say what is usual
_SPIKE = 15  # times the median move: ten standard deviations
_CALM = 0.25  # of the spike: the most that its net move, or a move beside it, may be
_ABSURD = math.log(1.5)
_LONGEST_ABSURD_RUN = 5
_LASTING = 9  # prices on each side of a split, most of which must be at that side's level
_SPLIT_RATIOS = np.array([1.5, *range(2, 11), 12, *range(15, 101, 5), 150, 200, 250, 500, 1000])


def filler_rows(series: PriceSeries, rows: Mask) -> Mask:
    """Marks, among the `rows` kept so far, those that only repeat the last price while nothing trades."""
    price, time = series.price[rows], series.time.view(np.int64)[rows]
    flat = np.concatenate([[False], price[1:] == price[:-1]])
    if series.high is not None and series.low is not None:
        flat &= ~(series.high > series.low)[rows]
    if series.kind == "trades" or not flat.any():
        return np.zeros_like(flat)
    starts, ends = np.flatnonzero(np.diff(flat, append=False)).reshape(-1, 2).T
    long = (ends - starts >= _FILLER_ROWS) & (time[ends] - time[starts] >= HOUR)
    weekend = (time[ends] - time[starts] >= (ends - starts) * 23 * HOUR) & (weekday(time[ends] // DAY) >= 5)
    filler = np.zeros_like(flat)
    filler[flat] = np.repeat(long | weekend, ends - starts)
    if series.volume is not None and np.mean(series.volume > 0) > 0.1:
        filler |= flat & (series.volume == 0)[rows]
    return filler


def bad_prints(log_price: Floats, vouched: Mask | None = None) -> Mask:
    """Marks prices that leap away and straight back while all around them is calm.

    A `vouched` price is a bar's close at which the next bar opens. It goes only if it is absurd.
    """
    returns = np.diff(log_price)
    bad = np.zeros(len(log_price), dtype=bool)
    sample = np.abs(returns[:: len(returns) // 200_000 + 1])
    if len(returns) < _NEIGHBOURS or not sample.any():
        return bad
    usual = float(np.median(sample[sample > 0]))
    leaps = np.flatnonzero(np.abs(returns) > min(_SPIKE * usual, _ABSURD))
    for width in range(1, _LONGEST_ABSURD_RUN + 1):
        out = leaps[leaps + width < len(returns)]
        size = np.minimum(np.abs(returns[out]), np.abs(returns[out + width]))
        credible = width > 1 or (vouched is not None and vouched[out + 1])
        net = np.abs(log_price[out + width + 1] - log_price[out])
        returned = net < size * np.where(size > 2 * _ABSURD, 2 * _CALM, _CALM)
        suspect = returned & (size > np.where(credible, _ABSURD, 0))
        out, size = out[suspect], size[suspect]
        beside = _around(returns, out, np.array([-2, -1, width + 1, width + 2])).max(axis=1)
        local = np.median(_around(returns, out, np.arange(-_NEIGHBOURS, _NEIGHBOURS + 1)), axis=1)
        isolated = (beside < _CALM * size) | (size > _ABSURD)
        for row in out[isolated & (size > _SPIKE * np.maximum(local, usual))]:
            bad[row + 1 : row + 1 + width] = True
    for end, inner in ((0, 1), (-1, -2)):  # nothing comes back at the ends, so only the absurd goes
        bad[end] = not bad[inner] and abs(returns[end]) > max(2 * _ABSURD, _SPIKE * usual)
    return bad


def without_splits(time: Ints, log_price: Floats, ledger: Ledger) -> Floats:
    """Log prices with each jump that matches a split's ratio taken out. The rest of that move stays."""
    returns = np.diff(log_price)
    found = {}
    for row in np.flatnonzero(np.abs(returns) > 0.9 * _ABSURD).tolist():
        size = abs(returns[row])
        ratio = _SPLIT_RATIOS[np.abs(np.log(_SPLIT_RATIOS) - size).argmin()]
        daily = _daily_deviation(time, returns, row)
        tolerance = np.clip(3 * daily, 0.02, 0.04 if ratio < 2 else 0.12)
        before, after = log_price[: row + 1][-_LASTING:], log_price[row + 1 :][:_LASTING]
        lasts = abs(np.median(after) - np.median(before) - returns[row]) < size / 2
        if lasts and abs(size - math.log(ratio)) < tolerance and size > 8 * daily:
            found[row + 1] = math.copysign(ratio, returns[row])
    if not found:
        return log_price
    steps = np.zeros_like(log_price)
    steps[list(found)] = [math.copysign(math.log(abs(ratio)), ratio) for ratio in found.values()]
    ledger.count("splits", len(found))
    named = [
        f"{'x' if ratio > 0 else '/'}{abs(ratio):g} at {stamp_text(time[row])}"
        for row, ratio in found.items()
    ]
    ledger.warnings.append(
        SplitWarning(
            f"The price jumps by a round ratio ({', '.join(named[:5])}{', ...' if len(named) > 5 else ''}). "
            "That was taken for a split and removed. If the move was real, pass --no-clean."
        )
    )
    return log_price - np.cumsum(steps)


def _around(returns: Floats, rows: Ints, offsets: Ints) -> Floats:
    """The sizes of the returns at these offsets from each row, wrapping round at the ends."""
    return np.abs(returns.take(rows[:, None] + offsets, mode="wrap"))


def _daily_deviation(time: Ints, returns: Floats, row: int) -> float:
    """The size of a day's move in the week on each side of a jump, other such jumps aside."""
    start, end = np.searchsorted(time, [time[row] - 7 * DAY, time[row + 1] + 7 * DAY])
    near = returns[start:end]
    days = len(distinct(time[start:end] // DAY))
    return math.sqrt(np.sum(near[np.abs(near) < 0.9 * _ABSURD] ** 2) / max(days - 1, 1))
