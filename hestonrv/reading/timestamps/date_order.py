"""Calendar dates as text, and whether the day or the month comes first.

Even a huge file has few different dates, so each is read once, in Python, in all three orders.
"""

import re
from collections.abc import Sequence
from datetime import date
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from hestonrv.reading.columns.vocabulary import words

ORDERS = ("ymd", "dmy", "mdy")
NO_DAY = np.iinfo(np.int32).min
_FIRST_YEAR, _LAST_YEAR = 1700, 2200  # four digits outside them are something else than a year
_MORE_TURNS = 10  # times the turns of the best order, at which a wrong one shows
_LONGER_SPAN = 100  # days taken for years stretch the span 365 times, and days taken for months only 30
_ORDINAL_1970 = date(1970, 1, 1).toordinal()
_THIS_YEAR = date.today().year
_NUMERIC_DATE = re.compile(r"(\d{1,4})([-./])(\d\d?)\2(\d{1,4})")
_DATE_THEN_TIME = re.compile(
    r"(.{6,40}?)(?:[\sT_,:D-]+\d\d?:\d\d[\d:.]*+(?:,\d+)?(?:(?! \d)[^,;|\t])*"  # 09:30:00.5 PM +01:00
    r"|[ T](?:\d{4,9}Z?|\d\d(?:\.\d\d){1,2})"  # 093000, 09.30.00
    r"|[ T]\d\d?(?:[ -]?[AaPp][Mm]|[hZ])?)?"  # 09, 9 AM
)
_MONTH_PREFIXES = {
    prefix: month
    for month, prefixes in enumerate(
        (
            "jan ene gen sty oca янв",
            "feb fev lut sub фев",
            "mar mrz mrt maa мар",
            "apr avr abr kwi nis апр",
            "may mai mag mei maj мая май",
            "jun juin giu cze haz июн",
            "jul juil lug lip tem июл",
            "aug aou ago sie agu авг",
            "sep set wrz eyl сен",
            "oct okt ott out paz eki окт",
            "nov lis kas ноя",
            "dec dez dic gru ara дек",
        ),
        start=1,
    )
    for prefix in words(prefixes)
}
_FILLERS = frozenset(
    words("""st nd rd th de of г 年 月 日 년 월 일 mon tue tues wed thu thur thurs fri sat sun monday tuesday
    wednesday thursday friday saturday sunday""")
)


def readings(text: str) -> tuple[int, ...]:
    """Days since 1970 under each of ORDERS; NO_DAY where the text is no date in that order."""
    if match := _NUMERIC_DATE.fullmatch(text):
        return _numeric_readings(match[1], match[3], match[4])
    if not re.fullmatch(r"[\w\s./,'-]{6,50}", text):
        return (NO_DAY,) * 3
    tokens = [word for word in words(text) if word not in _FILLERS]
    numbers = [token for token in tokens if token.isdecimal()]
    if len(tokens) == 3 and len(numbers) == 2:
        name = next(token for token in tokens if not token.isdecimal())
        month = str(_MONTH_PREFIXES.get(name[:4]) or _MONTH_PREFIXES.get(name[:3], 0))
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        usual = _day(year, month, day)
        year_first = tokens[1] == name and len(year) == len(day) == 2  # 21-Mar-15
        return _day(day, month, year) if year_first else usual, usual, usual
    if len(tokens) == len(numbers) == 3 and not re.search(r"\d[,']\d|\d\s+\d+[.]", text):
        return _numeric_readings(*numbers)
    if text.isdecimal() and len(text) == 6:
        return _numeric_readings(text[:2], text[2:4], text[4:])
    if text.isdecimal() and len(text) == 8:
        if (found := _day(text[:4], text[4:6], text[6:])) != NO_DAY:
            return (found,) * 3
        return _numeric_readings(text[:2], text[2:4], text[4:])
    return (NO_DAY,) * 3


def _numeric_readings(a: str, b: str, c: str) -> tuple[int, ...]:
    if len(a) == 4:
        return (_day(a, b, c),) * 3
    return _day(a, b, c), _day(c, b, a), _day(c, a, b)


def _day(year: str, month: str, day: str) -> int:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return NO_DAY
    number = full_year(int(year)) if len(year) == 2 else int(year)
    try:
        found = date(number, int(month), int(day))
    except ValueError:
        return NO_DAY
    return found.toordinal() - _ORDINAL_1970 if _FIRST_YEAR <= number <= _LAST_YEAR else NO_DAY


def full_year(two_digits: int) -> int:
    """The latest such year that has begun."""
    return _THIS_YEAR - (_THIS_YEAR - two_digits) % 100


def starts_with_date(cell: str) -> bool:
    """Whether the cell is a date, other than a bare number, and perhaps a time of day."""
    match = _DATE_THEN_TIME.fullmatch(cell)
    if not match or cell.replace(".", "", 1).isdecimal():
        return False
    return max(readings(match[1]) + readings(cell)) != NO_DAY


def day_table(texts: Sequence[str]) -> NDArray[np.int64]:
    """The readings of the texts, one row each."""
    return np.array([readings(text) for text in texts], np.int64).reshape(-1, len(ORDERS))


def possible_orders(days: NDArray[np.int64]) -> list[str]:
    """The orders that best fit a day table, whose rows are in the order of the file.

    An order is ruled out if it makes fewer dates valid than another, if it jumps back and forth where another
    runs one way, or if it takes years for what another takes for days.
    """
    valid = (days != NO_DAY).sum(axis=0)
    best = {order: days[days[:, i] != NO_DAY, i] for i, order in enumerate(ORDERS) if valid[i] == valid.max()}
    if not valid.any():
        return list(best)
    turns = {order: _turns(d) for order, d in best.items()}
    steady = [order for order in best if turns[order] <= _MORE_TURNS * min(turns.values())]
    spans = {order: np.ptp(best[order]) for order in steady}
    return [order for order, span in spans.items() if span <= _LONGER_SPAN * min(spans.values())]


def half_converted(days: NDArray[np.int64], order: str) -> bool:
    """Whether a spreadsheet read the dates in the wrong order where it could, and left the others as text."""
    days = days[days[:, ORDERS.index(order)] != NO_DAY]
    chosen, converted = days[:, ORDERS.index(order)], (days == days[:, :1]).all(axis=1)
    dates = chosen.astype("M8[D]")
    may_be_a_month = (dates - dates.astype("M8[M]")).astype(int) < 12
    return bool(0 < converted.sum() < len(days) and (converted == may_be_a_month).all() and _turns(chosen))


def _turns(days: NDArray[np.int64]) -> int:
    """The steps against the way that most go."""
    steps = np.diff(days)
    return int(min((steps > 0).sum(), (steps < 0).sum()))


def has_month_names(texts: Sequence[str], days: NDArray[np.int64]) -> bool:
    """Whether every text that is a date names its month, so that only the year's place is open."""
    valid = (days != NO_DAY).any(axis=1)
    return all(
        any(not word.isdecimal() and word not in _FILLERS for word in words(text))
        for text in compress(texts, valid)
    )
