"""Putting stamps on the clock that the market keeps.

A session opens at a fixed time on its own clock. On another clock, UTC above all, daylight saving moves it by
an hour. That shows in the data: the times of day at which trading stops and resumes are most concentrated on
the right clock. So each candidate clock is scored by the entropy of those times.
"""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import partial
from zoneinfo import ZoneInfo

import numpy as np

from hestonrv._arrays import Ints, Mask
from hestonrv._durations import DAY, HOUR, MINUTE, SECOND
from hestonrv.errors import DataError
from hestonrv.market.ledger import Ledger
from hestonrv.market.options import Options
from hestonrv.market.settings import Settings
from hestonrv.reading import PriceSeries

# One zone for each daylight saving calendar that exchanges follow or lately did. Of equals the first wins.
_SAVING_ZONES = (
    *("America/New_York", "Europe/London", "Australia/Sydney", "Pacific/Auckland", "Asia/Jerusalem"),
    *("Africa/Cairo", "America/Mexico_City", "America/Sao_Paulo", "America/Santiago"),
)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
# A clock must gain this much log-likelihood, in all and for each pause, to replace the stamps' own.
_LEAST_GAIN, _LEAST_GAIN_EACH = 20.0, 0.05

_SHORTEST_PAUSE = 45 * MINUTE  # and this many usual gaps, so that one missing bar is no pause:
_PAUSE_GAPS = 2.5
_MEDIAN_GAPS = 100_000  # enough for a median

Shift = Callable[[Ints], Ints]


@dataclass(frozen=True)
class Clock:
    """The market's clock: `why` it was chosen, and the `shift` to it, if not the stamps' own local time."""

    why: str
    shift: Shift | None = None


def market_clock(series: PriceSeries, rows: Mask, daily: bool, settings: Settings, ledger: Ledger) -> Ints:
    """The stamps of these rows on the session's clock. Daily data has no session to infer a clock from."""
    time = series.time.view(np.int64)[rows]
    own = time if series.utc_offset is None else time + series.utc_offset[rows].astype(np.int64) * SECOND
    clock = settings.keep("clock", lambda: _find_clock(series, time, own, daily, settings.options))
    ledger.guess("clock", clock.why, "--timezone")
    wall = time + clock.shift(time) if clock.shift else own
    # When clocks go back an hour repeats. It collapses to an instant, and one return spans it.
    return wall if wall is time else np.maximum.accumulate(wall, out=wall)


