"""Times that are numbers, or datetimes already."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from hestonrv._durations import DAY, SECOND
from hestonrv.reading.columns.numbers import to_numbers
from hestonrv.reading.series import ClockKind, Guess
from hestonrv.reading.timestamps.instants import NO_TIME, Instants, from_datetimes, gathered
from hestonrv.reading.timestamps.time_of_day import MICROS

EXCEL_1970 = 25569
YEAR_1973, YEAR_1989, YEAR_2096, _YEAR_2200 = 1e14, 6e14, 4e15, 7.3e15  # in microseconds since 1970
_LARGEST = {"excel": 1e5, "s": 1e11, "ms": 1e14, "us": 1e17, "ns": np.inf}  # above it, the next unit's 1973
TYPICAL_SIZE = 0.9  # the quantile that shows the unit of a column with some zeros or early times
_NEARLY_ALL_RECENT = 0.99  # the rest are damaged; with fewer, the times are old and have one unit


class DatetimeParser:
    """A column that already holds datetimes."""

    def __init__(self) -> None:
        self._pieces: list[pl.Series] = []

    def add(self, columns: list[pl.Series]) -> None:
        self._pieces.append(columns[0])

    def finish(self) -> Instants:
        return from_datetimes(pl.concat(self._pieces))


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

    def finish(self) -> Instants:
        values, missing = gathered(self._values), gathered(self._missing)
        units = {self._unit: np.True_} if self._unit else _units(values, missing)
        micros = np.full(len(values), NO_TIME)
        for unit, rows in units.items():
            rows = rows & ~missing & (np.abs(values) < _YEAR_2200 / MICROS[unit])
            np.copyto(micros, _to_micros(np.where(rows, values, 0), unit), where=rows)
        clock: ClockKind = "naive" if units.keys() & {"days", "excel"} else "utc"
        return Instants(micros, clock, guesses=[Guess("epoch unit", " and ".join(units), "--epoch-unit")])


def _units(values: np.ndarray, missing: np.ndarray) -> dict[str, np.ndarray | np.bool_]:
    """Each unit with its rows. Dumps that changed their unit midway exist, so each value's size counts."""
    recent = {
        unit: rows
        for unit in ("s", "ms", "us", "ns")
        if (rows := (values > YEAR_1989 / MICROS[unit]) & (values < YEAR_2096 / MICROS[unit])).any()
    }
    if sum(map(np.count_nonzero, recent.values())) >= _NEARLY_ALL_RECENT * np.count_nonzero(~missing):
        return dict(recent)
    size = np.quantile(np.abs(values[~missing]), TYPICAL_SIZE)
    return {next(unit for unit, bound in _LARGEST.items() if size < bound): np.True_}


def _to_micros(values: np.ndarray, unit: str) -> NDArray[np.int64]:
    if unit == "excel":  # printed serials are rounded: take whole seconds if they tell the rows apart
        seconds = (values - EXCEL_1970) * (DAY / SECOND)
        whole = np.count_nonzero(np.diff(np.rint(seconds))) == np.count_nonzero(np.diff(seconds))
        return np.rint(seconds.round(0 if whole else 3) * SECOND).astype(np.int64)
    if values.dtype.kind == "f":
        return np.rint(values * MICROS[unit]).astype(np.int64)
    return values // 1000 if unit == "ns" else values * int(MICROS[unit])
