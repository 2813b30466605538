"""One pass over all rows of a table, for one ticker or for all of them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl
from numpy.typing import NDArray

from hestonrv.reading.columns.cells import as_text
from hestonrv.reading.columns.numbers import garbled, to_numbers
from hestonrv.reading.columns.vocabulary import ticker_key
from hestonrv.reading.layout import Layout
from hestonrv.reading.options import ReadOptions
from hestonrv.reading.table import NothingToRead, RawTable, listed
from hestonrv.reading.ticker_rows import TickerRows
from hestonrv.reading.timestamps.time_finder import time_parser

SEVERAL_TICKERS = (
    "Choose one with --ticker, take them all with --each-ticker, or give --ticker-column none if they are "
    "one series."
)


def scan_table(
    table: RawTable, layouts: Sequence[Layout], options: ReadOptions, each_ticker: bool
) -> list["Scan"]:
    """Read the table's blocks once, for all its layouts."""
    scans = [Scan(table, layout, options, each_ticker) for layout in layouts]
    texts = {column for scan in scans for column in scan.texts}
    numbers = {column for scan in scans for column in scan.roles}
    floats = numbers - texts if all(layout.decimal == "." for layout in layouts) else set()
    for block in table.blocks(sorted(texts | numbers), floats) if scans else ():
        for scan in scans:
            scan.add(block)
    table.release()
    if scans and not any(scan.has_rows for scan in scans):
        found = f"of --ticker {options.ticker}, only of {listed(list(scans[0].tickers))}"
        raise NothingToRead(f"{table.name}: there are no rows {found if options.ticker else 'of data'}")
    return [scan for scan in scans if scan.has_rows]