def zone_offsets(zone: str, utc: Ints) -> Ints:
    """The zone's offset at each of the ascending instants. Only its changes are looked up, not each row."""
    info = ZoneInfo(zone)

    def offset(instant: int) -> int:
        local = (_EPOCH + timedelta(microseconds=instant)).astimezone(info)
        return (local.utcoffset() or timedelta()) // timedelta(microseconds=1)

    probes = range(int(utc[0]) // DAY * DAY, int(utc[-1]) + 8 * DAY, 7 * DAY)
    values, changes = [offset(probes[0])], []
    for after in probes[1:]:
        if offset(after) != values[-1]:
            seconds = range(after - 7 * DAY, after + 1, SECOND)
            changes.append(seconds[bisect_left(seconds, True, key=lambda t: offset(t) != values[-1])])
            values.append(offset(after))
    return np.repeat(values, np.diff(np.searchsorted(utc, changes), prepend=0, append=len(utc)))


def _find_clock(series: PriceSeries, time: Ints, own: Ints, daily: bool, options: Options) -> Clock:
    if options.stamped_in and series.clock != "naive":
        raise DataError(
            "--stamped-in is for stamps without a zone, and these have one. Use --timezone alone."
        )
    if options.stamped_in:
        return _stamped_clock(time, options.stamped_in, daily, options)
    if options.timezone and series.clock != "naive":
        return Clock(f"{options.timezone}, as given", partial(zone_offsets, options.timezone))
    if daily:
        return Clock("the dates as stamped")
    if series.clock == "naive":
        return _naive_clock(time, options)
    zone = _followed_zone(time, own)
    if series.utc_offset is None and options.hours:
        raise DataError(
            f"The stamps are in UTC, so --session {options.session} could be on any clock. "
            f"Add --timezone {zone or 'America/New_York'}, another zone, or --timezone UTC."
        )
    if zone and not options.hours:  # offsets may be those of whoever saved the file, but so are stated hours
        return Clock(f"{zone}, since the session follows its daylight saving", partial(zone_offsets, zone))
    if series.utc_offset is None:
        return Clock("UTC, as stamped: no session moves with daylight saving")
    return Clock(f"{series.zone or 'local time'}, as the stamps say")


def _stamped_clock(time: Ints, stamped_in: str, daily: bool, options: Options) -> Clock:
    """Stamps whose zone is stated are treated as stamps that name it."""
    zone = options.timezone
    if not (zone or daily or options.hours):
        zone = _followed_zone(_to_utc(stamped_in, time), time)
    if zone is None or zone == stamped_in:
        return Clock(f"{stamped_in}, as given")

    def shift(stamps: Ints) -> Ints:
        utc = _to_utc(stamped_in, stamps)
        return utc + zone_offsets(zone, utc) - stamps

    return Clock(f"{zone}, from stamps written in {stamped_in}", shift)


def _to_utc(zone: str, time: Ints) -> Ints:
    # The offset at the stamp read as UTC is near enough to find the instant, and then its true offset.
    near = np.maximum.accumulate(time - zone_offsets(zone, time))
    return np.maximum.accumulate(time - zone_offsets(zone, near))


def _followed_zone(utc: Ints, own: Ints) -> str | None:
    """The zone on whose clock the session stays put, if it does not on the stamps' `own`."""
    edges = _pause_edges(utc)
    return _best(_shifts(zone_offsets), utc[edges], own[edges])


def _naive_clock(time: Ints, options: Options) -> Clock:
    """Without a zone only the summer's hour can be put right; the winter's stamps stay as written."""
    shifts = _shifts(_saving)
    if not options.timezone:  # an American market on a European clock moves for a few weeks a year
        shifts["America/New_York, not of Europe"] = lambda t: (
            _saving("America/New_York", t) - _saving("Europe/London", t)
        )
    edges = time[_pause_edges(time)]
    rule = _best(shifts, edges, edges)
    if rule and options.timezone:
        raise DataError(
            f"The session moves by an hour with the daylight saving of {rule}, so the stamps are not on the "
            "market's clock. Leave --timezone out, which puts that right. To give hours on the market's "
            f"clock, name both clocks, as in --stamped-in UTC --timezone {rule}."
        )
    if rule:
        return Clock(f"as written, moved to follow the daylight saving of {rule}", shifts[rule])
    if options.timezone:
        return Clock(f"{options.timezone}: the stamps name no zone and are taken to be in it")
    return Clock("as written: the stamps name no zone")


def _shifts(shift: Callable[[str, Ints], Ints]) -> dict[str, Shift]:
    return {zone: partial(shift, zone) for zone in _SAVING_ZONES}


def _saving(zone: str, time: Ints) -> Ints:
    """An hour while the zone keeps summer time, else nothing."""
    info = ZoneInfo(zone)
    standard = min(datetime(2021, month, 1, tzinfo=info).utcoffset() or timedelta() for month in (1, 7))
    return zone_offsets(zone, time) - standard // timedelta(microseconds=1)


def pauses(gaps: Ints) -> Ints:
    """Which of the gaps between stamps are pauses in trading."""
    usual = np.median(gaps[:: len(gaps) // _MEDIAN_GAPS + 1])
    return np.flatnonzero(gaps > max(_SHORTEST_PAUSE, _PAUSE_GAPS * usual))


def _pause_edges(time: Ints) -> Ints:
    before = pauses(np.diff(time))
    return np.sort(np.concatenate([before, before + 1]))


def _best(shifts: dict[str, Shift], edges: Ints, own: Ints) -> str | None:
    """The shift that lines the edges up clearly better than their own clock does, if there is one."""
    if not len(edges):
        return None
    gains = {name: _entropy(own) - _entropy(edges + shift(edges)) for name, shift in shifts.items()}
    best = max(gains, key=gains.__getitem__)
    return best if gains[best] > max(_LEAST_GAIN / len(edges), _LEAST_GAIN_EACH) else None


def _entropy(wall: Ints) -> float:
    _, counts = np.unique(wall % DAY // (HOUR // 2), return_counts=True)
    shares = counts / len(wall)
    return float(-shares @ np.log(shares))
