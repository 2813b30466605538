"""Time stamps as text, taken apart: a date, a time of day, and a suffix such as PM, Z or -05:00."""

import re
import string
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from hestonrv._durations import DAY, SECOND
from hestonrv.reading.columns.cells import as_text, begins_with_some

# A stamp's form is the stamp with 0 for each digit and "a" for each letter but T and D, which may part it.
_TO_FORM = bytes.maketrans(
    (string.digits + string.ascii_letters).encode(),
    ("0" * 10 + re.sub("[^TD]", "a", string.ascii_letters)).encode(),
)
_STAMP_FORMS = (
    re.compile(
        rb"(?P<date>.{5,}?)[\sT_,:D-]+(?P<hour>00?):(?P<minute>00?)"
        rb"(?::(?P<second>00?)(?:[.,:](?P<fraction>0+))?)?(?P<suffix>.*)"
    ),
    re.compile(  # 20200102 093000, 20200102093000123, 02.01.2020 09.30
        rb"(?P<date>0{8}|0{6}(?= )|0{1,4}[-./]00?[-./]0{1,4}(?!0))[ T_-]?"
        rb"(?P<hour>00|0(?=\.))\.?(?P<minute>00)(?:\.?(?P<second>00)[., ]?(?P<fraction>0*))?"
        rb"(?P<suffix>(?:[ +aTD-].*)?)"
    ),
    re.compile(  # an hour alone: 2020-01-02 09, 1/2/2020 9 AM, 2020010209
        rb"(?P<date>0{8}(?=00$)|(?:0{8}|0{1,4}[-./](?:00?|[aD]aa)[-./]0{1,4}|.*a.* 0{4})(?=[ T_,-]))[ T_,-]*"
        rb"(?P<hour>00?)(?P<minute>)(?P<second>)(?P<fraction>)(?P<suffix>(?:[ +aTD-].*)?)"
    ),
)
_LONGEST_STAMP = 80  # characters; a longer cell is prose
HALF_DAY = r"(?i)^[ap]\.? ?m\.?$"
_LEADING_HALVES = {"AM": "上午|午前|오전", "PM": "下午|午後|오후"}
# The day that spreadsheets, databases and pandas give to a time that has none.
NO_DATE = r"^(?:1899-12-3[01]|12/3[01]/1899|3[01][./]12[./]1899|1900-01-01|1970-01-01)[ T]"


def joined(columns: Sequence[pl.Series], digits: int | None) -> pl.Series:
    """One stamp from a date or (year, month, day), a time or (hour, minute[, second]), and AM or PM.

    A bare time of day, such as 930, is padded to `digits`.
    """
    texts = [as_text(cells) for cells in columns]
    if len(texts) == 1:
        return texts[0]
    if begins_with_some(texts[-1], HALF_DAY):
        return joined(columns[:-1], digits) + " " + texts[-1]
    if len(texts) > 2 and begins_with_some(texts[0], r"^\d{1,4}$"):
        date, clock = texts[0] + "-" + texts[1] + "-" + texts[2], texts[3:]
    else:
        date, clock = texts[0].str.replace(r"[ T]0?0:00(:00(\.0*)?)?$", ""), texts[1:]
    if not clock:
        return date
    time = clock[0]
    for part in clock[1:]:
        time = time + ":" + part.str.zfill(2)
    if len(clock) == 1 and digits:
        time = time.str.zfill(digits)
    elif begins_with_some(time, NO_DATE):
        time = time.str.replace(NO_DATE, "")
    return date + " " + time


def _half_last(stamps: pl.Series) -> pl.Series:
    """Chinese, Japanese and Korean put the half of the day before the time."""
    if begins_with_some(stamps, "|".join(_LEADING_HALVES.values())):
        for half, names in _LEADING_HALVES.items():
            stamps = stamps.str.replace(rf"\s*(?:{names})\s*([\d:.]+)", rf" $1 {half}")
    return stamps


