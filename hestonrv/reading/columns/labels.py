"""Columns that say which exchange a row comes from, and which contract of a future."""

import re
from collections.abc import Iterable

import polars as pl

from hestonrv.reading.columns.vocabulary import words
from hestonrv.reading.table import RawTable

_VENUE_NAME = r"(ex|exch|exchange|venue|mic|mkt|market cent(er|re)|participant|publisher|source)( id| code)?"
_CONTRACT_NAME = r"(contract|expiry|expiration|delivery|maturity)( month| date)?"
_MOST_VENUES = 50  # more different values are the market's returns, or the like
_SHORTEST_CONTRACT = 10  # rows, on average; a time to maturity changes with every row


def venue_column(table: RawTable, columns: Iterable[int]) -> int | None:
    """The column of exchanges, if there are several."""
    counts = {c: table.cells(c).drop_nulls().n_unique() for c in _named(table, columns, _VENUE_NAME)}
    return next((column for column, count in counts.items() if 1 < count <= _MOST_VENUES), None)


def contract_column(table: RawTable, rows: pl.DataFrame, columns: Iterable[int]) -> int | None:
    """The column whose changes, in these rows of one ticker, are rolls: each value lasts, and comes once."""
    for column in _named(table, columns, _CONTRACT_NAME):
        cells = rows.to_series(column).drop_nulls()
        if 0 < len(cells.rle()) == cells.n_unique() <= len(cells) / _SHORTEST_CONTRACT:
            return column
    return None


def _named(table: RawTable, columns: Iterable[int], pattern: str) -> list[int]:
    return [column for column in columns if re.fullmatch(pattern, " ".join(words(table.names[column])))]
