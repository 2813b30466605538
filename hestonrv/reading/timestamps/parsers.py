"""Columns of text, numbers or datetimes as microseconds since 1970.

A reader takes the rows block by block and decides only at the end, on all of them, whether the day comes
first and what the unit is.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

from hestonrv._durations import DAY
from hestonrv.reading.columns.numbers import to_numbers
from hestonrv.reading.options import ReadOptions
from hestonrv.reading.series import Clock, Guess
from hestonrv.reading.table import Table, listed
from hestonrv.reading.timestamps import cutting, date_order

NO_TIME = np.iinfo(np.int64).min  # numpy's NaT
EXCEL_1970 = 25569
_MICROS = {"s": 10**6, "ms": 10**3, "us": 1, "ns": 1e-3, "days": DAY, "excel": DAY}
_YEAR_2200 = 7.3e15
_MAX_DATES = 200_000


@dataclass
class Times:
    micros: NDArray[np.int64]  # NO_TIME where a row has none
    clock: Clock = "naive"
    utc_offset: NDArray[np.int32] | None = None
    zone: str | None = None
    guesses: list[Guess] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def gathered(pieces: list[np.ndarray]) -> np.ndarray:
    """The pieces as one array. The list is emptied, to free their memory."""
    whole = np.concatenate(pieces)
    pieces.clear()
    return whole


class DatetimeParser:
    """A column that already holds datetimes."""

    def __init__(self) -> None:
        self._pieces: list[pl.Series] = []

    def add(self, columns: list[pl.Series]) -> None:
        self._pieces.append(columns[0])

    def finish(self) -> Times:
        return _from_datetimes(pl.concat(self._pieces))


def _from_datetimes(times: pl.Series) -> Times:
    micros = times.dt.epoch("us").fill_null(NO_TIME).to_numpy()
    zone = getattr(times.dtype, "time_zone", None)
    if zone in (None, "UTC"):
        return Times(micros, "utc" if zone else "naive")
    offsets = (times.dt.base_utc_offset() + times.dt.dst_offset()).dt.total_seconds()
    return Times(micros, "offset", offsets.fill_null(0).cast(pl.Int32).to_numpy(), zone)


class NumberParser:
    """Seconds, milliseconds, microseconds or nanoseconds since 1970, or a spreadsheet's serial days."""

    def __init__(self, unit: str | None, decimal: str) -> None:
        self._unit, self._decimal = unit, decimal
        self._values: list[np.ndarray] = []
        self._missing: list[np.ndarray] = []

    def add(self, columns: list[pl.Series]) -> None:
        cells = columns[0]
        values = cells if cells.dtype.is_float() else cells.cast(pl.Int64, strict=False)
        if values.dtype.is_float() or values.null_count() > cells.null_count():
            floats = to_numbers(cells, self._decimal)
            if values.dtype.is_float() or floats.null_count() < values.null_count():
                values = floats  # only if need be: a float cannot hold nanoseconds
        self._values.append(values.fill_null(0).to_numpy())
        self._missing.append(values.is_null().to_numpy())

    def finish(self) -> Times:
        values, missing = gathered(self._values), gathered(self._missing)
        units = {self._unit: np.True_} if self._unit else _units(values, missing)
        micros = np.full(len(values), NO_TIME)
        for unit, rows in units.items():
            rows = rows & ~missing & (np.abs(values) < _YEAR_2200 / _MICROS[unit])
            np.copyto(micros, _to_micros(np.where(rows, values, 0), unit), where=rows)
        clock: Clock = "naive" if units.keys() & {"days", "excel"} else "utc"
        return Times(micros, clock, guesses=[Guess("epoch unit", " and ".join(units), "--epoch-unit")])


def _units(values: np.ndarray, missing: np.ndarray) -> dict[str, np.ndarray | np.bool_]:
    """Each unit with its rows. Dumps that changed their unit midway exist, so each value's size counts."""
    recent = {
        unit: rows
        for unit in ("s", "ms", "us", "ns")
        if (rows := (values > 6e14 / _MICROS[unit]) & (values < 4e15 / _MICROS[unit])).any()  # 1989 to 2096
    }
    if sum(np.count_nonzero(rows) for rows in recent.values()) >= 0.99 * np.count_nonzero(~missing):
        return dict(recent)
    size = np.quantile(np.abs(values[~missing]), 0.9)
    bounds = {"excel": 1e5, "s": 1e11, "ms": 1e14, "us": 1e17, "ns": np.inf}
    return {next(unit for unit, bound in bounds.items() if size < bound): np.True_}


