"""Stamps that are wrong for part of the prices: evenings under the next date, and a change of clock."""

from dataclasses import dataclass, replace

import numpy as np

from hestonrv._arrays import Ints, commonest, last_of_each
from hestonrv._durations import DAY, HOUR, MINUTE, duration_text, stamp_text
from hestonrv.market.ledger import Ledger, Step
from hestonrv.market.settings import Settings
from hestonrv.market.time.zones import pauses
from hestonrv.reading import PriceSeries

_DATES_SAMPLED = 400
_FEWEST_DATES = 15  # with fewer, chance could close the seams
_SEAM_GAIN = 0.3  # the seams' squares halve; with right dates they would grow
_SEAM_SCORE = 5.0  # standard errors, as many times of day are tried
_CUT_STEP = 5 * MINUTE

_ZONE_STEP = 30 * MINUTE  # clocks differ by multiples of this
_NIGHT_SHARE = 0.45  # of the usual night: longer than lunch, shorter than a night in which clocks change
_LASTING_SESSIONS = 3  # in a row on one clock, which a late open or a special session is not
_JITTERS = 8  # an offset is so many times what the lengths of those sessions vary by
_CENTRES = (0, 8 * HOUR, -8 * HOUR)  # Tokyo is 14 hours ahead of New York, not 10 behind
_PUNCTUAL_SHARE = 0.6  # of sessions have the usual length, or their ends cannot show a clock


def with_evenings_in_place(prices: PriceSeries, settings: Settings, ledger: Ledger) -> PriceSeries:
    """The prices with evenings that bear the next trading date moved to the day before it."""
    cut = settings.keep("evening", lambda: _evening(prices) if settings.cleans("misdated_rows") else None)
    if cut is None:
        return prices
    time = prices.time.view(np.int64)
    late = time % DAY >= cut
    text = (
        f"The prices from {stamp_text(cut + DAY)[-5:]} on lead into the morning of their own date, not of "
        "the next. They were taken for an evening under the next trading date, and moved back a day."
    )
    ledger.record(Step("misdated_rows", text, share=float(late.mean())), late.sum())
    time = time - DAY * late
    return replace(prices, time=time.view(prices.time.dtype)).take(np.argsort(time, kind="stable"))


