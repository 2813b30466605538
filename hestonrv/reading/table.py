"""What every source becomes: columns with names, a sample to guess from, and all rows in blocks."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from typing import TypeAlias

import polars as pl

from hestonrv.errors import DataError
from hestonrv.reading.columns.vocabulary import Meaning, meanings
from hestonrv.reading.series import Guess

SAMPLE_ROWS = 1000  # half from each end of the first block, since a series often starts flat or empty


class NothingToRead(DataError):
    """A file holds no rows, or none of the ticker asked for. Beside other files it is passed over."""


# blocks(columns, floats) yields all rows of a table, once. It may give the columns in `floats` ready parsed.
# Each block also has "line", the row's place in the source, and "ragged": too many or too few fields.
Blocks: TypeAlias = Callable[[Sequence[int], Collection[int]], Iterator[pl.DataFrame]]


@dataclass
class Table:
    """Columns of cells, not yet interpreted. In `sample`, as in blocks, column i is called str(i)."""

    name: str
    header: list[str] | None
    sample: pl.DataFrame
    row_word: str = "row"
    separator: str | None = None
    guesses: list[Guess] = field(default_factory=list)

    @property
    def columns(self) -> range:
        return range(self.sample.width)

    @cached_property
    def meanings(self) -> list[Meaning]:
        return meanings(self.header or [""] * self.sample.width)

    def cells(self, column: int) -> pl.Series:
        """The sample of a column."""
        return self.sample.to_series(column)

    def label(self, column: int) -> str | int:
        """The column as the user would give it: its name if that is its own, else its index."""
        if self.header and self.header[column] and self.header.count(self.header[column]) == 1:
            return self.header[column]
        return column

    def listed(self, columns: Iterable[int]) -> str:
        return listed([self.label(column) for column in columns])

    def find(self, wanted: str | int, flag: str) -> int:
        """The column that the value of a flag stands for."""
        text, names = str(wanted).strip(), self.header or []
        for fold in (str, str.casefold) if isinstance(wanted, str) else ():
            found = [i for i, name in enumerate(names) if fold(name) == fold(text)]
            if len(found) > 1:
                raise self.error(f"columns {listed(found)} are all called {text!r}. Give {flag} an index.")
            if found:
                return found[0]
        if text.isdecimal() and int(text) in self.columns:
            return int(text)
        near = get_close_matches(text, names, n=1)
        hint = f" Did you mean {near[0]!r}?" if near else ""
        raise self.error(f"{flag} {text} is none of the columns: {self.listed(self.columns)}.{hint}")

    def find_several(self, wanted: str | int, flag: str) -> tuple[int, ...]:
        """The columns of a flag that takes a list with commas."""
        if isinstance(wanted, int) or wanted in (self.header or ()):
            return (self.find(wanted, flag),)
        return tuple(self.find(name, flag) for name in wanted.split(","))

    def error(self, message: str) -> DataError:
        return DataError(f"{self.name}: {message}")


def listed(items: Sequence[object], most: int = 12) -> str:
    """The first few items, for a message."""
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(repr(item)[:60] for item in items[:most]) + more
