"""Which columns make up the time, and which parser reads them."""

import re
from itertools import takewhile

import polars as pl

from hestonrv.reading.columns.cells import MOST, all_numbers, as_text, filled, plain_values, share
from hestonrv.reading.columns.numbers import decimal_mark
from hestonrv.reading.columns.vocabulary import words
from hestonrv.reading.options import ReadOptions
from hestonrv.reading.table import NoPrices, RawTable
from hestonrv.reading.timestamps.column_forms import (
    compact_dates,
    epoch_like,
    holds_times,
    lacks_date,
    readable,
    runs_one_way,
)
from hestonrv.reading.timestamps.number_parser import DatetimeParser, NumberParser
from hestonrv.reading.timestamps.stamp_parts import HALF_DAY, NO_DATE, taken_apart
from hestonrv.reading.timestamps.text_parser import TextParser
from hestonrv.reading.timestamps.time_of_day import (
    CLOCK_TEXT,
    bare_clock,
    clock_digits,
    date_in_name,
    valid_share,
)

TimeParser = DatetimeParser | NumberParser | TextParser

_NEAR_COLUMNS = 10  # between a date and a time of day that has no name to show for it
_AS_FINE = {True: 0.1, False: 0.9}  # of the most distinct values, for a column with a time of day or without
_TIME_PARTS = ("year", "month", "day", "hour", "minute", "second")
_SECONDARY = {"local", "recv", "received", "updated", "created", "download", "downloaded", "export"}
_SECONDARY |= {"high", "low", "max", "min"}
_COUNTED = re.compile(r"\b(secs?|(milli|micro|nano)?seconds|ms|millis|midnight)\b")


def time_columns(table: RawTable, options: ReadOptions) -> list[tuple[int, ...]]:
    """The columns that make up a time: the best choice first, then the other times of the table."""
    if options.time_column is not None:
        columns = table.find_several(options.time_column, "--time-column")
        if len(columns) > len(_TIME_PARTS):
            raise table.error(
                "--time-column takes DATE or YEAR,MONTH,DAY, then perhaps TIME or HOUR,MINUTE,SECOND"
            )
        return [columns]
    found = [_with_time_of_day(table, at) for at in table.columns if holds_times(table, at, options)]
    dateless = {(at,) for _, *clock in found for at in clock if _is_dateless(table, at)}
    found = [columns for columns in found if columns not in dateless]
    if options.date_format and not found:
        found = [(at, at + 1) for at in table.columns[:-1] if readable(table, (at, at + 1), options)]
    if not (found := found or _calendar_columns(table) or _last_resort(table, options)):
        raise table.error(
            f"found no column of dates among {table.listed(table.columns)}; the first row is "
            f"{', '.join(map(str, table.sample.row(0)[:8])) if table.sample.height else 'ragged'}. "
            "Name it with --time-column, and its form with --date-format or --epoch-unit. If the rows have "
            "only a time of day, put the date in the file's name, as in SPY_2021-03-15.csv.",
            NoPrices,
        )
    found = [_with_half_day(table, columns) for columns in found]
    if len(found) == 1:
        return found
    distinct = {columns: table.sample[:, list(columns)].n_unique() for columns in found}

    def rank(columns: tuple[int, ...]) -> tuple[bool, ...]:
        role, name = table.meanings[columns[0]].role, set(words(str(table.label(columns[0]))))
        timed = _has_time_of_day(table, columns)
        coarse = distinct[columns] < _AS_FINE[timed] * max(distinct.values())
        number = len(columns) == 1 and all_numbers(table.cells(columns[0]))
        doubts = (role == "other", coarse, number and role not in ("date", "time"), bool(name & _SECONDARY))
        # Of equals, take a bar's start, and an epoch number, whose zone is known.
        return *doubts, not timed, bool(name & {"close", "end"}), not number

    return sorted(found, key=rank)