def _evening(prices: PriceSeries) -> int | None:
    """The time of day from which prices join up only if they come before the rest of their date.

    A day has two seams: at that time, and at the change of date. Misplaced evenings open both wide.
    """
    time = prices.time.view(np.int64)
    dates = np.arange(time[0] // DAY, time[-1] // DAY + 2)[-_DATES_SAMPLED:] * DAY
    bounds = np.searchsorted(time, dates)
    busy = np.diff(bounds) > 1
    if busy.sum() < _FEWEST_DATES:
        return None
    cuts = np.arange(_CUT_STEP, DAY, _CUT_STEP)
    starts, ends = bounds[:-1][busy, None], bounds[1:][busy, None]
    rows = np.searchsorted(time, dates[:-1][busy, None] + cuts)
    with np.errstate(invalid="ignore", divide="ignore"):
        first, before, after, last = (
            np.log(prices.price.take(at, mode="clip")) for at in (starts, rows - 1, rows, ends - 1)
        )
        stamped = (after - before)[1:] ** 2 + (first[1:] - last[:-1]) ** 2
        moved = (after[1:] - before[:-1]) ** 2 + (first - last)[1:] ** 2
        gains = (stamped - moved) / (stamped + moved)  # from -1 to 1, so that no bad print can decide
    split = (starts < rows) & (rows < ends)
    known = split[1:] & split[:-1] & np.isfinite(gains)
    judged = known.sum(axis=0) >= _FEWEST_DATES
    cuts, gains, known = cuts[judged], gains[:, judged], known[:, judged]
    gain, se = gains.mean(axis=0, where=known), gains.std(axis=0, where=known) / np.sqrt(known.sum(axis=0))
    gain[gain < np.maximum(_SEAM_GAIN, _SEAM_SCORE * se)] = 0
    return int(cuts[gain == gain.max()][-1]) if gain.any() else None


@dataclass(frozen=True)
class _Timetable:
    """The pause that parts two sessions, and the usual time of day and length of one.

    An offset counts from `least_offset` on, and lies within half a day of `centre`.
    """

    night: int
    open: int
    length: int
    least_offset: float
    centre: int

    def offsets(self, wall: Ints, gaps: Ints) -> tuple[Ints, Ints, Ints]:
        """Each session's first row; and those of the usual length, with how late each of them is."""
        first = np.concatenate([[0], np.flatnonzero(gaps > self.night) + 1])
        lengths = wall[np.append(first[1:], len(wall)) - 1] - wall[first]
        usual = np.flatnonzero(np.abs(lengths - self.length) < _ZONE_STEP // 2)
        late = _lateness(wall[first[usual]], self.open, self.centre)
        return first, usual, np.where(np.abs(late) >= self.least_offset, late, 0)


def on_one_clock(wall: Ints, settings: Settings, ledger: Ledger) -> Ints:
    """The stamps, with each run of sessions that open and close late or early alike moved back."""
    stated = settings.options.hours and settings.options.timezone
    wanted = settings.cleans("shifted_sessions") and not stated
    gaps = np.diff(wall)
    timetable = settings.keep("timetable", lambda: _find_timetable(wall, gaps) if wanted else None)
    if timetable is None:
        return wall
    first, usual, late = timetable.offsets(wall, gaps)
    places = np.arange(len(late))
    runs = np.diff(late, prepend=DAY) != 0
    age = places - np.maximum.accumulate(np.where(runs, places, 0))
    lasting = np.bincount(np.cumsum(runs))[np.cumsum(runs)] >= _LASTING_SESSIONS
    sampled = settings.keep("offsets", lambda: _carried(usual[lasting], late[lasting], len(first)))
    shown = age >= _LASTING_SESSIONS - 1  # after the sample, a change counts once it is seen to last
    offsets = _carried(usual[shown] + 1, late[shown], len(first))
    offsets[: len(sampled)] = sampled
    if not (moved := np.flatnonzero(offsets)).size:
        return wall
    usual_offset = commonest(offsets[moved])
    text = (
        f"{len(moved):,} of {len(first):,} sessions, from {stamp_text(wall[first[moved[0]]] // DAY * DAY)} "
        f"on, open and close at other times than the rest, most of them {duration_text(abs(usual_offset))} "
        f"{'later' if usual_offset > 0 else 'earlier'}. That was taken for a change of clock, and undone."
    )
    ledger.record(Step("shifted_sessions", text, share=len(moved) / len(first)), len(moved))
    return np.maximum.accumulate(wall - np.repeat(offsets, np.diff(first, append=len(wall))))


def _find_timetable(wall: Ints, gaps: Ints) -> _Timetable | None:
    before = pauses(gaps)
    if len(before) < _FEWEST_DATES:
        return None
    gaps, dates = gaps[before], wall[before] // DAY
    order = np.lexsort((gaps, dates))
    night = max(int(_NIGHT_SHARE * np.median(gaps[order][last_of_each(dates)])), int(gaps.min()) - 1)
    first = before[gaps > night] + 1
    lengths = wall[first[1:] - 1] - wall[first[:-1]]
    length = int(np.quantile(lengths, 0.5, method="higher"))
    jitter = float(np.quantile(np.abs(lengths - length), _PUNCTUAL_SHARE))
    if not HOUR <= length < DAY or jitter >= _ZONE_STEP // 2:
        return None
    opens = wall[first]
    usual = commonest(opens % DAY // _CUT_STEP) * _CUT_STEP

    def weekend(centre: int) -> int:
        """The sessions that these offsets put on the two quietest days of the week."""
        days = (opens - _lateness(opens, usual, centre) - usual + DAY // 2) // DAY
        return int(np.sort(np.bincount(days % 7, minlength=7))[:2].sum())

    return _Timetable(night, usual, length, _JITTERS * jitter, min(_CENTRES, key=weekend))


def _lateness(opens: Ints, usual: int, centre: int) -> Ints:
    late = (opens - usual - centre + DAY // 2) % DAY + centre - DAY // 2
    return (late + _ZONE_STEP // 2) // _ZONE_STEP * _ZONE_STEP


def _carried(sessions: Ints, offsets: Ints, count: int) -> Ints:
    """For each of `count` sessions, the offset of the last of these that is not after it."""
    return np.append(0, offsets)[np.searchsorted(sessions, np.arange(count), "right")]
