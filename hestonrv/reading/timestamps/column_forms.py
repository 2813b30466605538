"""Whether one column holds times, and in which form: text, compact dates, epoch numbers or times of day."""

from datetime import date

import numpy as np
import polars as pl

from hestonrv._durations import DAY, SECOND
from hestonrv.reading.columns.cells import MOST, all_numbers, as_text, plain_values, share
from hestonrv.reading.columns.vocabulary import words
from hestonrv.reading.options import ReadOptions
from hestonrv.reading.table import RawTable
from hestonrv.reading.timestamps.number_parser import (
    EXCEL_1970,
    TYPICAL_SIZE,
    YEAR_1973,
    YEAR_1989,
    YEAR_2096,
)
from hestonrv.reading.timestamps.stated_format import has_date
from hestonrv.reading.timestamps.text_parser import TextParser
from hestonrv.reading.timestamps.time_of_day import CLOCK_TEXT, MICROS, bare_clock, date_in_name, valid_share

_TRIED_ROWS = 50  # of the sample, to see whether a column can be read
_OUT_OF_ORDER = 0.05  # the share of steps that may go the other way in a nameless column of times
_SMALLEST_NAMELESS = 1e7  # below it, a number after the first column is no date and no epoch time
_SERIAL_DUST = 0.05  # seconds that a spreadsheet's rounding leaves in a serial time
_LONGEST_SERIAL_STEP = 7  # days between rows, as a rule
_COMPACT_HOUR = r"^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d([01]\d|2[0-4])$"


def holds_times(table: RawTable, column: int, options: ReadOptions) -> bool:
    cells, role = table.cells(column), table.meanings[column].role
    if cells.dtype == pl.Datetime:
        return True
    if options.date_format or not all_numbers(cells):
        return readable(table, (column,), options)
    if role not in (None, "date", "time"):
        return False
    named = role in ("date", "time")
    if options.epoch_unit and named and not bare_clock(cells, options.epoch_unit).unit:
        return True
    small = (cells.cast(pl.Float64, strict=False) < _SMALLEST_NAMELESS).sum() > MOST * len(cells)
    if column > 0 and not named and small:
        return False  # quick, for tables of hundreds of prices
    return compact_dates(table, column, options) or epoch_like(table, column, named)


def readable(table: RawTable, columns: tuple[int, ...], options: ReadOptions) -> bool:
    rows = table.sample.filter(as_text(table.cells(columns[0])).str.contains(r"\d"))
    if rows.is_empty() or (options.date_format and not has_date(options.date_format)):
        return False
    parser = TextParser(table, options, bare_clock(rows[:, columns[-1]]) if len(columns) > 1 else None)
    parser.add([rows.gather_every(1 + rows.height // _TRIED_ROWS)[:, column] for column in columns])
    return parser.readable_share() > MOST


def compact_dates(table: RawTable, column: int, options: ReadOptions) -> bool:
    """Whether numbers are dates such as 20200102 or 202001020930. Other orders need a name to back them."""
    named = table.meanings[column].role == "date" or options.time_column is not None
    pattern = r"^(19|20)\d{6}(\d{4}|\d{6,9})?$" + (r"|^\d{6}$|^\d{8}$" if named else "")
    cells = table.cells(column)
    # With ten digits they might be epoch seconds, of which only few would pass for an hour of a date.
    compact = share(cells, pattern) > MOST or share(cells, _COMPACT_HOUR) == 1
    return compact and readable(table, (column,), options)


def epoch_like(table: RawTable, column: int, named: bool) -> bool:
    """Whether numbers have the size of times, and, lacking a name, also run one way as times do."""
    values = plain_values(table.cells(column)).to_numpy()
    if not len(values) or not (named or runs_one_way(values)):
        return False
    size = np.quantile(values, TYPICAL_SIZE, method="lower")
    next_year = (date.today() - date(1969, 1, 1)).days  # in days since 1970
    if EXCEL_1970 < size < EXCEL_1970 + next_year:
        return _serial_days(table, column, values, named)
    # Without a name, smaller numbers may be sizes. With one, simulated prices may run far ahead.
    earliest, latest = (YEAR_1973, YEAR_2096) if named else (YEAR_1989, next_year * DAY)
    return any(earliest < size * MICROS[unit] < latest for unit in ("s", "ms", "us", "ns"))


def runs_one_way(values: np.ndarray) -> bool:
    """As times do, but not by ones as the numbers of rows do."""
    steps = np.diff(values)
    counts_rows = len(steps) > 0 and np.all(steps == 1)
    return bool(min(np.sum(steps > 0), np.sum(steps < 0)) <= _OUT_OF_ORDER * len(steps) and not counts_rows)


def _serial_days(table: RawTable, column: int, values: np.ndarray, named: bool) -> bool:
    """Seconds since midnight have the size of serial days too. Taken for days, their times are odd."""
    seconds, steps = values * (DAY // SECOND), np.abs(np.diff(values))
    round_times = np.allclose(seconds, np.rint(seconds), rtol=0, atol=_SERIAL_DUST)
    if date_in_name(table.name) and "date" not in words(table.names[column]) and len(steps):
        whole = not (values % 1).any()
        if not round_times or (whole and not (steps.all() and np.median(steps) <= _LONGEST_SERIAL_STEP)):
            return False
    return table.meanings[column].role == "date" or (column == 0 and round_times)


def lacks_date(table: RawTable, column: int, options: ReadOptions) -> bool:
    """Whether a column holds times of day and no more."""
    cells = table.cells(column)
    if options.date_format:
        return not has_date(options.date_format)
    if not all_numbers(cells):
        return share(cells, CLOCK_TEXT) > MOST and not readable(table, (column,), options)
    clock = bare_clock(cells, options.epoch_unit)
    if options.epoch_unit:
        return bool(clock.unit)
    dated = compact_dates(table, column, options) or epoch_like(table, column, named=True)
    return not dated and (bool(clock.unit) or valid_share(cells, clock.digits) == 1)
