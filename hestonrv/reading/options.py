"""What the user may state about a price file, so that it need not be guessed."""

import string
from dataclasses import dataclass

from hestonrv.errors import DataError

SEPARATOR_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " "}
_SEPARATORS = set(string.punctuation + " \t") - {'"'}
_SPELLINGS = {"separator": {**SEPARATOR_NAMES, "\\t": "\t"}, "decimal": {"point": ".", "comma": ","}}
_CHOICES = {
    "decimal": (".", ","),
    "date_order": ("dmy", "mdy", "ymd"),
    "epoch_unit": ("s", "ms", "us", "ns", "days", "excel"),
    "order": ("ascending", "descending"),
}


@dataclass(frozen=True)
class ReadOptions:
    """Each field is the flag of the same name; None leaves it to be worked out.

    A column is given by its name or its 0-based index. `time_column="date,time"` joins two columns,
    `price_column="bid,ask"` takes their mid, and `ticker_column="none"` reads all rows as one series.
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

    def __post_init__(self) -> None:
        for field, spellings in _SPELLINGS.items():
            value = getattr(self, field)
            object.__setattr__(self, field, spellings.get(value, value))
        for field, choices in _CHOICES.items():
            if (value := getattr(self, field)) not in (None, *choices):
                listed = ", ".join(map(repr, choices))
                raise DataError(f"--{field.replace('_', '-')} must be one of {listed}, not {value!r}")
        if self.separator is not None and self.separator not in _SEPARATORS:
            raise DataError(
                f"--separator must be one punctuation mark, 'tab' or 'space', not {self.separator!r}"
            )
        if self.header_rows is not None and (not isinstance(self.header_rows, int) or self.header_rows < 0):
            raise DataError(f"--header-rows must be a whole number, 0 or more, not {self.header_rows!r}")
        if self.date_format and self.epoch_unit:
            raise DataError("--date-format is for times as text, --epoch-unit for numbers: give one of them")
        if self.encoding is not None:
            try:
                "".encode(self.encoding)
            except (LookupError, UnicodeError):
                raise DataError(
                    f"--encoding {self.encoding} is not known; try utf-8, utf-16, cp1252, cp1251 or gbk"
                ) from None

    def states(self, flag: str) -> bool:
        """Whether the flag, such as "--date-order", was given."""
        return getattr(self, flag.removeprefix("--").replace("-", "_")) is not None
