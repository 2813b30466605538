"""Which columns hold the time, and in which form."""

from datetime import date
from itertools import takewhile

import numpy as np
import polars as pl

from hestonrv.reading.columns.numbers import decimal_mark, to_numbers
from hestonrv.reading.columns.vocabulary import words
from hestonrv.reading.options import ReadOptions
from hestonrv.reading.table import Table
from hestonrv.reading.timestamps import cutting
from hestonrv.reading.timestamps.parsers import (
    EXCEL_1970,
    DatetimeParser,
    NumberParser,
    TextParser,
    TimeParser,
)

_MOST = 0.6  # of a sample's filled cells; the rest may be footers and comments
_NEAR = 10  # columns between a date and a time of day that has no name to show for it
_CALENDAR = ("year", "month", "day", "hour", "minute", "second")
_SECONDARY = {"local", "recv", "received", "updated", "created", "download", "downloaded", "export"}
_SECONDARY |= {"high", "low", "max", "min"}
_TIME_OF_DAY = r"^\d\d?[:.]\d\d[:.]\d\d|^\d\d?:\d\d"


def time_columns(table: Table, options: ReadOptions) -> list[tuple[int, ...]]:
    """The columns that make up a time: the best choice first, then the other times of the table."""
    if options.time_column is not None:
        columns = table.find_several(options.time_column, "--time-column")
        if len(columns) > len(_CALENDAR):
            raise table.error(
                "--time-column takes DATE or YEAR,MONTH,DAY, then perhaps TIME or HOUR,MINUTE,SECOND"
            )
        return [columns]
    found = [_with_time_of_day(table, at) for at in table.columns if _holds_times(table, at, options)]
    dateless = {(at,) for _, *clock in found for at in clock if _is_dateless(table, at)}
    found = [columns for columns in found if columns not in dateless]
    if options.date_format and not found:
        found = [(at, at + 1) for at in table.columns[:-1] if _readable(table, (at, at + 1), options)]
    if not (found := found or _calendar_columns(table) or _named_as_date(table)):
        raise table.error(
            f"found no column of dates among {table.listed(table.columns)}; the first row is "
            f"{', '.join(map(str, table.sample.row(0)[:8])) if table.sample.height else 'ragged'}. "
            "Name it with --time-column, and its form with --date-format or --epoch-unit."
        )
    found = [_with_half_day(table, columns) for columns in found]
    if len(found) == 1:
        return found
    distinct = {columns: table.sample[:, list(columns)].n_unique() for columns in found}

    def rank(columns: tuple[int, ...]) -> tuple[bool, ...]:
        role, name = table.meanings[columns[0]].role, set(words(str(table.label(columns[0]))))
        timed = _has_time_of_day(table, columns)
        coarse = distinct[columns] < (0.1 if timed else 0.9) * max(distinct.values())
        number = len(columns) == 1 and _all_numbers(table.cells(columns[0]))
        doubts = (role == "other", coarse, number and role not in ("date", "time"), bool(name & _SECONDARY))
        # Of equals, take a bar's start, and an epoch number, whose zone is known.
        return *doubts, not timed, bool(name & {"close", "end"}), not number

    return sorted(found, key=rank)


def time_parser(table: Table, columns: tuple[int, ...], options: ReadOptions) -> TimeParser:
    cells = table.cells(columns[0])
    if len(columns) > 1:
        clock = columns[-2 if _is_half_day(table, columns[-1]) else -1]
        return TextParser(table, options, _clock_digits(table.cells(clock)))
    if cells.dtype == pl.Datetime:
        return DatetimeParser()
    if options.date_format or not (options.epoch_unit or _all_numbers(cells)):
        return TextParser(table, options)
    if not options.epoch_unit and _compact_dates(table, columns[0], options):
        return TextParser(table, options)
    if _share(cells, r"^\d[.,]\d{1,6}[eE]\+?\d+$") > _MOST and cells.dtype == pl.String:
        raise table.error(f"times such as {cells[0]} were rounded by a spreadsheet. Use the original file.")
    if not options.epoch_unit and not _epoch_like(table, columns[0], named=True):
        raise table.error(f"cannot tell what times such as {cells[0]} count. Give --epoch-unit.")
    return NumberParser(options.epoch_unit, decimal_mark(table, columns) or options.decimal or ".")


def _filled(cells: pl.Series) -> pl.Series:
    """The cells that have a digit, as text."""
    text = cutting.as_text(cells)
    return text.filter(text.str.contains(r"\d"))


def _share(cells: pl.Series, pattern: str) -> float:
    filled = _filled(cells)
    return int(filled.str.contains(pattern).sum()) / max(len(filled), 1)


def _all_numbers(cells: pl.Series) -> bool:
    if cells.dtype != pl.String:
        return cells.dtype.is_numeric()
    plain = cells.cast(pl.Float64, strict=False).count() > _MOST * len(cells)
    return plain or _share(cells, r"^-?\d+([.,]\d+)?([eE]\+?\d+)?$") > _MOST


def _holds_times(table: Table, column: int, options: ReadOptions) -> bool:
    cells, role = table.cells(column), table.meanings[column].role
    if cells.dtype == pl.Datetime:
        return True
    if options.date_format or not _all_numbers(cells):
        return _readable(table, (column,), options)
    if role not in (None, "date", "time"):
        return False
    named = role in ("date", "time")
    if options.epoch_unit and named:
        return True
    if column > 0 and not named and (cells.cast(pl.Float64, strict=False) < 1e7).sum() > _MOST * len(cells):
        return False  # quick, for tables of hundreds of prices
    return _compact_dates(table, column, options) or _epoch_like(table, column, named)


