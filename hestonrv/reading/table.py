"""What every source becomes: columns with names, a sample to guess from, and all rows in blocks."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from typing import TypeAlias

import polars as pl

from hestonrv.errors import DataError
from hestonrv.reading.columns.header_tickers import Heading, headings
from hestonrv.reading.columns.vocabulary import Meaning, meanings
from hestonrv.reading.series import Guess

SAMPLE_ROWS = 1000  # half from each end of the first block, since a series often starts flat or empty


class NothingToRead(DataError):
    """A file holds no rows, or none of the ticker asked for. Beside other files it is passed over."""


class NoPrices(DataError):
    """A table has no dates or no prices. Beside other sheets of its workbook it is passed over."""


# blocks(columns, floats) yields all rows of a table, once. It may give the columns in `floats` ready parsed.
# Each block also has "line", the row's place in the source, and "ragged": too many or too few fields.
Blocks: TypeAlias = Callable[[Sequence[int], Collection[int]], Iterator[pl.DataFrame]]


@dataclass
class RawTable:
    """Columns of cells, not yet interpreted. In `sample`, as in blocks, column i is called str(i)."""

    name: str
    header: list[str] | None
    sample: pl.DataFrame
    blocks: Blocks
    row_word: str = "row"
    separator: str | None = None
    guesses: list[Guess] = field(default_factory=list)
    sheet: str | None = None  # its name, if it is one of several tables of prices in a file

    @property
    def columns(self) -> range:
        return range(self.sample.width)

    @cached_property
    def names(self) -> list[str]:
        return self.header or [""] * self.sample.width

    @cached_property
    def headings(self) -> list[Heading]:
        return headings(self.names)

    @cached_property
    def meanings(self) -> list[Meaning]:
        pairs = zip(self.headings, meanings(self.names), strict=True)
        return [heading.meaning if heading.misleads else meaning for heading, meaning in pairs]

    def cells(self, column: int) -> pl.Series:
        """The sample of a column."""
        return self.sample.to_series(column)

    def label(self, column: int) -> str | int:
        """The column as the user would give it: its name if that is its own, else its index."""
        name = self.names[column]
        return name if name and self.names.count(name) == 1 else column

    def listed(self, columns: Iterable[int]) -> str:
        return listed([self.label(column) for column in columns])

    def find(self, wanted: str | int, flag: str, among: Iterable[int] = ()) -> int:
        """The column that the value of a flag stands for. Those `among` also go by their bare field."""
        text = str(wanted).strip()
        fields = {column: self.headings[column].field for column in among}
        for names in (dict(enumerate(self.names)), fields) if isinstance(wanted, str) and text else ():
            for fold in (str, str.casefold):
                found = [column for column, name in names.items() if fold(name) == fold(text)]
                if len(found) > 1:
                    raise self.error(
                        f"columns {listed(found)} are all called {text!r}. Give {flag} an index."
                    )
                if found:
                    return found[0]
        if text.isdecimal() and int(text) in self.columns:
            return int(text)
        near = get_close_matches(text, self.names, n=1)
        hint = f" Did you mean {near[0]!r}?" if near else ""
        raise self.error(
            f"{flag} {text} is none of the columns: {self.listed(self.columns)}.{hint}", NoPrices
        )

    def find_several(self, wanted: str | int, flag: str, among: Collection[int] = ()) -> tuple[int, ...]:
        """The columns of a flag that takes a list with commas."""
        names = [wanted] if isinstance(wanted, int) or wanted in self.names else wanted.split(",")
        return tuple(self.find(name, flag, among) for name in names)

    def error(self, message: str, kind: type[DataError] = DataError) -> DataError:
        return kind(f"{self.name}: {message}")

    def release(self) -> None:
        """Let go of the cells once they are read: a folder may hold thousands of tables."""
        self.sample, self.blocks = self.sample.clear(), lambda columns, floats: iter(())


def listed(items: Sequence[object], most: int = 12) -> str:
    """The first few items, for a message."""
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(repr(item)[:60] for item in items[:most]) + more
