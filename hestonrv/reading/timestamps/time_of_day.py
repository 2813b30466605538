"""Times of day that stand apart from their date, and the date in a file's name that may go with them."""

import re
from pathlib import PurePath
from typing import NamedTuple

import numpy as np
import polars as pl

from hestonrv._durations import DAY, HOUR, SECOND
from hestonrv.reading.columns.cells import MOST, all_numbers, filled, plain_values, share
from hestonrv.reading.timestamps.date_order import NO_DAY, readings

MICROS = {"s": SECOND, "ms": SECOND // 1000, "us": 1, "ns": 1e-3, "days": DAY, "excel": DAY}
CLOCK_TEXT = r"^\d\d?(:\d\d|[.]\d\d[:.]\d\d|[ -]?[AaPp]\.?[Mm]\b)"
_VALID_DIGITS = r"^([01]\d|2[0-4])([0-5]\d){0,2}(\d{3})?$"
_CLOCKLIKE = 0.9  # of the cells valid as HHMMSS. Of counts of seconds, at most 6 in 10 are.
_DATE_IN_NAME = re.compile(
    r"(?<!\d)(\d{8}|\d{4}([-_./])\d\d\2\d\d|\d\d([-_.])\d\d\3\d{4}|\d\d[-_]?[A-Za-z]{3}[-_]?\d{4})(?!\d)"
)
_NESTED_DATE = re.compile(r"\d{4}/\d\d/\d\d\b")


class BareClock(NamedTuple):
    """How a time of day is written as a number, if it is."""

    digits: int | None = None  # those of a full one: HH, HHMM, HHMMSS or HHMMSSmmm
    unit: str | None = None  # or else what is counted since midnight


def bare_clock(cells: pl.Series, stated_unit: str | None = None) -> BareClock:
    """Numbers such as 930 or 93000 read as a clock if they can, else as counted since midnight."""
    digits = clock_digits(cells)
    if not all_numbers(cells) or not len(values := plain_values(cells)) or (values < 0).any():
        return BareClock(digits)
    latest = float(values.to_numpy().max())
    if stated_unit:
        return BareClock(unit=stated_unit) if latest * MICROS[stated_unit] <= DAY else BareClock(digits)
    whole = values.cast(pl.Int64, strict=False)
    if latest >= 1 and valid_share(whole, clock_digits(whole)) > _CLOCKLIKE:
        return BareClock(digits)
    # A day's last row comes after one in the morning, so no two units fit.
    units = [unit for unit in ("s", "ms", "us", "ns", "days") if HOUR < latest * MICROS[unit] <= DAY]
    return BareClock(unit=units[0]) if units else BareClock(digits)


def clock_digits(cells: pl.Series) -> int | None:
    """For times of day such as 930 or 93000, the digits of a full one."""
    text = filled(cells)
    numbers = text.filter(text.str.contains(r"^\d{1,9}$"))
    if len(numbers) <= MOST * len(text):
        return None
    return next(digits for digits in (2, 4, 6, 9) if (numbers.str.len_bytes() <= digits).all())


def valid_share(cells: pl.Series, digits: int | None) -> float:
    """Of the numbers, those that a clock can show."""
    return share(filled(cells).str.zfill(digits), _VALID_DIGITS) if digits else 0.0


def date_in_name(name: str) -> str | None:
    """The one date in the name of a file, or else of its folders, as in 2021/03/15/SPY.csv.

    It is in ISO 8601 unless day and month come first, whose order is then settled as for any date.
    """
    parts = PurePath(name).parts
    for text in (*parts[:-3:-1], *_NESTED_DATE.findall("/".join(parts[-4:]))):
        dates = set()
        for found, *_ in _DATE_IN_NAME.findall(text):
            days, digits = set(readings(found.replace("_", "-"))), re.sub(r"\D", "", found)
            if len(days) > 1:
                dates.add(f"{digits[:2]}-{digits[2:4]}-{digits[4:]}")
            elif NO_DAY not in days:
                dates.add(str(np.datetime64(days.pop(), "D")))
        if dates:
            return dates.pop() if len(dates) == 1 else None
    return None
