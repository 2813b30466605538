"""Finding the spacing of the stamps, the hours of the session, and which end of a bar its stamp marks."""

from dataclasses import dataclass

import numpy as np

from hestonrv._arrays import Ints, commonest, distinct
from hestonrv._durations import DAY, HOUR, MINUTE, ROUND_STEPS, SECOND, duration_text
from hestonrv._hours import Hours
from hestonrv.market.ledger import Ledger
from hestonrv.market.options import Options

# A time of day is in the session if it has prices on this share of the days that the busy times have.
_ACTIVE_SHARE = 1 / 3
_SPARSE_ACTIVE_SHARE = 0.1  # where trades are few, a quiet hour is not yet a closed one
_SHORTEST_NIGHT = 30 * MINUTE
_BUSY_QUANTILE = 0.9  # of the days on which each time of day has prices
_BUSY_DAYS, _BUSY_SHARE = 30, 0.7  # a busy time has prices on so many days, or the cells are too small
_LONGEST_INTRADAY_GAP = 20 * HOUR  # short of a day, as daily stamps wander with daylight saving
_GAPS_SAMPLED = 100_000  # enough for a median and a mode
_WHOLE_PERIODS = 0.8  # of the gaps are whole periods, if the stamps lie on a grid
_OF_ONE_LENGTH = 0.25  # of the gaps between bars, even if a session has only two or three
_TYPICAL_QUANTILE = 0.45  # just under the median, so that with two prices a day it is not the night
_STEP_SLACK = 0.9  # stamps that lag a round step by a little still have that step
_LAST_MOMENT = 5  # a stamp in the last fifth of a bar, and its last minute, stands for the bar's end


@dataclass(frozen=True)
class Spacing:
    """The median time between stamps, and the period of the grid they lie on, if they lie on one."""

    typical: int
    period: int | None

    @property
    def daily(self) -> bool:
        """Whether there is at most one price a day."""
        return self.typical > _LONGEST_INTRADAY_GAP

    @property
    def step(self) -> int:
        """The finest round sampling at which most steps hold a new price."""
        if self.typical == self.period:
            return self.typical
        return next((step for step in ROUND_STEPS if step >= _STEP_SLACK * self.typical), DAY)


def find_spacing(time: Ints, bars: bool) -> Spacing:
    """The spacing of two or more distinct ascending stamps."""
    rows = np.arange(0, len(time) - 1, len(time) // (2 * _GAPS_SAMPLED) * 2 + 1)
    gaps = time[rows + 1] - time[rows]
    period = commonest(gaps)
    # Long bars miss the grid at each night. Those closed by volume or value have no usual length at all.
    timed = bars and np.mean(gaps == period) > _OF_ONE_LENGTH
    regular = timed or (period >= SECOND and np.mean(gaps % period == 0) > _WHOLE_PERIODS)
    return Spacing(int(np.quantile(gaps, _TYPICAL_QUANTILE, method="lower")), period if regular else None)


def find_session(
    wall: Ints, spacing: Spacing, bars: bool, options: Options, ledger: Ledger
) -> tuple[Hours, int]:
    """The session, and what to add to a stamp to get the time of its price: for a bar, its close."""
    span = _daily_span(wall, spacing)
    length = spacing.period if bars and spacing.period else 0
    first, last = span or (_weekly_open(wall), None)
    delay = _bar_delay(wall, first, last, length, options, ledger) if length else 0
    start = first + delay - length
    if options.hours:
        hours, why = options.hours, "as given"
    elif options.session == "24/7":
        hours, why = Hours(0, DAY), "round the clock, as given"
    elif last is None or options.session == "24/5":
        weekly = last is None and first != 0
        hours = Hours(start // (30 * MINUTE) * 30 * MINUTE % DAY if weekly else 0, DAY)
        why = "round the clock" + (", cut where the week opens" if weekly else "")
    else:
        start, end = (round(time / MINUTE) * MINUTE for time in (start, last + delay))
        hours, why = (
            Hours(start % DAY, min(max(end - start, MINUTE), DAY)),
            "the hours with prices on most days",
        )
    ledger.guess("session", f"{hours}, {why}", "--session")
    return hours, delay


def _daily_span(wall: Ints, spacing: Spacing) -> tuple[int, int] | None:
    """The times of day of the first and last stamps of a session; None if trading never pauses for the night.

    The last is later than the first, so it passes 24:00 where the session crosses midnight.
    """
    minutes = distinct(wall // MINUTE) * MINUTE
    days = len(distinct(minutes // DAY))
    finest = max(spacing.period, MINUTE) if spacing.period else max(spacing.step, 5 * MINUTE)
    for cell in (finest, *(size for size in (5 * MINUTE, 15 * MINUTE, HOUR) if size > finest)):
        cells = -(-DAY // cell)
        visits = np.bincount(
            distinct(minutes // DAY * cells + minutes % DAY // cell) % cells, minlength=cells
        )
        busy = np.quantile(visits[visits > 0], _BUSY_QUANTILE)
        if busy >= min(_BUSY_DAYS, _BUSY_SHARE * days):
            break
    active = np.flatnonzero(visits >= busy * (_ACTIVE_SHARE if busy > days / 2 else _SPARSE_ACTIVE_SHARE))
    pauses = np.diff(active, append=active[0] + cells) - 1
    if pauses.max() * cell < _SHORTEST_NIGHT:
        return None
    night = _night(active * cell, pauses * cell, minutes)
    of_day = wall % DAY
    opening, closing = active[(night + 1) % len(active)] * cell, active[night] * cell
    first = int(of_day[(of_day >= opening) & (of_day < opening + cell)].min(initial=opening + cell))
    last = int(of_day[(of_day >= closing) & (of_day < closing + cell)].max(initial=closing))
    return first, first + (last - first) % DAY


def _night(starts: Ints, pauses: Ints, minutes: Ints) -> int:
    """Which of the pauses, that follow these times of day, is the night.

    It is the longest, unless the week opens after another: an evening session may begin the trading day.
    """
    opening = _weekly_open(minutes)
    ends_there = (pauses >= _SHORTEST_NIGHT) & (np.roll(starts, -1) == opening) & (opening > 0)
    return int((ends_there if ends_there.any() else pauses).argmax())


def _weekly_open(wall: Ints) -> int:
    """The time of day at which trading resumes after a weekend; midnight if there are no weekends."""
    resumes = wall[1:][np.diff(wall) > DAY]
    on_one_weekday = np.bincount(resumes // DAY % 7, minlength=7).max()
    weekly = on_one_weekday >= len(distinct(wall // (7 * DAY))) / 2
    return commonest(resumes % DAY // MINUTE) * MINUTE if weekly else 0


def _bar_delay(
    wall: Ints, first: int, last: int | None, length: int, options: Options, ledger: Ledger
) -> int:
    """From a bar's stamp to its close. Sessions open and close at round times, which tells the two apart."""
    short_of_round = -commonest(wall[:10_000] % length) % length
    in_last_moment = 0 < short_of_round <= min(MINUTE, length // _LAST_MOMENT)  # 09:34 for 09:35

    def roundness(delay: int) -> int:
        ends = [first + delay - length] + ([] if last is None else [last + delay])
        return sum(end % (size * MINUTE) == 0 for end in ends for size in (5, 15, 30))

    side = options.stamps or ("end" if in_last_moment or roundness(0) > roundness(length) else "start")
    ledger.guess("bars", f"{duration_text(length)} long, stamped at their {side}", "--stamps")
    if side == "start":
        return length
    return short_of_round if in_last_moment else 0
