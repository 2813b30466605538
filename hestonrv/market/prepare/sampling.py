"""Previous-tick sampling on a regular grid within each session, and the intraday pattern of variance.

A step of the grid is a slot. A slot with no new price has no return: the next return spans it, and so
carries its variance. Each return has a share, the part of a session's variance that its slots hold on an
average day. Dividing squared returns by their shares then deals alike with half days, holes, lunch breaks
and windows shorter than a session.
"""

from dataclasses import dataclass, replace

import numpy as np

from hestonrv._arrays import Floats, Ints, distinct
from hestonrv._durations import DAY, HOUR, MINUTE, duration_text
from hestonrv._hours import Hours
from hestonrv.errors import DataError
from hestonrv.market.prepare.ticks import Ticks

MOST_GRID_POINTS = 12_000_000
_LEVEL_DAYS = 11  # a day and the week on each side
_SELDOM = 0.1  # of the usual number of days: a slot with prices on fewer is no part of the session
_SHARE_FLOOR = 1e-6  # of the largest, so that nothing is divided by zero


@dataclass(frozen=True)
class Grid:
    """The sessions that have two prices, and all their returns in order of time."""

    slot_ends: Ints  # from the open
    opens: Ints  # for each session: when it opens,
    first: Floats  # its first log price
    last: Floats  # and its last
    session: Ints  # for each return: its session,
    start: Ints  # the first slot it spans,
    slot: Ints  # the last,
    returns: Floats  # and its value

    def by_session(self, values: Floats) -> Floats:
        """The sum of a value of each return over each session."""
        return np.bincount(self.session, values, len(self.opens)).astype(np.float64)

    def without_repeats(self) -> "Grid":
        """The grid in which an unchanged price is no new price: the next return spans it."""
        moved = self.returns != 0
        session, slot = self.session[moved], self.slot[moved]
        start = np.roll(slot, 1) + 1
        leading = np.diff(session, prepend=-1) > 0
        start[leading] = self.start[np.searchsorted(self.session, session[leading])]
        return replace(self, session=session, start=start, slot=slot, returns=self.returns[moved])


@dataclass(frozen=True)
class Weights:
    """Each return's share of a session's variance and the active slots it spans; and each session's coverage.

    That is its share of the variance or of the time, whichever is more. A short session is divided by it, so
    it gets the milder of the two corrections. Time alone would overrate thin hours that are missing; the
    pattern alone overrates a missing open.
    """

    shares: Floats
    spans: Floats
    coverage: Floats


@dataclass(frozen=True)
class Pattern:
    """Each slot's share of a session's variance, and the slots in which prices arrive: not those of lunch."""

    shares: Floats
    active_slots: Ints

    def weigh(self, grid: Grid) -> Weights:
        before = np.concatenate([[0], np.cumsum(self.shares)])
        shares = before[grid.slot + 1] - before[grid.start]
        active_before = np.searchsorted(self.active_slots, np.arange(len(self.shares) + 1))
        spans = np.maximum(active_before[grid.slot + 1] - active_before[grid.start], 1.0)
        time = np.minimum(grid.by_session(spans) / len(self.active_slots), 1)
        return Weights(shares, spans, np.maximum(grid.by_session(shares), time))


def find_pattern(grid: Grid) -> Pattern:
    """Days are divided by the level of the days around them, so that a crisis counts no more than a lull."""
    size = len(grid.slot_ends) + 1

    def spread(values: Floats) -> Floats:
        """For each slot, the sum of a value over the returns that span it."""
        steps = np.bincount(grid.start, values, size) - np.bincount(grid.slot + 1, values, size)
        return np.cumsum(steps)[:-1]

    spans = grid.slot - grid.start + 1.0
    rate = grid.by_session(grid.returns**2) / np.maximum(grid.by_session(spans), 1)
    level = np.convolve(np.pad(rate, _LEVEL_DAYS // 2, mode="edge"), np.ones(_LEVEL_DAYS), "valid")
    relative = grid.returns**2 / spans / np.where(level > 0, level, 1)[grid.session]
    days = spread(np.ones(len(spans)))
    shares = spread(relative) / np.maximum(days, _SELDOM * days.max())
    shares = shares.clip(min=_SHARE_FLOOR * shares.max() or 1.0)
    visits = np.bincount(grid.slot, minlength=size - 1)
    return Pattern(shares / shares.sum(), np.flatnonzero(visits >= _SELDOM * np.median(visits[visits > 0])))


def session_opens(time: Ints, hours: Hours) -> Ints:
    """The opening instant of each day that has a price."""
    return distinct((time - hours.open) // DAY) * DAY + hours.open


def sample(ticks: Ticks, opens: Ints, hours: Hours, step: int) -> Grid:
    """The returns between the last prices at or before each point of the grid."""
    points = np.append(np.arange(0, hours.length, step), hours.length)
    if len(opens) * len(points) > MOST_GRID_POINTS:
        raise DataError(
            f"Sampling {len(opens):,} sessions every {duration_text(step)} needs more than "
            f"{MOST_GRID_POINTS:,} grid points. Choose a coarser --sampling."
        )
    rows = np.searchsorted(ticks.time, opens[:, None] + points, side="right") - 1
    # Yesterday's close is no opening price: without a recent one, the session starts at its first.
    recent = HOUR if hours.length == DAY else min(step, 5 * MINUTE)
    rows[:, 0] += (rows[:, 0] < 0) | (ticks.time[rows[:, 0]] <= opens - recent)
    traded = rows[:, -1] > rows[:, 0]
    rows, opens = np.maximum(rows, rows[:, :1])[traded], opens[traded]
    session, slot = np.nonzero(rows[:, 1:] > rows[:, :-1])
    returns = ticks.log_price[rows[session, slot + 1]] - ticks.log_price[rows[session, slot]]
    start = np.roll(slot, 1) + 1
    leading = np.flatnonzero(np.diff(session, prepend=-1))
    start[leading] = np.minimum((ticks.time[rows[:, 0]] - opens).clip(min=0) // step, slot[leading])
    first, last = ticks.log_price[rows[:, 0]], ticks.log_price[rows[:, -1]]
    return Grid(points[1:], opens, first, last, session, start, slot, returns)
