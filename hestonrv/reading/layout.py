"""The plan for reading a table, made from its header and its sample."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial

import polars as pl

from hestonrv.errors import DataError
from hestonrv.reading.columns import lobster, tickers
from hestonrv.reading.columns.labels import contract_column, venue_column
from hestonrv.reading.columns.numbers import decimal_mark, has_percent_signs
from hestonrv.reading.columns.price_columns import PriceColumns
from hestonrv.reading.columns.price_finder import PriceFinder
from hestonrv.reading.columns.vocabulary import words
from hestonrv.reading.options import EVERY_COLUMN, ReadOptions
from hestonrv.reading.table import RawTable
from hestonrv.reading.timestamps.instants import NO_TIME
from hestonrv.reading.timestamps.row_order import runs_backwards
from hestonrv.reading.timestamps.text_parser import TextParser
from hestonrv.reading.timestamps.time_finder import time_columns, time_parser

_ROWS_FOR_DIRECTION = 300  # all from the sample's first half, where they follow each other
_ASIDE_ROLES = ("volume", "total_returns")  # whose cells do not settle the decimal mark


@dataclass(frozen=True)
class Layout:
    """The columns that go with one time. Tables that stand side by side have a layout each."""

    time: tuple[int, ...]
    prices: dict[str, PriceColumns]  # by the ticker that the header names; "" if that does not matter
    labels: dict[str, int]  # "ticker"; "symbol", for contracts that are one series; "venue"
    decimal: str
    percent_signs: bool  # in the cells of returns


def find_layouts(
    table: RawTable, options: ReadOptions, each_ticker: bool = False
) -> tuple[list[Layout], dict[str, DataError]]:
    """How to read the table, and why any ticker of its header cannot be read."""
    times = time_columns(table, options)
    taken = {column for columns in times for column in columns}
    free = [column for column in table.columns if column not in taken]
    role = "symbol" if options.joins_tickers else "ticker"
    named = {role: tickers.ticker_column(table, free, options), "venue": venue_column(table, free)}
    rows = table.sample
    if (ticker := named.get("ticker")) is not None:
        free = [column for column in free if column != ticker]
        if len(commonest := rows[:, ticker].drop_nulls().mode().sort()):
            rows = rows.filter(rows[:, ticker] == commonest[0])
    if named.get("symbol") is None:  # expiry dates count as times, so they are not among the free columns
        others = [column for column in table.columns if column not in (*times[0], ticker)]
        named["symbol"] = contract_column(table, rows, others)
    labels = {role: column for role, column in named.items() if column is not None}
    descends = cache(partial(_descends, table, rows, times[0], options))
    finder = partial(PriceFinder, table, rows, descends=descends, options=options)
    any_column = EVERY_COLUMN in (options.returns, options.realized)
    prices, failures = {}, {}
    if ticker is None and each_ticker and (groups := _wide_groups(finder(free), any_column)):
        for name, columns in groups.items():
            try:
                prices[name] = finder(columns, of_one_ticker=True).find()
            except DataError as error:
                failures[name] = error
    else:
        wanted = options.ticker if ticker is None else None
        own = tickers.columns_of_ticker(table, free, wanted, any_column) if wanted else None
        found = finder(own or free, of_one_ticker=bool(own))
        prices[""] = _lobster_trades(table, options) or found.find()
    return _by_time(table, times, prices, labels, free, options), failures


def _lobster_trades(table: RawTable, options: ReadOptions) -> PriceColumns | None:
    if (options.returns, options.realized) != (None, None) or not (trades := lobster.trade_columns(table)):
        return None
    stated = trades.roles["price"] if options.price_column is None else options.price_column
    return trades if table.find_several(stated, "--price-column")[0] == trades.roles["price"] else None


def _wide_groups(whole: PriceFinder, any_column: bool) -> dict[str, list[int]]:
    """The columns of each ticker, if the header names several and the flags name no single column."""
    table, options = whole.table, whole.options
    stated = [name for name in (options.price_column, options.returns, options.realized) if name is not None]
    groups = tickers.columns_by_ticker(table, whole.free, any_column)
    if len(groups) < 2 or any(name in table.names for name in stated):
        return {}
    if any_column or any(heading.ticker for heading in table.headings):
        return groups
    with suppress(DataError):
        if stated or "high" in whole.find().roles:  # bars under names of an unknown language
            return {}
    return groups


def _by_time(
    table: RawTable,
    times: list[tuple[int, ...]],
    prices: dict[str, PriceColumns],
    labels: dict[str, int],
    free: list[int],
    options: ReadOptions,
) -> list[Layout]:
    values = [c for found in prices.values() for role, c in found.roles.items() if role not in _ASIDE_ROLES]
    if not (decimal := options.decimal or decimal_mark(table, values, free)):
        example = next(cell for column in values for cell in table.cells(column) if "," in str(cell))
        raise table.error(
            f"in numbers such as {example!r} the comma may be a decimal mark or may part thousands. "
            "Give --decimal comma or --decimal point."
        )
    groups: dict[tuple[int, ...], dict[str, PriceColumns]] = defaultdict(dict)
    for name, found in prices.items():
        groups[_own_time(table, times, next(iter(found.roles.values())))][name] = found
    percent = options.returns is not None and any(has_percent_signs(table.cells(c)) for c in values)
    return [Layout(time, group, labels, decimal, percent) for time, group in groups.items()]


def _descends(table: RawTable, rows: pl.DataFrame, time: tuple[int, ...], options: ReadOptions) -> bool:
    """Whether the sample runs backwards; that tells a nameless open from the close."""
    if options.order or rows.is_empty():
        return options.order == "descending"
    parser = time_parser(table, time, options)
    parser.add([rows.head(_ROWS_FOR_DIRECTION)[:, column] for column in time])
    if isinstance(parser, TextParser):
        parser.order = parser.order or parser.possible_orders()[0]
    micros = parser.finish().micros
    return runs_backwards(micros[micros != NO_TIME])


def _own_time(table: RawTable, times: list[tuple[int, ...]], price: int) -> tuple[int, ...]:
    """Where tables stand side by side, each with its dates, the price takes those just left of it."""
    if not table.header:
        return times[0]
    best, fields = times[0], {columns: words(table.headings[columns[0]].field) for columns in times}
    twins = [columns for columns in times if fields[columns][:1] == fields[best][:1] and columns[0] < price]
    if not twins:
        return best
    nearest = max(twins)
    alike = [w for w in fields[nearest] if w.isalpha()] == [w for w in fields[best] if w.isalpha()]
    return nearest if nearest[0] > max(best) + 1 or (best[0] > price and alike) else best