def _readable(table: Table, columns: tuple[int, ...], options: ReadOptions) -> bool:
    rows = table.sample.filter(cutting.as_text(table.cells(columns[0])).str.contains(r"\d"))
    if rows.is_empty():
        return False
    reader = TextParser(table, options, _clock_digits(rows[:, columns[-1]]))
    reader.add([rows.gather_every(1 + rows.height // 50)[:, column] for column in columns])
    return reader.readable_share() > _MOST


def _compact_dates(table: Table, column: int, options: ReadOptions) -> bool:
    """Whether numbers are dates such as 20200102 or 202001020930. Other orders need a name to back them."""
    named = table.meanings[column].role == "date" or options.time_column is not None
    pattern = r"^(19|20)\d{6}(\d{4}|\d{6,9})?$" + (r"|^\d{6}$|^\d{8}$" if named else "")
    return _share(table.cells(column), pattern) > _MOST and _readable(table, (column,), options)


def _epoch_like(table: Table, column: int, named: bool) -> bool:
    """Whether numbers have the size of times, and, lacking a name, also run one way as times do."""
    values = to_numbers(_filled(table.cells(column)).str.replace(",", "."), ".").drop_nulls().to_numpy()
    if not len(values):
        return False
    steps = np.diff(values)
    if not named and min(np.sum(steps > 0), np.sum(steps < 0)) > 0.05 * len(steps):
        return False
    size, counts_rows = np.quantile(values, 0.9, method="lower"), len(steps) > 0 and np.all(steps == 1)
    today = (date.today() - date(1970, 1, 1)).days + 366
    if EXCEL_1970 < size < EXCEL_1970 + today:
        # Seconds since midnight have this size too, but they are not whole seconds when taken for days.
        whole_seconds = np.allclose(values * 86_400, np.rint(values * 86_400), rtol=0, atol=0.05)
        first = column == 0 and whole_seconds and (named or not counts_rows)
        return table.meanings[column].role == "date" or bool(first)
    earliest, latest = (1e8, 4e9) if named else (6e8, today * 86_400)  # simulated prices may run ahead
    return (named or not counts_rows) and any(earliest < size / 1000**k < latest for k in range(4))


def _with_time_of_day(table: Table, column: int) -> tuple[int, ...]:
    """A column of dates, with the column that holds their time of day if there is one."""
    if _has_time_of_day(table, (column,)):
        return (column,)
    days = table.cells(column)
    repeats = days.n_unique() < 0.5 * len(days)
    clock = _named_parts(table, _CALENDAR[3:])
    if repeats and len(clock) > 1 and _clock_digits(table.cells(clock[0])) == 2:
        return column, *clock
    for other in sorted(table.columns, key=lambda other: (abs(other - column), other < column)):
        cells, role = table.cells(other), table.meanings[other].role
        if other == column or role not in (None, "date", "time"):
            continue
        if role is None and abs(other - column) > _NEAR:
            continue
        if _is_dateless(table, other):
            return column, other
        if _share(cells, _TIME_OF_DAY + r"(\D|$)") > _MOST and not _readable(table, (other,), ReadOptions()):
            if repeats or other == column + 1 or role == "time":
                return column, other
        elif digits := _clock_digits(cells):
            valid = _share(_filled(cells).str.zfill(digits), r"^([01]\d|2[0-4])([0-5]\d){0,2}(\d{3})?$") == 1
            if (role == "time" and repeats) or (
                valid and other == column + 1 and (repeats or role == "time")
            ):
                return column, other
    return (column,)


def _is_dateless(table: Table, column: int) -> bool:
    return _share(table.cells(column), cutting.NO_DATE) > _MOST and _has_time_of_day(table, (column,))


def _with_half_day(table: Table, columns: tuple[int, ...]) -> tuple[int, ...]:
    """AM or PM may have a column to itself, as it must where blanks part the fields."""
    following = columns[-1] + 1
    return (*columns, following) if following in table.columns and _is_half_day(table, following) else columns


def _is_half_day(table: Table, column: int) -> bool:
    cells = cutting.as_text(table.cells(column))
    return cells.str.contains(cutting.HALF_DAY).sum() > _MOST * len(cells)


def _has_time_of_day(table: Table, columns: tuple[int, ...]) -> bool:
    cells = table.cells(columns[0])
    if len(columns) > 1:
        return True
    if _all_numbers(cells):
        return _share(cells, r"^\d{9}|[.,]\d*[1-9]") > 0
    return bool((cutting.taken_apart(cutting.as_text(cells), {}, {}).micros > 0).any())


def _clock_digits(cells: pl.Series) -> int | None:
    """For times of day such as 930 or 93000, the digits of a full one: HH, HHMM, HHMMSS or HHMMSSmmm."""
    text = _filled(cells)
    text = text.filter(text.str.contains(r"^\d{1,9}$"))
    if len(text) <= _MOST * len(_filled(cells)):
        return None
    return next(digits for digits in (2, 4, 6, 9) if (text.str.len_bytes() <= digits).all())


def _named_as_date(table: Table) -> list[tuple[int, ...]]:
    """A last resort, so that the error can speak of this column's values."""
    named = [at for at in table.columns if table.meanings[at].role == "date"]
    return [(at,) for at in named[:1] if len(_filled(table.cells(at)))]


def _calendar_columns(table: Table) -> list[tuple[int, ...]]:
    columns = _named_parts(table, _CALENDAR)
    return [columns] if len(columns) >= 3 else []


def _named_parts(table: Table, parts: tuple[str, ...]) -> tuple[int, ...]:
    """The columns named for these parts of a time, up to the first part that has none."""
    names = [" ".join(words(name)).replace("time", "hour") for name in table.header or ()]
    return tuple(names.index(part) for part in takewhile(names.__contains__, parts))
