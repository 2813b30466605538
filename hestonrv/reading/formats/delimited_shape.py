"""The shape of a text table: its separator, where its rows begin, and what its columns are called.

The rows are the lines that agree in width and hold a date (or, failing that, a number) in one same column.
The header is the line above them that has the most known words.
"""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from statistics import median

from hestonrv.errors import DataError
from hestonrv.reading.columns.numbers import number_pattern
from hestonrv.reading.columns.vocabulary import known_words, meaning, words
from hestonrv.reading.options import ReadOptions
from hestonrv.reading.table import NothingToRead
from hestonrv.reading.timestamps.date_order import starts_with_date

HEAD_LINES = 400
_FEW_LINES = 50  # enough, unless the preamble is long
_USUAL_SEPARATORS = "\t;|, "  # on a tie the first wins: the later ones also occur inside values
_MOSTLY_DATA = 0.7  # of the first lines, or else there is a preamble to look past
_NEARLY_AS_MANY = 0.6  # of the best count: comments and footers take up the rest
_TELLING_COLUMNS = 40  # the first cells of a row show whether it is data
_SHORT_BY_ACCIDENT = 3  # rows; if more are short, that is the file's way
_CLOCK_CELL = re.compile(r"\d\d?:[\d:.]+( ?[AaPp][Mm])?")
_COMPACT_DATE = re.compile(r"(19|20)\d\d[01]\d[0-3]\d")
_PROSE = re.compile(r"(?:\b[a-z]{2,} .*){3}")
_ANY_NUMBER = re.compile(f"{number_pattern('.')}|{number_pattern(',')}")


@dataclass(frozen=True)
class Shape:
    separator: str
    header_rows: int
    header: list[str] | None
    width: int
    short_rows: bool  # whether rows commonly leave out their last, empty fields


def split(line: str, separator: str) -> list[str]:
    """The cells of one line. The separator " " stands for any run of blanks."""
    if separator == " ":
        line = " ".join(line.split())
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=separator != " "))
    except csv.Error:
        cells = line.split(separator)
    return [cell.strip() for cell in cells]


def find_shape(name: str, lines: list[str], options: ReadOptions) -> Shape:
    """The shape of the table that begins with these lines."""
    skipped, separators = options.header_rows or 0, options.separator or _USUAL_SEPARATORS
    if " " in (options.date_format or "") and all(re.search("[\t;|,]", line) for line in lines[-2:]):
        separators = options.separator or separators.rstrip(" ")  # the blanks are those of the stamps
    separator, data = _best_split(lines[skipped : skipped + _FEW_LINES], separators)
    if len(data) < _MOSTLY_DATA * _FEW_LINES and len(lines) > skipped + _FEW_LINES:
        separator, data = _best_split(lines[skipped:], separators)
    if not data:
        raise NothingToRead(
            f"{name}: found no rows with a time and a price; it begins {lines[0][:60]!r}. "
            "If it is a table of prices, check --separator, --header-rows and --encoding."
        )
    rows = list(data.values())
    header_rows = min(data) if options.header_rows is None else skipped
    width = Counter(map(len, rows)).most_common(1)[0][0]
    header = _header(name, lines[:header_rows], separator, rows, width)
    width = max(width, len(header or ()))
    short = sum(len(row) < width for row in rows) > min(_SHORT_BY_ACCIDENT, len(rows) / 2)
    return Shape(separator, header_rows, header, width, short and separator != " ")


def _best_split(lines: list[str], separators: str) -> tuple[str, dict[int, list[str]]]:
    """The separator, and the cells of each line of data by its index."""
    found = {}
    for separator in separators:
        if separator == " " or any(separator in line for line in lines):
            rows = [[] if separator == " " and _PROSE.search(x) else split(x, separator) for x in lines]
            found[separator] = {i: rows[i] for i in _data_rows(rows)}
    if not (most := max(map(len, found.values()), default=0)):
        return separators[0], {}
    likely = [(separator, data) for separator, data in found.items() if len(data) >= _NEARLY_AS_MANY * most]
    return min(likely, key=lambda item: median(map(_muddle, item[1].values())))


@lru_cache(maxsize=4096)
def _kind(cell: str) -> str:
    """One of date, number, clock, code (other text with digits) and text."""
    if not re.search(r"\d", cell):
        return "text"
    if _ANY_NUMBER.match(cell.strip("$€£¥₹% ")):
        return "number"
    if not cell.endswith((",", ";", "|")) and starts_with_date(cell):
        return "date"
    return "clock" if _CLOCK_CELL.fullmatch(cell) else "code"


def _muddle(row: list[str]) -> int:
    """A wrong separator leaves values stuck together."""
    return sum(_kind(cell) == "code" and any(mark in cell for mark in _USUAL_SEPARATORS) for cell in row)


