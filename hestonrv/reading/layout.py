"""The plan for reading a table, made from its header and its sample."""

from dataclasses import dataclass
from functools import partial
from pathlib import PurePath

import numpy as np
import polars as pl

from hestonrv.reading.columns.numbers import decimal_mark
from hestonrv.reading.columns.price_finder import PriceColumns, PriceFinder
from hestonrv.reading.columns.vocabulary import mentions, ticker_key, words
from hestonrv.reading.options import ReadOptions
from hestonrv.reading.table import NothingToRead, Table
from hestonrv.reading.timestamps import cutting
from hestonrv.reading.timestamps.parsers import NO_TIME, TextParser
from hestonrv.reading.timestamps.time_finder import time_columns, time_parser

_TICKER = r"^[\^.$]?[A-Z][A-Z0-9.=/:_-]{2,20}$"
_NOT_TICKERS = ["BUY", "SELL", "BID", "ASK", "TRUE", "FALSE", "TRADE", "QUOTE", "NULL", "N/A"]
_TICKER_WORDS = {"id", "root", "name", "ts", "stock", "currency", "trading"}


@dataclass(frozen=True)
class Layout:
    time: tuple[int, ...]
    ticker: int | None
    prices: PriceColumns
    decimal: str


def find_layout(table: Table, options: ReadOptions) -> Layout:
    times = time_columns(table, options)
    taken = {column for columns in times for column in columns}
    free = [column for column in table.columns if column not in taken]
    ticker, rows = _ticker_column(table, free, options), table.sample
    if ticker is not None:
        free = [column for column in free if column != ticker]
        if len(commonest := rows[:, ticker].drop_nulls().mode().sort()):
            rows = rows.filter(rows[:, ticker] == commonest[0])
    elif options.ticker is not None:
        free = _columns_of_ticker(table, free, options.ticker)
    descends = partial(_descends, table, rows, times[0], options)
    prices = PriceFinder(table, rows, free, descends, options).find()
    values = [column for role, column in prices.roles.items() if role != "volume"]
    if not (decimal := options.decimal or decimal_mark(table, values, free)):
        raise table.error(
            f"in numbers such as {rows[:, values[0]].drop_nulls()[0]!r} the comma may be a decimal mark or "
            "may part thousands. Give --decimal comma or --decimal point."
        )
    return Layout(_own_time(table, times, values[0]), ticker, prices, decimal)


def _ticker_column(table: Table, free: list[int], options: ReadOptions) -> int | None:
    if options.ticker_column is not None:
        none = str(options.ticker_column).casefold() == "none"
        return None if none else table.find(options.ticker_column, "--ticker-column")
    named = [
        column
        for column in free
        if table.meanings[column].role == "ticker" and table.meanings[column].rest <= _TICKER_WORDS
    ]
    unknown = [c for c in free if table.meanings[c].role is None and table.cells(c).dtype == pl.String]
    # A table of hundreds of unknown columns has its tickers in the header.
    texts = {column: cutting.as_text(table.cells(column)).drop_nulls() for column in [*named, *unknown[:30]]}
    if options.ticker is not None:
        for column in [*named, *texts]:
            if ticker_key(options.ticker) in map(ticker_key, texts[column].unique()):
                return column
    for column, text in texts.items():
        nameless = not table.header or words(table.header[column]) in ([], ["name"], ["stock"], ["asset"])
        like_tickers = text.str.contains(_TICKER) & ~text.is_in(_NOT_TICKERS)
        if nameless and like_tickers.sum() > 0.6 * len(text):
            named.append(column)
    return next((column for column in named if len(texts[column])), None)


def _columns_of_ticker(table: Table, free: list[int], ticker: str) -> list[int]:
    """Without a column of tickers, the ticker is in the names of columns or of the file."""
    names = table.header or [""] * len(table.columns)
    exact = [column for column in free if words(names[column]) == words(ticker)]
    if own := exact or [column for column in free if mentions(names[column], ticker)]:
        return own
    if mentions(" ".join(PurePath(table.name).parts[-2:]), ticker):
        return free
    raise NothingToRead(
        f"{table.name}: --ticker {ticker} is in neither its name nor its columns "
        f"{table.listed(table.columns)}. Check the spelling, or give --ticker-column."
    )


def _descends(table: Table, rows: pl.DataFrame, time: tuple[int, ...], options: ReadOptions) -> bool:
    """Whether the sample runs backwards; that tells a nameless open from the close."""
    if options.order or rows.is_empty():
        return options.order == "descending"
    reader = time_parser(table, time, options)
    reader.add([rows.head(300)[:, column] for column in time])
    if isinstance(reader, TextParser):
        reader.order = reader.order or reader.possible_orders()[0]
    micros = reader.finish().micros
    return runs_backwards(micros[micros != NO_TIME])


def runs_backwards(micros: np.ndarray) -> bool:
    return bool(np.count_nonzero(micros[1:] < micros[:-1]) > np.count_nonzero(micros[1:] > micros[:-1]))


def _own_time(table: Table, times: list[tuple[int, ...]], price: int) -> tuple[int, ...]:
    """Where tables stand side by side, each with its dates, the price takes those just left of it."""
    if not table.header:
        return times[0]
    names = {columns: words(table.header[columns[0]])[:1] for columns in times}
    twins = [columns for columns in times if names[columns] == names[times[0]] and columns[0] < price]
    return max(twins) if twins and max(twins)[0] > max(times[0]) + 1 else times[0]
