"""Where a table says whose prices it holds: in a column, in its header, or in the name of its file."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import PurePath

import polars as pl

from hestonrv.reading.columns.cells import MOST, as_text, share
from hestonrv.reading.columns.vocabulary import BAR_ROLES, PRICE_ROLES, is_known, mentions, ticker_key, words
from hestonrv.reading.options import ReadOptions
from hestonrv.reading.table import NothingToRead, RawTable

_TICKER_CELL = r"^[\^.$]?[A-Z][A-Z0-9.=/:_-]{2,20}$"
_NOT_TICKERS = ["BUY", "SELL", "BID", "ASK", "TRUE", "FALSE", "TRADE", "QUOTE", "NULL", "N/A"]
_ALSO_TICKERS = {"BID", "MID", "PX"}  # names of a price, unless they stand alone among other tickers
_TICKER_WORDS = {"id", "root", "name", "ts", "stock", "currency", "trading"}
_SEARCHED_COLUMNS = 30  # a table with more unknown columns has its tickers in the header
_PARTITION = re.compile(r"(?i)\b(?:ticker|symbol|sym)=([^/\\]+)")  # a folder of a Parquet data set
_PERIOD_IN_NAME = re.compile(r"(?:^|[-_ .])(?:19|20)\d\d(?:[-_.]?[01]\d(?:[-_.]?[0-3]\d)?)?(?:$|[-_ ])")


def ticker_column(table: RawTable, free: list[int], options: ReadOptions) -> int | None:
    """The column of tickers among the `free` ones."""
    if options.ticker_column is not None and not options.joins_tickers:
        return table.find(options.ticker_column, "--ticker-column")
    named = [
        column
        for column in free
        if table.meanings[column].role == "ticker"
        and table.meanings[column].rest <= _TICKER_WORDS
        and share(table.cells(column), r"^\d+\.\d+$") < MOST  # the prices of a stock called SYM
    ]
    unknown = [c for c in free if table.meanings[c].role is None and table.cells(c).dtype == pl.String]
    texts = {c: as_text(table.cells(c)).drop_nulls() for c in [*named, *unknown[:_SEARCHED_COLUMNS]]}
    if options.ticker is not None:
        for column in [*named, *texts]:
            if ticker_key(options.ticker) in map(ticker_key, texts[column].unique()):
                return column
    for column, text in texts.items():
        nameless = words(table.names[column]) in ([], ["name"], ["stock"], ["asset"])
        codes = text.str.contains(_TICKER_CELL) & ~text.is_in(_NOT_TICKERS)
        if nameless and codes.sum() > MOST * len(text):
            named.append(column)
    return next((column for column in named if len(texts[column])), None)


def columns_by_ticker(table: RawTable, free: list[int], any_column: bool) -> dict[str, list[int]]:
    """The columns of each ticker that the header names, beside a field or alone.

    With `any_column`, a header that names a price is a row of tickers all the same.
    """
    groups = defaultdict(list)
    for column in free:
        if ticker := table.headings[column].ticker:
            groups[ticker].append(column)
    if groups or not table.header or (_names_a_price(table, free) and not any_column):
        return dict(groups)
    return {str(table.label(column)): [column] for column in free if _may_be_a_ticker(table, column)}


def _names_a_price(table: RawTable, free: list[int]) -> bool:
    prices = [table.names[column] for column in free if table.meanings[column].role in PRICE_ROLES]
    others = [c for c in free if table.meanings[c].role is None and table.names[c].isupper()]
    return bool(prices) and not (len(prices) == 1 < len(others) and prices[0] in _ALSO_TICKERS)


def _may_be_a_ticker(table: RawTable, column: int) -> bool:
    """Whether a column has a name that is no field's, and numbers or nothing in its sample."""
    name, role, cells = table.names[column], table.meanings[column].role, table.cells(column)
    field = role not in (None, *BAR_ROLES) and is_known(name) and (not name.isupper() or role == "volume")
    text = as_text(cells).drop_nulls()
    missing = text.str.contains("(?i)n/?a|null").any()
    prose = text.str.contains(r"\p{L}{2}").sum() > MOST * len(cells) and not missing
    return bool(name) and not name.startswith("Unnamed: ") and not field and not prose


def columns_of_ticker(table: RawTable, free: list[int], ticker: str, any_column: bool) -> list[int] | None:
    """The columns that the header gives to a ticker. None if the file's name gives it them all."""
    groups = columns_by_ticker(table, free, any_column)
    for same in (ticker_key, words):
        if own := [column for name in groups if same(name) == same(ticker) for column in groups[name]]:
            return own
    # Beside a close, Low is a field, and in "Low AAA" the ticker is AAA.
    labels = {column: table.headings[column].ticker or table.names[column] for column in free}
    named = [c for c in free if not (is_known(labels[c]) and _names_a_price(table, free))]
    exact = [column for column in named if words(labels[column]) == words(ticker)]
    if own := exact or [column for column in named if mentions(labels[column], ticker)]:
        return own
    if mentions(" ".join(PurePath(table.name).parts[-2:]), ticker):
        return None
    raise NothingToRead(
        f"{table.name}: --ticker {ticker} is in neither its name nor, as a ticker, its columns "
        f"{table.listed(table.columns)}. Check the spelling, or give --ticker-column or --price-column."
    )


def tickers_of_files(names: Sequence[str]) -> list[str]:
    """What tells the files apart, periods aside: AAPL for AAPL_2020.csv.gz, or for AAPL/prices.csv."""
    if len(keys := [key[1] for name in names if (key := _PARTITION.search(name))]) == len(names):
        return keys
    paths = [PurePath(name) for name in names]
    stems = [_without_suffixes(path.name) for path in paths]
    bare = [next(filter(None, _PERIOD_IN_NAME.split(stem)), "") for stem in stems]
    folders = [_without_suffixes(path.parent.name) for path in paths]
    if len(set(bare)) == 1 < len(set(folders)):
        return folders
    return [name or stem for name, stem in zip(bare, stems, strict=True)]


def _without_suffixes(name: str) -> str:
    """AAPL.csv.gz loses both, and BRK.B.csv and 0700.HK.CSV only one."""
    return re.sub(r"(\.(?:[a-z][a-z0-9]+|CSV|TXT|ZIP|XLSX?|JSON))+$", "", name) or name
