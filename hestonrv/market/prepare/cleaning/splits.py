"""Splits: lasting jumps from one day to the next that land on a round ratio, with no news in the volume."""

import math
from typing import NamedTuple

import numpy as np

from hestonrv._arrays import Floats, Ints, distinct
from hestonrv._durations import DAY, HOUR, stamp_text
from hestonrv.market.exceptions import SplitWarning
from hestonrv.market.ledger import Ledger, Step
from hestonrv.market.prepare.cleaning.prints import ABSURD, Sight

_RATIOS = np.array([1.5, *range(2, 11), 12, *range(15, 101, 5), 150, 200, 250, 500, 1000])
_SMALLEST_SPLIT = 0.9 * ABSURD  # three for two, on a day when the price rose
_LASTING = 9  # prices on each side of a jump, most of which must be at that side's level
_SPLIT_DAYS, _SPLIT_MOVES = 7, 8  # a split is so many times a day's move in so many days on each side
# A split misses its ratio by that day's own move: three deviations, within limits that keep ratios apart.
_OWN_MOVES, _LEAST_MISS, _MOST_MISS, _MOST_MISS_OF_THREE_FOR_TWO = 3, 0.02, 0.12, 0.04
_SURGE = 4  # times the usual volume, in shares and in money: news draws that, and a split does not
_VOLUME_DAYS = 30  # before a jump, which say what volume is usual
_LONGEST_SESSION = 22 * HOUR  # short of the next daily stamp, even when the clocks change
_NAMED = 5


class Volumes(NamedTuple):
    """The shares that were traded, and the ascending instants by which they were."""

    time: Ints
    shares: Floats

    def show_news(self, before: int, after: int, until: int, jump: float) -> bool:
        """Whether trade surges on the day of a jump in the log price, as far as that is seen by `until`."""
        start, first, end = np.searchsorted(
            self.time, [before - _VOLUME_DAYS * DAY, before, min(after + _LONGEST_SESSION, until)], "right"
        )
        days = np.bincount((before - self.time[start:first]) // DAY, np.nan_to_num(self.shares[start:first]))
        traded = np.nansum(self.shares[first:end]) * min(math.exp(jump), 1)
        return bool(days.any() and traded > _SURGE * np.median(days[days > 0]))


def without_splits(
    time: Ints, log_price: Floats, volumes: Volumes | None, sight: Sight, ledger: Ledger
) -> Floats:
    """Log prices with each jump that matches a split's ratio taken out. The rest of that move stays."""
    returns = np.diff(log_price)
    rows = overnight(time, np.flatnonzero(np.abs(returns) > _SMALLEST_SPLIT))
    found = {}
    for row, last in zip(rows.tolist(), sight(rows + 1).tolist(), strict=True):
        size = abs(returns[row])
        ratio = _RATIOS[np.abs(np.log(_RATIOS) - size).argmin()]
        if ratio < 2 and returns[row] > 0:  # no firm merges three shares into two, but bidders pay half more
            continue
        daily = daily_move(time[: last + 1], returns[:last], row, _SPLIT_DAYS, _SMALLEST_SPLIT)
        most = _MOST_MISS_OF_THREE_FOR_TWO if ratio < 2 else _MOST_MISS
        on_ratio = abs(size - math.log(ratio)) < np.clip(_OWN_MOVES * daily, _LEAST_MISS, most)
        if not (on_ratio and size > _SPLIT_MOVES * daily and lasts(log_price[: last + 1], row)):
            continue
        if not (volumes and volumes.show_news(time[row], time[row + 1], time[last], returns[row])):
            found[row + 1] = math.copysign(ratio, returns[row])
    if not found:
        return log_price
    steps = np.zeros_like(log_price)
    steps[list(found)] = [math.copysign(math.log(abs(ratio)), ratio) for ratio in found.values()]
    named = [
        f"{'x' if ratio > 0 else '/'}{abs(ratio):g} at {stamp_text(time[row])}"
        for row, ratio in found.items()
    ]
    text = f"The price jumps by a round ratio ({listed(named)}). That was taken for a split and removed."
    advice = "If the move was real, pass --no-clean."
    ledger.record(Step("splits", text, advice, kind=SplitWarning), len(found))
    return log_price - np.cumsum(steps)


def overnight(time: Ints, rows: Ints) -> Ints:
    """Those of the rows that a new date or a pause follows. Shares are not split in mid-session."""
    before, after = time[rows], time[rows + 1]
    return rows[(after // DAY > (before - 1) // DAY) | (after - before >= HOUR)]


def lasts(log_price: Floats, row: int) -> bool:
    """Whether the price stays at the level to which it jumps after this row."""
    before, after = log_price[: row + 1][-_LASTING:], log_price[row + 1 :][:_LASTING]
    jump = after[0] - before[-1]
    return bool(abs(np.median(after) - np.median(before) - jump) < abs(jump) / 2)


def daily_move(time: Ints, returns: Floats, row: int, reach: int, jump: float) -> float:
    """The size of a day's move within `reach` days of a row, moves as large as a `jump` aside."""
    start, end = np.searchsorted(time, [time[row] - reach * DAY, time[row + 1] + reach * DAY])
    near = returns[start:end]
    days = len(distinct(time[start:end] // DAY))
    return math.sqrt(np.sum(near[np.abs(near) < jump] ** 2) / max(days - 1, 1))


def listed(names: list[str]) -> str:
    """The first few of the names."""
    return ", ".join(names[:_NAMED]) + (", ..." if len(names) > _NAMED else "")