def _to_micros(values: np.ndarray, unit: str) -> NDArray[np.int64]:
    if unit == "excel":  # printed serials are rounded: take whole seconds if they tell the rows apart
        seconds = (values - EXCEL_1970) * 86_400.0
        whole = np.count_nonzero(np.diff(np.rint(seconds))) == np.count_nonzero(np.diff(seconds))
        return np.rint(seconds.round(0 if whole else 3) * 1e6).astype(np.int64)
    if values.dtype.kind == "f":
        return np.rint(values * _MICROS[unit]).astype(np.int64)
    return values // 1000 if unit == "ns" else values * int(_MICROS[unit])


class TextParser:
    """Dates and times of day as text, in one column or several."""

    def __init__(self, table: Table, options: ReadOptions, digits: int | None = None) -> None:
        self._table, self._format, self._digits = table, options.date_format, digits
        self.order = options.date_order
        self._dates: dict[str, int] = {}
        self._suffixes: dict[str, int] = {}
        self._blocks: list[cutting.Parts] = []
        self._first_seen: dict[int, None] = {}

    def add(self, columns: list[pl.Series]) -> None:
        text = cutting.joined(columns, self._digits)
        text = cutting.reformatted(text, self._format) if self._format else text
        parts = cutting.taken_apart(text, self._dates, self._suffixes)
        self._blocks.append(parts)
        self._first_seen |= dict.fromkeys(parts.date[np.diff(parts.date, prepend=-1) != 0].tolist())
        if len(self._dates) + len(self._suffixes) > _MAX_DATES:
            raise self._table.error(f"cannot read times such as {text[-1]!r}. Give their --date-format.")

    @cached_property
    def _days(self) -> NDArray[np.int64]:
        return date_order.day_table(list(self._dates))

    def possible_orders(self) -> list[str]:
        return date_order.possible_orders(self._days[list(self._first_seen)])

    def readable_share(self) -> float:
        """Of the rows of the first block, under the best order."""
        date, micros, _ = self._blocks[0]
        return float(((self._days[date] != date_order.NO_DAY) & (micros >= 0)[:, None]).mean(axis=0).max())

    def finish(self) -> Times:
        days, guesses = self._decided_days()
        suffixes = [cutting.read_suffix(text) for text in self._suffixes]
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
        times.guesses = guesses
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
        row = int((days[:, 0] != date_order.NO_DAY).argmax())
        text, day = texts[row].strip(), str(np.datetime64(int(days[row, 0]), "D"))
        example = "ISO 8601" if text == day else f"{text} is {day}"
        if (self._days != self._days[:, :1]).any():
            return days[:, 0], [Guess("date order", f"{orders[0]} ({example})", "--date-order")]
        return days[:, 0], [Guess("dates", example, "--date-format")]

    def _zoned(self, wall: np.ndarray, codes: list[np.ndarray], suffixes: dict[int, cutting.Suffix]) -> Times:
        """Wall-clock times, moved to UTC if their suffixes say how."""
        offsets = {code: suffix.offset for code, suffix in suffixes.items() if suffix.offset is not None}
        zones = {suffix.zone for suffix in suffixes.values()}
        zone = zones.pop() if len(zones) == 1 else None
        if unknown := sorted({suffix.unknown for suffix in suffixes.values() if suffix.unknown}):
            return Times(
                wall, notes=[f"the zone {listed(unknown)} is unclear, so times are taken as written"]
            )
        if offsets and len(offsets) == len(suffixes):
            if not any(offsets.values()):
                return Times(wall, "utc")
            offset = np.array([offsets.get(code, 0) for code in self._suffixes.values()], np.int32)
            offset = offset[gathered(codes)]
            np.subtract(wall, offset * np.int64(10**6), out=wall, where=wall != NO_TIME)
            return Times(wall, "offset", offset, zone)
        if zone:
            local = pl.Series(wall.view("datetime64[us]"))
            return _from_datetimes(
                local.dt.replace_time_zone(zone, ambiguous="earliest", non_existent="null")
            )
        if offsets or any(zones):
            found = [text.strip() for text, code in self._suffixes.items() if code in suffixes]
            raise self._table.error(
                f"the times end in {listed(found)}, so they are not on one clock. "
                "Give all of them a UTC offset, or none."
            )
        return Times(wall)


TimeParser = DatetimeParser | NumberParser | TextParser