def _data_rows(rows: list[list[str]]) -> list[int]:
    """Which of the rows hold data."""
    kinds = [[_kind(cell) for cell in row[:_TELLING_COLUMNS]] for row in rows]
    filled = [
        i
        for i, row in enumerate(kinds)
        if len(row) - row.count("text") >= 2 and rows[i] != [str(n) for n in range(len(row))]  # pandas' 0,1,2
    ]
    places = Counter((kind, at) for i in filled for at, kind in enumerate(kinds[i]) if kind != "text")
    if not places:
        return []
    common = [place for place, count in places.items() if count > _NEARLY_AS_MANY * max(places.values())]
    kind, at = min(common, key=lambda place: (("date", "number", "clock", "code").index(place[0]), place[1]))
    keyed = {i for i, row in enumerate(kinds) if row[at : at + 1] == [kind]}
    width = Counter(len(rows[i]) for i in filled).most_common(1)[0][0]
    first = min((i for i in keyed.intersection(filled) if len(rows[i]) == width), default=len(rows))
    while first > 0 and len(rows[first - 1]) > 1 and (first - 1 in keyed or _damaged(rows[first - 1])):
        first -= 1
    return sorted(i for i in {first, *keyed} if first <= i < len(rows) and len(rows[i]) > 1)


def _damaged(row: list[str]) -> bool:
    """A first row whose time is spoilt must be counted as such, not taken for a header."""
    decimals = any(_kind(cell) == "number" and re.search(r"[.,]\d", cell) for cell in row)
    return decimals and not known_words(" ".join(row))


def _header(
    name: str, lines: list[str], separator: str, rows: list[list[str]], width: int
) -> list[str] | None:
    used = max(len(_trimmed(row)) for row in rows if len(row) == width)
    candidates = [_names(line.lstrip("#% "), separator, width) for line in lines]
    candidates = [names for names in candidates if names and 2 * len(names) >= used]
    if not (headers := [names for names in candidates if not _is_title(names)]):
        return None
    names = max(reversed(headers), key=lambda names: (known_words(" ".join(names)), sum(map(bool, names))))
    others = [other for other in candidates if other is not names]
    if len(names) == used - 1 and (nameless := _nameless_column(names, rows[0])) is not None:
        names.insert(nameless, "")
    if separator == " " and len(names) != width:
        return None
    if len(names) < used:
        if known_words(" ".join(names)) < 2:
            return None
        raise DataError(
            f"{name}: the header has {len(names)} fields but the rows have {used}. If numbers hold the "
            f"separator {separator!r}, export them in quotes; else add the missing names, or check "
            "--separator and --header-rows."
        )
    names += [""] * (width - len(names))
    return _told_apart(names, others)


def _names(line: str, separator: str, width: int) -> list[str]:
    names = split(line, separator)
    aligned = re.split(r"\s{2,}|\t", line.strip())  # keeps "Adj Close" whole
    if separator == " " and '"' not in line and len(aligned) in (width - 1, width) and len(aligned) > 1:
        names = aligned
    return names if any(names) else []


def _is_title(names: list[str]) -> bool:
    return not any(names[1:]) and not (len(words(names[0])) == 1 and known_words(names[0]))


def _trimmed(row: list[str]) -> list[str]:
    return row[: max((i + 1 for i, cell in enumerate(row) if cell), default=0)]


def _nameless_column(names: list[str], row: list[str]) -> int | None:
    """Where a header that is one name short lacks it, if the first row shows that.

    One name may stand over a date and its time of day, and R and pandas write their index without a name.
    """
    dated = [_kind(cell) == "date" or bool(_COMPACT_DATE.fullmatch(cell)) for cell in row]
    timely = [meaning(name).role in ("date", "time") for name in names]
    for at, (day, clock) in enumerate(pairwise(row)):
        compact = day.isdecimal() and re.fullmatch(r"[0-2]\d([0-5]\d){2}", clock)
        if dated[at] and (compact or _CLOCK_CELL.match(clock)) and not any(timely[at + 1 : at + 2]):
            return at if timely[at] else 0
    return 0 if any(dated[:2]) and timely[0] != dated[0] else None


def _told_apart(names: list[str], others: list[list[str]]) -> list[str]:
    """Where a name repeats, add the ticker from another header row: "Close AAPL", "Close MSFT"."""
    for other in reversed(others):
        merged = len(other) == len(names) and all(other[1:])
        full = _unmerged(names, len(names)) if merged else names
        counts = Counter(full)
        joined = [
            f"{name} {label}".strip() if name and counts[name] > 1 else name
            for name, label in zip(full, _unmerged(other, len(names)), strict=True)
        ]
        if len(set(joined)) > len(set(names)):
            return joined
    return names


def _unmerged(row: list[str], width: int) -> list[str]:
    """A merged cell is written once, in the first of its columns."""
    cells = (row + [""] * width)[:width]
    for at in range(1, width):
        cells[at] = cells[at] or cells[at - 1]
    return cells