class Parts(NamedTuple):
    """Stamps taken apart. The date and the suffix are numbers that stand for their texts."""

    date: NDArray[np.int32]
    micros: NDArray[np.int64]  # since midnight; -1 for a time such as 25:61
    suffix: NDArray[np.int32]


def taken_apart(stamps: pl.Series, dates: dict[str, int], suffixes: dict[str, int]) -> Parts:
    """Cut the stamps, numbering new texts in `dates` and `suffixes`. One with no time of day is all date.

    Stamps of one form are cut at the same places, so a pattern is matched once a form and not once a row.
    """
    stamps = _half_last(stamps.fill_null(""))
    lengths = stamps.str.len_bytes().to_numpy()
    if not 0 < lengths.min() <= lengths.max() <= _LONGEST_STAMP:
        stamps = stamps.str.head(_LONGEST_STAMP).str.pad_end(1)
        lengths = stamps.str.len_bytes().to_numpy()
    n = len(stamps)
    parts = Parts(np.empty(n, np.int32), np.empty(n, np.int64), np.empty(n, np.int32))
    for same_length in _groups(lengths):
        group = stamps if len(same_length) == n else stamps.gather(same_length)
        text, width = group.str.join("").item().encode(), lengths[same_length[0]]
        letters = np.frombuffer(text, np.uint8).reshape(-1, width)
        forms = np.frombuffer(text.translate(_TO_FORM), f"S{width}")
        for same_form in _groups(forms):
            whole = len(same_form) == n
            rows, cells = (slice(None), letters) if whole else (same_length[same_form], letters[same_form])
            match = next(filter(None, (form.fullmatch(forms[same_form[0]]) for form in _STAMP_FORMS)), None)
            cut = {name: cells[:, slice(*match.span(name))] for name in match.groupdict()} if match else {}
            parts.date[rows] = _numbered(cut.get("date", cells), dates)
            parts.suffix[rows] = _numbered(cut.get("suffix", cells[:, :0]), suffixes)
            parts.micros[rows] = _since_midnight(cut) if cut else 0
    return parts


def _groups(keys: np.ndarray) -> list[np.ndarray]:
    """The rows of each distinct key."""
    if keys.tobytes() == keys[:1].tobytes() * len(keys):
        return [np.arange(len(keys))]
    rows = np.argsort(keys, kind="stable")
    return np.split(rows, 1 + np.flatnonzero(keys[rows[1:]] != keys[rows[:-1]]))


def _numbered(letters: NDArray[np.uint8], numbers: dict[str, int]) -> NDArray[np.int32]:
    """The number of each row's text. Equal texts come in runs, and only the first of a run is looked up."""
    if not letters.shape[1]:
        return np.full(len(letters), numbers.setdefault("", len(numbers)), np.int32)
    texts = letters.view(f"S{letters.shape[1]}")[:, 0]
    starts = np.flatnonzero(np.r_[True, texts[1:] != texts[:-1]])
    found = [numbers.setdefault(text.decode(), len(numbers)) for text in texts[starts].tolist()]
    return np.repeat(np.array(found, np.int32), np.diff(starts, append=len(texts)))


def _since_midnight(cut: dict[str, NDArray[np.uint8]]) -> NDArray[np.int64]:
    def number(digits: NDArray[np.uint8]) -> NDArray[np.int32]:
        value = np.zeros(len(digits), np.int32)
        for digit in digits.T:
            value = value * 10 + (digit & 15)
        return value

    hour, minute, second = number(cut["hour"]), number(cut["minute"]), number(cut["second"])
    fraction, seconds = cut["fraction"][:, :6], hour * 3600 + minute * 60 + second
    micros = seconds * np.int64(SECOND) + number(fraction) * 10 ** (6 - fraction.shape[1])
    return np.where((minute < 60) & (second <= 60) & (seconds <= DAY // SECOND), micros, -1)
