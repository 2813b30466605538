"""Which columns hold the time, and in which form."""

import re
from datetime import date
from itertools import takewhile

import numpy as np
import polars as pl

from hestonrv._durations import DAY, SECOND
from hestonrv.reading.columns.cells import MOST, all_numbers, as_text, filled, plain_values, share
from hestonrv.reading.columns.numbers import decimal_mark
from hestonrv.reading.columns.vocabulary import words
from hestonrv.reading.options import ReadOptions
from hestonrv.reading.table import NoPrices, Table
from hestonrv.reading.timestamps.cutting import HALF_DAY, NO_DATE, taken_apart
from hestonrv.reading.timestamps.number_parser import EXCEL_1970, DatetimeParser, NumberParser
from hestonrv.reading.timestamps.stated_format import has_date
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
_TRIED_ROWS = 50  # of the sample, to see whether a column can be read
_AS_FINE = {True: 0.1, False: 0.9}  # of the most distinct values, for a column with a time of day or without
_OUT_OF_ORDER = 0.05  # the share of steps that may go the other way in a nameless column of times
_SMALLEST_NAMELESS = 1e7  # below it, a number after the first column is no date and no epoch time
_EARLIEST_EPOCH = {True: 1e8, False: 6e8}  # 1973 under a time's name; 1989 without, as sizes are that large
_LATEST_NAMED_EPOCH = 4e9  # 2096: simulated prices may run ahead
_SERIAL_DUST = 0.05  # seconds that a spreadsheet's rounding leaves in a serial time
_LONGEST_SERIAL_STEP = 7  # days between rows, as a rule
_TIME_PARTS = ("year", "month", "day", "hour", "minute", "second")
_SECONDARY = {"local", "recv", "received", "updated", "created", "download", "downloaded", "export"}
_SECONDARY |= {"high", "low", "max", "min"}
_COUNTED = re.compile(r"\b(secs?|(milli|micro|nano)?seconds|ms|millis|midnight)\b")
_COMPACT_HOUR = r"^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d([01]\d|2[0-4])$"


def time_columns(table: Table, options: ReadOptions) -> list[tuple[int, ...]]:
    """The columns that make up a time: the best choice first, then the other times of the table."""
    if options.time_column is not None:
        columns = table.find_several(options.time_column, "--time-column")
        if len(columns) > len(_TIME_PARTS):
            raise table.error(
                "--time-column takes DATE or YEAR,MONTH,DAY, then perhaps TIME or HOUR,MINUTE,SECOND"
            )
        return [columns]
    found = [_with_time_of_day(table, at) for at in table.columns if _holds_times(table, at, options)]
    dateless = {(at,) for _, *clock in found for at in clock if _is_dateless(table, at)}
    found = [columns for columns in found if columns not in dateless]
    if options.date_format and not found:
        found = [(at, at + 1) for at in table.columns[:-1] if _readable(table, (at, at + 1), options)]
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


def time_parser(table: Table, columns: tuple[int, ...], options: ReadOptions) -> TimeParser:
    cells = table.cells(columns[0])
    if len(columns) == 1 and cells.dtype == pl.Datetime:
        return DatetimeParser()
    clock = columns[-2 if len(columns) > 1 and _is_half_day(table, columns[-1]) else -1]
    day = date_in_name(table.name) if clock == columns[0] and _lacks_date(table, clock, options) else None
    if day or len(columns) > 1:
        return TextParser(table, options, bare_clock(table.cells(clock), options.epoch_unit), day)
    if options.date_format or not (options.epoch_unit or all_numbers(cells)):
        return TextParser(table, options)
    if not options.epoch_unit and _compact_dates(table, columns[0], options):
        return TextParser(table, options)
    if share(cells, r"^\d[.,]\d{1,6}[eE]\+?\d+$") > MOST and cells.dtype == pl.String:
        raise table.error(f"times such as {cells[0]} were rounded by a spreadsheet. Use the original file.")
    if not options.epoch_unit and not _epoch_like(table, columns[0], named=True):
        raise table.error(
            f"cannot tell what times such as {cells[0]} count. Give --epoch-unit; if they count from "
            "midnight, put the date in the file's name instead, as in SPY_2021-03-15.csv."
        )
    return NumberParser(options.epoch_unit, decimal_mark(table, columns) or options.decimal or ".")