def time_parser(table: RawTable, columns: tuple[int, ...], options: ReadOptions) -> TimeParser:
    cells = table.cells(columns[0])
    if len(columns) == 1 and cells.dtype == pl.Datetime:
        return DatetimeParser()
    clock = columns[-2 if len(columns) > 1 and _is_half_day(table, columns[-1]) else -1]
    day = date_in_name(table.name) if clock == columns[0] and lacks_date(table, clock, options) else None
    if day or len(columns) > 1:
        return TextParser(table, options, bare_clock(table.cells(clock), options.epoch_unit), day)
    if options.date_format or not (options.epoch_unit or all_numbers(cells)):
        return TextParser(table, options)
    if not options.epoch_unit and compact_dates(table, columns[0], options):
        return TextParser(table, options)
    if share(cells, r"^\d[.,]\d{1,6}[eE]\+?\d+$") > MOST and cells.dtype == pl.String:
        raise table.error(f"times such as {cells[0]} were rounded by a spreadsheet. Use the original file.")
    if not options.epoch_unit and not epoch_like(table, columns[0], named=True):
        raise table.error(
            f"cannot tell what times such as {cells[0]} count. Give --epoch-unit; if they count from "
            "midnight, put the date in the file's name instead, as in SPY_2021-03-15.csv."
        )
    return NumberParser(options.epoch_unit, decimal_mark(table, columns) or options.decimal or ".")


def _with_time_of_day(table: RawTable, column: int) -> tuple[int, ...]:
    """A column of dates, with the column that holds their time of day if there is one."""
    if _has_time_of_day(table, (column,)):
        return (column,)
    days = table.cells(column)
    repeats = 2 * days.n_unique() < len(days)
    clock = _named_parts(table, _TIME_PARTS[3:])
    if repeats and len(clock) > 1 and clock_digits(table.cells(clock[0])) == 2:
        return column, *clock
    for other in sorted(table.columns, key=lambda other: (abs(other - column), other < column)):
        cells, role = table.cells(other), table.meanings[other].role
        if other == column or role not in (None, "date", "time"):
            continue
        if role is None and abs(other - column) > _NEAR_COLUMNS:
            continue
        if _is_dateless(table, other):
            return column, other
        if share(cells, CLOCK_TEXT) > MOST and not readable(table, (other,), ReadOptions()):
            if repeats or other == column + 1 or role == "time":
                return column, other
        elif repeats and _named_as_clock(table, other) and bare_clock(cells).unit:
            return column, other
        elif digits := clock_digits(cells):
            beside = other == column + 1 and valid_share(cells, digits) == 1
            if (role == "time") + repeats + beside >= 2:
                return column, other
    return (column,)


def _named_as_clock(table: RawTable, column: int) -> bool:
    name = " ".join(words(table.names[column]))
    timely = table.meanings[column].role in ("date", "time")
    return "date" not in name and (timely or bool(_COUNTED.search(name)))


def _is_dateless(table: RawTable, column: int) -> bool:
    return share(table.cells(column), NO_DATE) > MOST and _has_time_of_day(table, (column,))


def _with_half_day(table: RawTable, columns: tuple[int, ...]) -> tuple[int, ...]:
    """AM or PM may have a column to itself, as it must where blanks part the fields."""
    following = columns[-1] + 1
    return (*columns, following) if following in table.columns and _is_half_day(table, following) else columns


def _is_half_day(table: RawTable, column: int) -> bool:
    cells = as_text(table.cells(column))
    return cells.str.contains(HALF_DAY).sum() > MOST * len(cells)


def _has_time_of_day(table: RawTable, columns: tuple[int, ...]) -> bool:
    cells = table.cells(columns[0])
    if len(columns) > 1:
        return True
    if all_numbers(cells):
        return share(cells, r"^\d{9}|[.,]\d*[1-9]") > 0
    return bool((taken_apart(as_text(cells), {}, {}).micros > 0).any())


def _last_resort(table: RawTable, options: ReadOptions) -> list[tuple[int, ...]]:
    """A time of day, if the file's name has the date. Else a named column, so that the error can quote it."""
    for column in table.columns if date_in_name(table.name) else ():
        cells = table.cells(column)
        unnamed_first = column == 0 and table.meanings[0].role is None
        first = unnamed_first and runs_one_way(plain_values(cells).to_numpy())
        may_be = first or _named_as_clock(table, column) or share(cells, CLOCK_TEXT) > MOST
        if may_be and lacks_date(table, column, options):
            return [(column,)]
    roles = ("date", "time") if options.epoch_unit or options.date_format else ("date",)
    named = [at for at in table.columns if table.meanings[at].role in roles]
    return [(at,) for at in named[:1] if len(filled(table.cells(at)))]


def _calendar_columns(table: RawTable) -> list[tuple[int, ...]]:
    columns = _named_parts(table, _TIME_PARTS)
    return [columns] if len(columns) >= 3 else []


def _named_parts(table: RawTable, parts: tuple[str, ...]) -> tuple[int, ...]:
    """The columns named for these parts of a time, up to the first part that has none."""
    names = [" ".join(words(name)).replace("time", "hour") for name in table.names]
    return tuple(names.index(part) for part in takewhile(names.__contains__, parts))
