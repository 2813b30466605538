"""What the user may state about a price file, so that it need not be guessed."""

import re
import string
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from hestonrv.errors import DataError

EVERY_COLUMN = EVERY_SHEET = "all"
SEPARATOR_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " "}
_ALLOWED_SEPARATORS = set(string.punctuation + " \t") - {'"'}
_BOUND = re.compile(r"(\d{4})(?:[-/.](\d\d?)(?:[-/.](\d\d?))?|(\d\d)(\d\d))?([ T]\d\d:[\d:.]+)?")
_SPELLINGS = {"separator": {**SEPARATOR_NAMES, "\\t": "\t"}, "decimal": {"point": ".", "comma": ","}}
_FLAG_CHOICES = {
    "decimal": (".", ","),
    "date_order": ("dmy", "mdy", "ymd"),
    "epoch_unit": ("s", "ms", "us", "ns", "days", "excel"),
    "order": ("ascending", "descending"),
    "return_units": ("decimal", "percent", "basis-points", "log", "log-percent", "gross"),
}


@dataclass(frozen=True)
class ReadOptions:
    """Each field is the flag of the same name; None leaves it to be worked out.

    A column is given by its name or its 0-based index. `time_column="date,time"` joins two columns,
    `price_column="bid,ask"` takes their mid, and `ticker_column="none"` reads all rows as one series.
    `start` and `end` are --from and --to: the first and last year, month, day or time to keep, on the
    file's clock.
    """

    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header_rows: int | None = None
    time_column: str | int | None = None
    price_column: str | int | None = None
    date_format: str | None = None
    date_order: str | None = None
    epoch_unit: str | None = None
    order: str | None = None
    ticker: str | None = None
    ticker_column: str | int | None = None
    realized: str | None = None
    # Left out of the repr, which shows in the signature of read_prices and is pinned as released.
    returns: str | int | None = field(default=None, repr=False)
    return_units: str | None = field(default=None, repr=False)
    sheet: str | None = field(default=None, repr=False)
    start: str | date | None = field(default=None, repr=False)
    end: str | date | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        for name, spellings in _SPELLINGS.items():
            value = getattr(self, name)
            object.__setattr__(self, name, spellings.get(value, value))
        for name, choices in _FLAG_CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                listed = ", ".join(map(repr, choices))
                raise DataError(f"--{name.replace('_', '-')} must be one of {listed}, not {value!r}")
        if self.separator is not None and self.separator not in _ALLOWED_SEPARATORS:
            raise DataError(
                f"--separator must be one punctuation mark, 'tab' or 'space', not {self.separator!r}"
            )
        if self.header_rows is not None and (not isinstance(self.header_rows, int) or self.header_rows < 0):
            raise DataError(f"--header-rows must be a whole number, 0 or more, not {self.header_rows!r}")
        if self.date_format and self.epoch_unit:
            raise DataError("--date-format is for times as text, --epoch-unit for numbers: give one of them")
        if self.returns is not None and self.price_column is not None:
            raise DataError("--returns stands in place of prices: give it or --price-column, not both")
        if self.return_units and self.returns is None:
            raise DataError("--return-units goes with --returns COLUMN")
        first, after = self.period
        if first is not None and after is not None and first >= after:
            raise DataError(f"--from {self.start} comes after --to {self.end}. Swap them.")
        if self.encoding is not None:
            try:
                "".encode(self.encoding)
            except (LookupError, UnicodeError):
                raise DataError(
                    f"--encoding {self.encoding} is not known; try utf-8, utf-16, cp1252, cp1251 or gbk"
                ) from None

    @property
    def joins_tickers(self) -> bool:
        """Whether all rows are one series, whatever their tickers."""
        return isinstance(self.ticker_column, str) and self.ticker_column.casefold() == "none"

    @property
    def period(self) -> tuple[np.datetime64 | None, np.datetime64 | None]:
        """The first instant to keep, and the first one after those; None where there is no bound."""
        return (
            None if self.start is None else _calendar_unit(self.start, "--from").astype("M8[us]"),
            None if self.end is None else (_calendar_unit(self.end, "--to") + 1).astype("M8[us]"),
        )

    def states(self, flag: str) -> bool:
        """Whether the flag, such as "--date-order", was given."""
        return getattr(self, flag.removeprefix("--").replace("-", "_")) is not None


def _calendar_unit(value: object, flag: str) -> np.datetime64:
    """A year, a month, a day, a minute or a second. A datetime at midnight stands for its day."""
    text = value.strip() if isinstance(value, str) else re.sub(r"[ T]00:00[:0.]*$", "", str(value))
    if match := _BOUND.fullmatch(text):
        *day, clock = match.groups("")
        with suppress(ValueError):
            return np.datetime64("-".join(part.zfill(2) for part in day if part) + clock)
    raise DataError(
        f"{flag} takes a date such as 2021-03-15, a month such as 2021-03, a year, or a time on the file's "
        f"own clock such as '2021-03-15 09:30', not {value!r}"
    )