class Scan:
    """The rows of one layout, read but for the last decisions on their times."""

    def __init__(self, table: RawTable, layout: Layout, options: ReadOptions, each_ticker: bool) -> None:
        self.table, self.layout, self.options, self._each_ticker = table, layout, options, each_ticker
        self.parser = time_parser(table, layout.time, options)
        self.roles = {c: role for found in layout.prices.values() for role, c in found.roles.items()}
        self._mains = {found.roles[found.main] for found in layout.prices.values()}
        self._only = next(iter(layout.prices.values())).only
        self.texts = {*layout.time, *layout.labels.values(), *(self._only or ())[:1]}
        self.tickers: dict[str, None] = {}  # those of rows of data, in the order of the file
        self._codes: dict[str, dict[str, int]] = {role: {} for role in layout.labels}
        self._of_others = 0
        # Bytes grow in place, where a list of arrays would have to be copied into one.
        self._stored: dict[str | int, bytearray] = defaultdict(bytearray)
        self._garbled: dict[int, list[pl.DataFrame]] = defaultdict(list)

    @property
    def has_rows(self) -> bool:
        return bool(self._stored)

    def add(self, block: pl.DataFrame) -> None:
        time, labels = self.layout.time, self.layout.labels
        if block[str(time[0])].has_nulls() or block["ragged"].any():
            text = pl.col(map(str, {time[0], *self._mains})).cast(pl.String).str.strip_chars(" \t\x03")
            block = block.filter(pl.any_horizontal(text != ""))  # blank lines are not worth a note
        if self._only:
            column, wanted = self._only
            block = block.filter(to_numbers(block[str(column)], ".").cast(pl.Int64).is_in(wanted))
        if "ticker" in labels and not block.is_empty():
            block = self._of_tickers(block, labels["ticker"])
        if block.is_empty():
            return
        self.parser.add([block[str(column)] for column in time])
        self._stored["line"] += block["line"].cast(pl.Int32).to_numpy().data
        self._stored["ragged"] += block["ragged"].to_numpy().data
        for role in labels.keys() - {"ticker"}:
            self._stored[role] += self._coded(block[str(labels[role])], role).data
        for column, role in self.roles.items():
            cells = block[str(column)]
            numbers = to_numbers(cells, self.layout.decimal, role)
            self._stored[column] += numbers.to_numpy().data
            if numbers.null_count() > cells.null_count() and cells.dtype == pl.String:
                self._note_garbled(block, column, numbers)

    def _coded(self, cells: pl.Series, role: str) -> NDArray[np.int32]:
        """Each cell as the number of its text. A blank cell is the text ""."""
        codes, distinct = self._codes[role], cells.unique(maintain_order=True)
        found = [codes.setdefault(ticker_key(text or ""), len(codes)) for text in as_text(distinct)]
        if len(found) == 1:
            return np.full(len(cells), found[0], np.int32)
        return cells.replace_strict(distinct, found, return_dtype=pl.Int32).to_numpy()

    def _of_tickers(self, block: pl.DataFrame, column: int) -> pl.DataFrame:
        """The rows of the tickers that are wanted."""
        codes, times = self._coded(block[str(column)], "ticker"), block[str(self.layout.time[0])]
        names = list(self._codes["ticker"])
        if self.tickers.keys() != set(names):  # a footer or a repeated header brings no ticker
            is_data = ~block["ragged"] & (times.str.contains(r"\d") if times.dtype == pl.String else True)
            seen = pl.Series(codes).filter(is_data).unique(maintain_order=True)
            self.tickers |= {names[code]: None for code in seen if names[code]}
        if self.options.ticker is not None:
            own = codes == self._codes["ticker"].get(ticker_key(self.options.ticker), -1)
            self._of_others += block.height - int(own.sum())
            return block.filter(own)
        if self._each_ticker:
            self._stored["ticker"] += codes.data
        elif len(self.tickers) > 1:
            raise self.table.error(
                f"column {self.table.label(column)!r} holds several tickers: {listed(list(self.tickers))}. "
                + SEVERAL_TICKERS
            )
        return block

    def _note_garbled(self, block: pl.DataFrame, column: int, numbers: pl.Series) -> None:
        cells, names = block[str(column)], self.table.names
        moved = cells.is_in([name for name in names if name and name != names[column]]) & ~block["ragged"]
        if column in self._mains and (moved := moved & numbers.is_null()).any():
            raise self.table.error(
                f"a new header on line {block['line'].filter(moved)[0]} orders the columns differently. "
                "Split the file there, and give both parts."
            )
        dated = as_text(block[str(self.layout.time[0])]).str.contains(r"\d").fill_null(False)
        if (rows := garbled(cells, numbers) & (dated & ~block["ragged"]).to_numpy()).any():
            self._garbled[column].append(block.select("line", cell=str(column)).filter(rows))

    def finish(self) -> Iterator[TickerRows]:
        """The rows of each ticker, in the order of the file. Nothing is kept here that they hold."""
        instants = self.parser.finish()
        types = {"line": np.int32, "ragged": bool} | dict.fromkeys(self.layout.labels, np.int32)
        stored = self._stored
        arrays = {key: np.frombuffer(stored.pop(key), types.get(str(key), float)) for key in list(stored)}
        arrays["time"] = instants.micros
        if instants.utc_offset is not None:
            arrays["utc_offset"] = instants.utc_offset
        instants.micros, instants.utc_offset = np.empty(0, np.int64), None
        notes = list(instants.notes)
        if self._of_others:
            notes.append(f"rows not of {self.options.ticker} were left out: {self._of_others:,}")
        groups = self._groups(arrays, notes)
        for ticker, rows in groups.items():
            found = self.layout.prices.get(ticker) or self.layout.prices[""]
            own = {role: values[rows] for role, values in arrays.items() if isinstance(role, str)}
            own |= {role: arrays[column][rows] for role, column in found.roles.items()}
            if len(groups) == 1:
                arrays.clear()
            bad = {role: pl.concat(self._garbled[c]) for role, c in found.roles.items() if c in self._garbled}
            names = {role: tuple(codes) for role, codes in self._codes.items()}
            yield TickerRows(self.table, self.layout, found, ticker, instants, own, names, bad, list(notes))

    def _groups(self, arrays: dict[str | int, np.ndarray], notes: list[str]) -> dict[str, slice | np.ndarray]:
        """Which rows each ticker has."""
        if "ticker" not in self.layout.labels:
            return dict.fromkeys(self.layout.prices, slice(None))
        codes = arrays.pop("ticker", None)
        if codes is None or len(self.tickers) < 2:
            return {self.options.ticker or next(iter(self.tickers), ""): slice(None)}
        rows = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
        groups = {ticker: rows[self._codes["ticker"][ticker]] for ticker in self.tickers}
        if strays := len(codes) - sum(map(len, groups.values())):
            notes.append(f"rows without a ticker were left out: {strays:,}")
        return dict(groups)
