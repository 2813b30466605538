"""Lasting jumps from one day to the next, which may be corporate actions and no moves at all.

One that lands on a split's ratio is removed. A smaller fall, as at a bonus issue, cannot be told from bad
news, so it stays and is named.
"""

import math

import numpy as np

from hestonrv._arrays import Floats, Ints, distinct, last_of_each
from hestonrv._durations import DAY, HOUR, stamp_text
from hestonrv.market.exceptions import LeapWarning, SplitWarning
from hestonrv.market.ledger import Ledger, Step
from hestonrv.market.prepare.cleaning.prints import ABSURD, Sight

_RATIOS = np.array([1.5, *range(2, 11), 12, *range(15, 101, 5), 150, 200, 250, 500, 1000])
_SMALLEST_SPLIT = 0.9 * ABSURD  # three for two, on a day when the price rose
_LASTING = 9  # prices on each side of a jump, most of which must be at that side's level
_SPLIT_DAYS, _SPLIT_MOVES = 7, 8  # a split is so many times a day's move in so many days on each side
# A split misses its ratio by that day's own move: three deviations, within limits that keep ratios apart.
_OWN_MOVES, _LEAST_MISS, _MOST_MISS, _MOST_MISS_OF_THREE_FOR_TWO = 3, 0.02, 0.12, 0.04
_SMALLEST_LEAP = math.log(1.13)  # short of a bonus of three shares for twenty
_LEAP_DAYS, _LEAP_MOVES = 30, 6  # as for a split; a lower bar needs a steadier measure of the day's move
_LEAPS_SHARE = 0.05  # of the variance, to be worth a warning
_NAMED = 5


def without_splits(time: Ints, log_price: Floats, sight: Sight, ledger: Ledger) -> Floats:
    """Log prices with each jump that matches a split's ratio taken out. The rest of that move stays."""
    returns = np.diff(log_price)
    rows = _overnight(time, np.flatnonzero(np.abs(returns) > _SMALLEST_SPLIT))
    found = {}
    for row, last in zip(rows.tolist(), sight(rows + 1).tolist(), strict=True):
        size = abs(returns[row])
        ratio = _RATIOS[np.abs(np.log(_RATIOS) - size).argmin()]
        if ratio < 2 and returns[row] > 0:  # no firm merges three shares into two, but bidders pay half more
            continue
        daily = _daily_move(time[: last + 1], returns[:last], row, _SPLIT_DAYS, _SMALLEST_SPLIT)
        most = _MOST_MISS_OF_THREE_FOR_TWO if ratio < 2 else _MOST_MISS
        on_ratio = abs(size - math.log(ratio)) < np.clip(_OWN_MOVES * daily, _LEAST_MISS, most)
        if on_ratio and size > _SPLIT_MOVES * daily and _lasts(log_price[: last + 1], row):
            found[row + 1] = math.copysign(ratio, returns[row])
    if not found:
        return log_price
    steps = np.zeros_like(log_price)
    steps[list(found)] = [math.copysign(math.log(abs(ratio)), ratio) for ratio in found.values()]
    named = [
        f"{'x' if ratio > 0 else '/'}{abs(ratio):g} at {stamp_text(time[row])}"
        for row, ratio in found.items()
    ]
    text = f"The price jumps by a round ratio ({_listed(named)}). That was taken for a split and removed."
    advice = "If the move was real, pass --no-clean."
    ledger.record(Step("splits", text, advice, kind=SplitWarning), len(found))
    return log_price - np.cumsum(steps)


def lone_falls(time: Ints, log_price: Floats) -> LeapWarning | None:
    """A warning if falls out of a clear sky, that are never made up, hold much of the variance."""
    returns = np.diff(log_price)
    rows = [
        row
        for row in _overnight(time, np.flatnonzero(returns < -_SMALLEST_LEAP)).tolist()
        if -returns[row] > _LEAP_MOVES * _daily_move(time, returns, row, _LEAP_DAYS, -returns[row])
        and _lasts(log_price, row)
    ]
    if not rows:
        return None
    falls = np.sum(returns[rows] ** 2)
    share = falls / max(np.sum(np.diff(log_price[last_of_each(time // DAY)]) ** 2), falls)
    if share < _LEAPS_SHARE:
        return None
    named = [f"{math.expm1(returns[row]):.0%} at {stamp_text(time[row + 1])}" for row in rows]
    return LeapWarning(
        f"The price falls from one day to the next, with calm on both sides ({_listed(named)}). That is "
        f"{share:.0%} of the variance, and it was kept. If it is a bonus issue, a spin-off, a dividend or a "
        "contract's roll, that share of theta is false: use adjusted prices."
    )


def _overnight(time: Ints, rows: Ints) -> Ints:
    """Those of the rows that a new date or a pause follows. Shares are not split in mid-session."""
    before, after = time[rows], time[rows + 1]
    return rows[(after // DAY > (before - 1) // DAY) | (after - before >= HOUR)]


def _lasts(log_price: Floats, row: int) -> bool:
    before, after = log_price[: row + 1][-_LASTING:], log_price[row + 1 :][:_LASTING]
    jump = after[0] - before[-1]
    return bool(abs(np.median(after) - np.median(before) - jump) < abs(jump) / 2)


def _daily_move(time: Ints, returns: Floats, row: int, reach: int, jump: float) -> float:
    """The size of a day's move within `reach` days of a row, moves as large as a `jump` aside."""
    start, end = np.searchsorted(time, [time[row] - reach * DAY, time[row + 1] + reach * DAY])
    near = returns[start:end]
    days = len(distinct(time[start:end] // DAY))
    return math.sqrt(np.sum(near[np.abs(near) < jump] ** 2) / max(days - 1, 1))


def _listed(names: list[str]) -> str:
    return ", ".join(names[:_NAMED]) + (", ..." if len(names) > _NAMED else "")