def _holds_times(table: Table, column: int, options: ReadOptions) -> bool:
    cells, role = table.cells(column), table.meanings[column].role
    if cells.dtype == pl.Datetime:
        return True
    if options.date_format or not all_numbers(cells):
        return _readable(table, (column,), options)
    if role not in (None, "date", "time"):
        return False
    named = role in ("date", "time")
    if options.epoch_unit and named and not bare_clock(cells, options.epoch_unit).unit:
        return True
    small = (cells.cast(pl.Float64, strict=False) < _SMALLEST_NAMELESS).sum() > MOST * len(cells)
    if column > 0 and not named and small:
        return False  # quick, for tables of hundreds of prices
    return _compact_dates(table, column, options) or _epoch_like(table, column, named)


def _readable(table: Table, columns: tuple[int, ...], options: ReadOptions) -> bool:
    rows = table.sample.filter(as_text(table.cells(columns[0])).str.contains(r"\d"))
    if rows.is_empty() or (options.date_format and not has_date(options.date_format)):
        return False
    parser = TextParser(table, options, bare_clock(rows[:, columns[-1]]) if len(columns) > 1 else None)
    parser.add([rows.gather_every(1 + rows.height // _TRIED_ROWS)[:, column] for column in columns])
    return parser.readable_share() > MOST


def _compact_dates(table: Table, column: int, options: ReadOptions) -> bool:
    """Whether numbers are dates such as 20200102 or 202001020930. Other orders need a name to back them."""
    named = table.meanings[column].role == "date" or options.time_column is not None
    pattern = r"^(19|20)\d{6}(\d{4}|\d{6,9})?$" + (r"|^\d{6}$|^\d{8}$" if named else "")
    cells = table.cells(column)
    # With ten digits they might be epoch seconds, of which only few would pass for an hour of a date.
    compact = share(cells, pattern) > MOST or share(cells, _COMPACT_HOUR) == 1
    return compact and _readable(table, (column,), options)


def _epoch_like(table: Table, column: int, named: bool) -> bool:
    """Whether numbers have the size of times, and, lacking a name, also run one way as times do."""
    values = plain_values(table.cells(column)).to_numpy()
    if not len(values) or not (named or _runs_one_way(values)):
        return False
    size, today = np.quantile(values, 0.9, method="lower"), (date.today() - date(1970, 1, 1)).days + 366
    if EXCEL_1970 < size < EXCEL_1970 + today:
        return _serial_days(table, column, values, named)
    latest = _LATEST_NAMED_EPOCH if named else today * (DAY // SECOND)
    return any(_EARLIEST_EPOCH[named] < size / 1000**k < latest for k in range(4))


def _runs_one_way(values: np.ndarray) -> bool:
    """As times do, but not by ones as the numbers of rows do."""
    steps = np.diff(values)
    counts_rows = len(steps) > 0 and np.all(steps == 1)
    return bool(min(np.sum(steps > 0), np.sum(steps < 0)) <= _OUT_OF_ORDER * len(steps) and not counts_rows)


def _serial_days(table: Table, column: int, values: np.ndarray, named: bool) -> bool:
    """Seconds since midnight have the size of serial days too. Taken for days, their times are odd."""
    seconds, steps = values * (DAY // SECOND), np.abs(np.diff(values))
    round_times = np.allclose(seconds, np.rint(seconds), rtol=0, atol=_SERIAL_DUST)
    if date_in_name(table.name) and "date" not in words(table.names[column]) and len(steps):
        whole = not (values % 1).any()
        if not round_times or (whole and not (steps.all() and np.median(steps) <= _LONGEST_SERIAL_STEP)):
            return False
    return table.meanings[column].role == "date" or (column == 0 and round_times)


def _lacks_date(table: Table, column: int, options: ReadOptions) -> bool:
    """Whether a column holds times of day and no more."""
    cells = table.cells(column)
    if options.date_format:
        return not has_date(options.date_format)
    if not all_numbers(cells):
        return share(cells, CLOCK_TEXT) > MOST and not _readable(table, (column,), options)
    clock = bare_clock(cells, options.epoch_unit)
    if options.epoch_unit:
        return bool(clock.unit)
    dated = _compact_dates(table, column, options) or _epoch_like(table, column, named=True)
    return not dated and (bool(clock.unit) or valid_share(cells, clock.digits) == 1)


def _with_time_of_day(table: Table, column: int) -> tuple[int, ...]:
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
        if share(cells, CLOCK_TEXT) > MOST and not _readable(table, (other,), ReadOptions()):
            if repeats or other == column + 1 or role == "time":
                return column, other
        elif repeats and _named_as_clock(table, other) and bare_clock(cells).unit:
            return column, other
        elif digits := clock_digits(cells):
            beside = other == column + 1 and valid_share(cells, digits) == 1
            if (role == "time") + repeats + beside >= 2:
                return column, other
    return (column,)


def _named_as_clock(table: Table, column: int) -> bool:
    name = " ".join(words(table.names[column]))
    return "date" not in name and (
        table.meanings[column].role in ("date", "time") or bool(_COUNTED.search(name))
    )


def _is_dateless(table: Table, column: int) -> bool:
    return share(table.cells(column), NO_DATE) > MOST and _has_time_of_day(table, (column,))


def _with_half_day(table: Table, columns: tuple[int, ...]) -> tuple[int, ...]:
    """AM or PM may have a column to itself, as it must where blanks part the fields."""
    following = columns[-1] + 1
    return (*columns, following) if following in table.columns and _is_half_day(table, following) else columns


def _is_half_day(table: Table, column: int) -> bool:
    cells = as_text(table.cells(column))
    return cells.str.contains(HALF_DAY).sum() > MOST * len(cells)


def _has_time_of_day(table: Table, columns: tuple[int, ...]) -> bool:
    cells = table.cells(columns[0])
    if len(columns) > 1:
        return True
    if all_numbers(cells):
        return share(cells, r"^\d{9}|[.,]\d*[1-9]") > 0
    return bool((taken_apart(as_text(cells), {}, {}).micros > 0).any())


def _last_resort(table: Table, options: ReadOptions) -> list[tuple[int, ...]]:
    """A time of day, if the file's name has the date. Else a named column, so that the error can quote it."""
    for column in table.columns if date_in_name(table.name) else ():
        cells = table.cells(column)
        first = (
            column == 0 and table.meanings[0].role is None and _runs_one_way(plain_values(cells).to_numpy())
        )
        may_be = first or _named_as_clock(table, column) or share(cells, CLOCK_TEXT) > MOST
        if may_be and _lacks_date(table, column, options):
            return [(column,)]
    roles = ("date", "time") if options.epoch_unit or options.date_format else ("date",)
    named = [at for at in table.columns if table.meanings[at].role in roles]
    return [(at,) for at in named[:1] if len(filled(table.cells(at)))]


def _calendar_columns(table: Table) -> list[tuple[int, ...]]:
    columns = _named_parts(table, _TIME_PARTS)
    return [columns] if len(columns) >= 3 else []


def _named_parts(table: Table, parts: tuple[str, ...]) -> tuple[int, ...]:
    """The columns named for these parts of a time, up to the first part that has none."""
    names = [" ".join(words(name)).replace("time", "hour") for name in table.names]
    return tuple(names.index(part) for part in takewhile(names.__contains__, parts))
