"""Dates and times of day as text, in one column or several."""

from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

from hestonrv._durations import DAY, SECOND
from hestonrv.reading.columns.cells import as_text
from hestonrv.reading.options import ReadOptions
from hestonrv.reading.series import Guess
from hestonrv.reading.table import RawTable, listed
from hestonrv.reading.timestamps import date_order, stamp_parts
from hestonrv.reading.timestamps.instants import NO_TIME, Instants, from_datetimes, gathered
from hestonrv.reading.timestamps.stamp_endings import Suffix, read_suffix
from hestonrv.reading.timestamps.stated_format import fits, in_iso
from hestonrv.reading.timestamps.time_of_day import MICROS, BareClock

_MAX_DATES = 200_000  # five centuries; more different texts than that were cut in the wrong place


class TextParser:
    """`clock` says how a time of day of mere digits is meant, and `day` is the date if the rows have none."""

    def __init__(
        self, table: RawTable, options: ReadOptions, clock: BareClock | None = None, day: str | None = None
    ) -> None:
        self._table, self._format, self._day = table, options.date_format, day
        self._clock = clock or BareClock()
        if self._format:  # which says what the digits mean
            self._clock = BareClock(self._clock.digits)
        self.order = options.date_order
        self._dates: dict[str, int] = {}
        self._suffixes: dict[str, int] = {}
        self._blocks: list[stamp_parts.Parts] = []
        self._first_seen: dict[int, None] = {}

    def add(self, columns: list[pl.Series]) -> None:
        text = self._stamps(columns)
        parts = stamp_parts.taken_apart(text, self._dates, self._suffixes)
        if self._clock.unit:
            parts = parts._replace(micros=_counted_since_midnight(columns[-1], self._clock.unit))
        self._blocks.append(parts)
        self._first_seen |= dict.fromkeys(parts.date[np.diff(parts.date, prepend=-1) != 0].tolist())
        if len(self._dates) + len(self._suffixes) > _MAX_DATES:
            raise self._table.error(f"cannot read times such as {text[-1]!r}. Give their --date-format.")

    def _stamps(self, columns: list[pl.Series]) -> pl.Series:
        """One text a row. A stated format is that of all the columns, or of the date or the time alone."""
        digits, form = self._clock.digits, self._format
        if not form:
            day = [pl.repeat(self._day, len(columns[0]), eager=True)] if self._day else []
            return stamp_parts.joined(day + (columns[:-1] if self._clock.unit else columns), digits)
        if self._day:
            times = in_iso("2000 " + stamp_parts.joined(columns, digits), "%Y " + form)
            return self._day + times.str.strip_prefix("2000-01-01")
        if len(columns) > 1 and fits(dates := as_text(columns[0]), form):
            return stamp_parts.joined([in_iso(dates, form), *columns[1:]], digits)
        return in_iso(stamp_parts.joined(columns, digits), form)

    @cached_property
    def _days(self) -> NDArray[np.int64]:
        return date_order.day_table(list(self._dates))

    def possible_orders(self) -> list[str]:
        return date_order.possible_orders(self._days[list(self._first_seen)])

    def readable_share(self) -> float:
        """Of the rows of the first block, under the best order."""
        date, micros, _ = self._blocks[0]
        return float(((self._days[date] != date_order.NO_DAY) & (micros >= 0)[:, None]).mean(axis=0).max())

    def finish(self) -> Instants:
        days, guesses = self._decided_days()
        suffixes = [read_suffix(text) for text in self._suffixes]
        known = np.array([suffix is not None for suffix in suffixes])
        halves = np.array([{"a": 0, "p": 1}.get(s.half or "", -1) if s else -1 for s in suffixes])
        pieces, codes, used = [], [], np.zeros(len(suffixes), bool)
        while self._blocks:
            date, micros, suffix = self._blocks.pop(0)
            valid = (days != date_order.NO_DAY)[date] & known[suffix] & (micros >= 0)
            if halves.max() >= 0:
                micros = np.where(halves[suffix] < 0, micros, micros % (DAY // 2) + halves[suffix] * DAY // 2)
            pieces.append(np.where(valid, (days * DAY)[date] + micros, NO_TIME))
            codes.append(suffix)
            used[suffix[valid]] = True
        present = {code: suffix for code, suffix in enumerate(suffixes) if suffix and used[code]}
        times = self._zoned(gathered(pieces), codes, present)
        if self._day:
            guesses = [Guess("dates", f"{self._day} (from the file's name)", "--date-format")]
        if self._clock.unit:
            guesses.append(Guess("time of day", f"{self._clock.unit} (since midnight)", "--epoch-unit"))
        times.guesses, times.one_day = guesses, bool(self._day)
        return times

    def _decided_days(self) -> tuple[NDArray[np.int64], list[Guess]]:
        texts = list(self._dates)
        orders = [self.order] if self.order else self.possible_orders()
        if "dmy" in orders and date_order.has_month_names(texts, self._days):
            orders = ["dmy"]  # 15-Mar-21 is the 15th unless the other dates say otherwise
        days = self._days[:, [date_order.ORDERS.index(order) for order in orders]]
        if (differs := (days != days[:, :1]).any(axis=1)).any():
            row = int(differs.argmax())
            choices = " or ".join(
                f"--date-order {order} ({np.datetime64(int(day), 'D')})"
                for order, day in zip(orders, days[row], strict=True)
                if day != date_order.NO_DAY
            )
            raise self._table.error(
                f"the dates do not show whether the day or the month comes first. For {texts[row]!r}, "
                f"give {choices}."
            )
        if date_order.half_converted(self._days[list(self._first_seen)], orders[0]):
            raise self._table.error(
                "a spreadsheet has swapped day and month in the dates up to the 12th, and kept the later "
                "ones as text. Use the original file, or import it with the dates as text."
            )
        row = int((days[:, 0] != date_order.NO_DAY).argmax())
        text, day = texts[row].strip(), str(np.datetime64(int(days[row, 0]), "D"))
        example = "ISO 8601" if text == day else f"{text} is {day}"
        if (self._days != self._days[:, :1]).any():
            return days[:, 0], [Guess("date order", f"{orders[0]} ({example})", "--date-order")]
        return days[:, 0], [Guess("dates", example, "--date-format")]

    def _zoned(self, wall: np.ndarray, codes: list[np.ndarray], suffixes: dict[int, Suffix]) -> Instants:
        """Wall-clock times, moved to UTC if their suffixes say how."""
        offsets = {code: suffix.offset for code, suffix in suffixes.items() if suffix.offset is not None}
        zones = {suffix.zone for suffix in suffixes.values()}
        zone = zones.pop() if len(zones) == 1 else None
        if unknown := sorted({suffix.unknown for suffix in suffixes.values() if suffix.unknown}):
            note = f"the zone {listed(unknown)} is unclear, so times are taken as written"
            return Instants(wall, notes=[note])
        if offsets and len(offsets) == len(suffixes):
            if not any(offsets.values()):
                return Instants(wall, "utc")
            offset = np.array([offsets.get(code, 0) for code in self._suffixes.values()], np.int32)
            offset = offset[gathered(codes)]
            np.subtract(wall, offset * np.int64(SECOND), out=wall, where=wall != NO_TIME)
            return Instants(wall, "offset", offset, zone)
        if zone:
            local = pl.Series(wall.view("datetime64[us]"))
            return from_datetimes(local.dt.replace_time_zone(zone, ambiguous="earliest", non_existent="null"))
        if offsets or any(zones):
            found = [text.strip() for text, code in self._suffixes.items() if code in suffixes]
            raise self._table.error(
                f"the times end in {listed(found)}, so they are not on one clock. "
                "Give all of them a UTC offset, or none."
            )
        return Instants(wall)


def _counted_since_midnight(cells: pl.Series, unit: str) -> NDArray[np.int64]:
    """Microseconds, or -1. A share of a day is printed too roughly for more than whole seconds."""
    counts = as_text(cells).str.replace(",", ".", literal=True).cast(pl.Float64, strict=False).to_numpy()
    step = SECOND if MICROS[unit] == DAY else 1
    micros = np.rint(counts * (MICROS[unit] / step)) * step
    return np.where((micros >= 0) & (micros <= DAY), micros, -1).astype(np.int64)
