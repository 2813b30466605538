"""read_prices: every source, read table by table and merged."""

import os
import re
from contextlib import closing
from dataclasses import replace
from typing import Any, TypeAlias

from hestonrv.errors import DataError
from hestonrv.reading.assembly import assemble
from hestonrv.reading.formats.delimited import text_table
from hestonrv.reading.formats.frames import object_table, parquet_table
from hestonrv.reading.formats.sources import File, explained, files
from hestonrv.reading.layout import Layout, find_layout
from hestonrv.reading.limits import Budget, TooLarge
from hestonrv.reading.merging import merge
from hestonrv.reading.options import ReadOptions
from hestonrv.reading.rows import Rows
from hestonrv.reading.series import PriceSeries
from hestonrv.reading.table import NothingToRead, listed
from hestonrv.reading.timestamps.parsers import TextParser

_MAX_NOTES = 20
_Layouts: TypeAlias = dict[object, list[Layout]]


def read_prices(source: Any, options: ReadOptions = ReadOptions()) -> PriceSeries:  # noqa: B008  it is frozen
    """Read prices and their times, working out whatever `options` leaves open.

    `source` is a path, a folder, "-" for standard input, an open file, a list of these, a pandas or polars
    object, or a pair (times, prices). Raises DataError if it is unreadable, ambiguous or too large.
    """
    sources = list(source) if isinstance(source, list | tuple) else [source]
    if not sources:
        raise DataError("no price files were given")
    notes: list[str] = []
    if all(isinstance(item, str | os.PathLike) or hasattr(type(item), "read") for item in sources):
        tables = _read_files(sources, options, notes)
    else:
        table, blocks = object_table(source, Budget())
        tables = [Rows(table, blocks, find_layout(table, options), options)]
    _check_one_ticker(tables, options)
    _share_date_order(tables)
    series = merge([(rows.table.name, assemble(rows)) for rows in tables])
    notes += series.notes
    if len(notes) > _MAX_NOTES:
        notes[_MAX_NOTES - 1 : -1] = [f"and {len(notes) - _MAX_NOTES} more notes on other files"]
    return replace(series, notes=tuple(notes))


def _read_files(sources: list[Any], options: ReadOptions, notes: list[str]) -> list[Rows]:
    budget, tables, passed_over = Budget(), [], []
    layouts: _Layouts = {}
    with closing(files(sources, budget, notes)) as opened:
        for file in opened:
            try:
                with explained(file.name):
                    tables.append(_read_file(file, options, budget, layouts))
            except DataError as error:
                if isinstance(error, TooLarge) or not (file.doubtful or isinstance(error, NothingToRead)):
                    raise
                passed_over.append(error)
    if not tables:
        raise next((error for error in passed_over if not isinstance(error, NothingToRead)), passed_over[0])
    notes += [f"passed over {error}" for error in passed_over]
    return tables


def _read_file(file: File, options: ReadOptions, budget: Budget, layouts: _Layouts) -> Rows:
    """Once three files with one header and names alike have had the same layout, the rest take it too."""
    is_parquet = file.start(4) == b"PAR1"
    table, blocks = parquet_table(file, budget) if is_parquet else text_table(file, options, budget)
    family = file.name if options.ticker else re.sub(r"\d", "", file.name)
    seen = layouts.setdefault((family, table.separator, str(table.sample.dtypes), str(table.header)), [])
    if len(seen) < 3 or not seen[-1] == seen[-2] == seen[-3]:
        seen.append(find_layout(table, options))
    return Rows(table, blocks, seen[-1], options)


def _check_one_ticker(tables: list[Rows], options: ReadOptions) -> None:
    tickers = list({ticker: None for rows in tables for ticker in rows.tickers})
    if options.ticker is None and len(tickers) > 1:
        raise DataError(
            f"the files hold several tickers: {listed(tickers)}. Choose one with --ticker, "
            "or give --ticker-column none if they are one series."
        )


def _share_date_order(tables: list[Rows]) -> None:
    """A file of one day cannot show whether the day comes first, but the files beside it can."""
    readers = [
        rows.reader for rows in tables if isinstance(rows.reader, TextParser) and not rows.reader.order
    ]
    possible = [set(reader.possible_orders()) for reader in readers]
    if len(readers) > 1 and len(common := set.intersection(*possible)) == 1:
        for reader in readers:
            reader.order = min(common)
