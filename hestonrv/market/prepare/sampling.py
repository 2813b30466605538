"""Previous-tick sampling on a regular grid within each session, and the intraday pattern of variance.

A step of the grid is a slot. A slot with no new price has no return: the next return spans it, and so
carries its variance. Each return has a share, the part of a session's variance that its slots hold on an
average day. Dividing squared returns by their shares then deals alike with half days, holes, lunch breaks
and windows shorter than a session.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hestonrv._arrays import Floats, Ints, distinct
from hestonrv._durations import DAY, HOUR, MINUTE, duration_text
from hestonrv._hours import Hours
from hestonrv.errors import DataError
from hestonrv.market.prepare.ticks import Ticks

MOST_GRID_POINTS = 12_000_000
_LEVEL_DAYS = 11


@dataclass(frozen=True)
class Grid:
    """The sessions that have a return, and all their returns in order of time."""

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

    @cached_property
    def active_slots(self) -> Ints:
        """The slots in which prices arrive, which those of a lunch break are not."""
        visits = np.bincount(self.slot, minlength=len(self.slot_ends))
        return np.flatnonzero(visits >= 0.1 * np.median(visits[visits > 0]))

    @cached_property
    def pattern(self) -> Floats:
        """Each slot's share of a session's variance.

        Days are divided by the level of the days around them, so that a crisis counts no more than a lull.
        """
        spans = self.slot - self.start + 1
        rate = self.by_session(self.returns**2) / self.by_session(spans.astype(np.float64))
        level = np.convolve(np.pad(rate, _LEVEL_DAYS // 2, mode="edge"), np.ones(_LEVEL_DAYS), "valid")
        relative = self.returns**2 / spans / np.where(level > 0, level, 1)[self.session]
        days = self._spread(np.ones(len(spans)))
        pattern = self._spread(relative) / np.maximum(days, 0.1 * days.max())
        pattern = pattern.clip(min=1e-6 * pattern.max() or 1.0)
        return pattern / pattern.sum()

    @cached_property
    def shares(self) -> Floats:
        """Each return's share of a session's variance."""
        before = np.concatenate([[0], np.cumsum(self.pattern)])
        return before[self.slot + 1] - before[self.start]

    @cached_property
    def spans(self) -> Floats:
        """The active slots that each return spans, at least one."""
        before = np.searchsorted(self.active_slots, np.arange(len(self.slot_ends) + 1))
        return np.maximum(before[self.slot + 1] - before[self.start], 1.0)

    @cached_property
    def coverage(self) -> Floats:
        """How much of each session is there: its share of the variance or of the time, whichever is more.

        A short session is divided by this, so it gets the milder of the two corrections. Time alone would
        overrate thin hours that are missing; the pattern alone overrates a missing open.
        """
        time = np.minimum(self.by_session(self.spans) / len(self.active_slots), 1)
        return np.maximum(self.by_session(self.shares), time)

    def _spread(self, values: Floats) -> Floats:
        """For each slot, the sum of a value over the returns that span it."""
        size = len(self.slot_ends) + 1
        return np.cumsum(np.bincount(self.start, values, size) - np.bincount(self.slot + 1, values, size))[
            :-1
        ]


def session_opens(ticks: Ticks, hours: Hours) -> Ints:
    """The opening instant of each day that has a price."""
    return distinct((ticks.time - hours.open) // DAY) * DAY + hours.open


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
