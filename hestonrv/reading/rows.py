"""One pass over all rows of a table. Each row is kept, or counted in a note, or the table is refused."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import polars as pl

from hestonrv.reading.columns.numbers import garbled, to_numbers
from hestonrv.reading.columns.vocabulary import ticker_key
from hestonrv.reading.layout import Layout
from hestonrv.reading.options import ReadOptions
from hestonrv.reading.table import Blocks, NothingToRead, Table, listed
from hestonrv.reading.timestamps import cutting
from hestonrv.reading.timestamps.parsers import NO_TIME, TimeParser, Times
from hestonrv.reading.timestamps.time_finder import time_parser

# More unreadable rows than this are not accidents: the layout is wrong.
_TOLERATED_SHARE, _TOLERATED_ROWS = 0.02, 5
_TIME_REMEDY = "Check --time-column, --date-order, --date-format and --epoch-unit."
_SHAPE_REMEDY = "Mend or remove them, or check --separator."


@dataclass
class _Tally:
    """The rows that share one flaw."""

    count: int = 0
    first: str = ""


class Rows:
    """The rows of one table, read but for the last decisions on their times."""

    def __init__(self, table: Table, blocks: Blocks, layout: Layout, options: ReadOptions) -> None:
        self.table, self.layout, self.options = table, layout, options
        self.reader: TimeParser = time_parser(table, self.layout.time, options)
        table.sample = table.sample.clear()  # a folder may hold thousands of tables
        self.tickers: dict[str, None] = {}
        self._of_others = 0
        # Bytes grow in place, where a list of arrays would have to be copied into one.
        self._values: dict[str, bytearray] = defaultdict(bytearray)
        self._garbled: dict[str, _Tally] = defaultdict(_Tally)
        roles, ticker = self.layout.prices.roles, self.layout.ticker
        self._main = next(role for role in ("realized", "price", "bid") if role in roles)
        columns = {*self.layout.time, *roles.values(), ticker}
        floats = set(roles.values()) - {*self.layout.time, ticker} if self.layout.decimal == "." else set()
        for block in blocks([column for column in table.columns if column in columns], floats):
            self._add(block if ticker is None else self._of_ticker(block, ticker))
        if not self._values:
            found = f"of --ticker {options.ticker}, only of {listed(list(self.tickers))}"
            raise NothingToRead(f"{table.name}: there are no rows {found if options.ticker else 'of data'}")

    def _of_ticker(self, block: pl.DataFrame, column: int) -> pl.DataFrame:
        names = cutting.as_text(block[str(column)])
        dated = block[str(self.layout.time[0])]
        is_data = ~block["ragged"] & (dated.str.contains(r"\d") if dated.dtype == pl.String else True)
        self.tickers |= {
            ticker_key(name): None for name in names.filter(is_data).unique(maintain_order=True) if name
        }
        if self.options.ticker is not None:
            wanted = ticker_key(self.options.ticker)
            own = block.filter(names.is_in([n for n in names.unique() if n and ticker_key(n) == wanted]))
            self._of_others += block.height - own.height
            return own
        if len(self.tickers) > 1:
            raise self.table.error(
                f"column {self.table.label(column)!r} holds several tickers: {listed(list(self.tickers))}. "
                "Choose one with --ticker, or give --ticker-column none if they are one series."
            )
        return block

    def _add(self, block: pl.DataFrame) -> None:
        time, roles = self.layout.time, self.layout.prices.roles
        if block[str(time[0])].has_nulls() or block["ragged"].any():
            text = pl.col(str(time[0]), str(roles[self._main])).cast(pl.String).str.strip_chars(" \t\x03")
            block = block.filter(pl.any_horizontal(text != ""))  # blank lines are not worth a note
        if block.is_empty():
            return
        self.reader.add([block[str(column)] for column in time])
        self._values["line"] += block["line"].cast(pl.Int32).to_numpy().data
        self._values["ragged"] += block["ragged"].to_numpy().data
        for role, column in roles.items():
            cells = block[str(column)]
            numbers = to_numbers(cells, self.layout.decimal, multiples=role == "volume")
            self._values[role] += numbers.to_numpy().data
            if numbers.null_count() > cells.null_count() and cells.dtype == pl.String:
                self._note_garbled(block, role, numbers)

    def _note_garbled(self, block: pl.DataFrame, role: str, numbers: pl.Series) -> None:
        column, header = self.layout.prices.roles[role], self.table.header or []
        cells = block[str(column)]
        moved = cells.is_in([name for name in header if name and name != header[column]]) & ~block["ragged"]
        moved &= numbers.is_null()
        if role == self._main and moved.any():
            raise self.table.error(
                f"a new header on line {block['line'].filter(moved)[0]} orders the columns differently. "
                "Split the file there, and give both parts."
            )
        dated = cutting.as_text(block[str(self.layout.time[0])]).str.contains(r"\d").fill_null(False)
        rows = np.flatnonzero(garbled(cells, numbers) & (dated & ~block["ragged"]).to_numpy())
        if len(rows):
            tally, row = self._garbled[role], int(rows[0])
            tally.first = tally.first or f"{self.table.row_word} {block['line'][row]}, {cells[row][:40]!r}"
            tally.count += len(rows)

    def finish(self) -> tuple[Times, dict[str, np.ndarray]]:
        """The times and the values by role, of the rows that have a time, in the order of the file."""
        times = self.reader.finish()
        lines = np.frombuffer(self._values.pop("line"), np.int32)
        ragged = np.frombuffer(self._values.pop("ragged"), bool)
        values = {role: np.frombuffer(self._values.pop(role)) for role in list(self._values)}
        timed, valued = times.micros != NO_TIME, np.isfinite(values[self._main])
        total = int(np.count_nonzero(timed | valued))

        def report(rows: np.ndarray, flaw: str, remedy: str | None = None) -> None:
            tally = _Tally(int(np.count_nonzero(rows)), f"{self.table.row_word} {lines[rows.argmax()]}")
            self._report(tally, total, flaw, remedy, times.notes)

        name = repr(self.table.label(self.layout.prices.roles[self._main]))
        report(~timed & valued, "without a readable time", _TIME_REMEDY)
        report(timed & ragged, "with too many or too few fields", _SHAPE_REMEDY)
        text = ~timed & ~valued
        report(text, "of text, not data", _SHAPE_REMEDY if text.sum() > max(100, total / 4) else None)
        keep = timed & ~ragged
        if not keep.any():
            raise self.table.error(f"no row has a readable time. {_TIME_REMEDY}")
        for role, tally in self._garbled.items():
            label = self.table.label(self.layout.prices.roles[role])
            remedy = "Check --decimal and --price-column." if role in (self._main, "price", "ask") else None
            self._report(tally, total, f"where {label!r} is not a number", remedy, times.notes)
        if not (keep & valued).any():
            flag = "--realized" if self._main == "realized" else "--price-column"
            raise self.table.error(f"column {name} holds no numbers. Name another with {flag}.")
        report(keep & ~valued, f"without a value in {name}")
        if self._of_others:
            times.notes.append(f"rows not of {self.options.ticker} were left out: {self._of_others:,}")
        if not keep.all():
            times.micros = times.micros[keep]
            times.utc_offset = None if times.utc_offset is None else times.utc_offset[keep]
            for role in values:
                values[role] = values[role][keep]
        return times, values

    def _report(self, tally: _Tally, total: int, flaw: str, remedy: str | None, notes: list[str]) -> None:
        """Note the rows. Given a `remedy`, refuse the table if they are many."""
        if not tally.count:
            return
        word = self.table.row_word
        rows = f"{tally.count:,} {word}s {flaw} (first: " if tally.count > 1 else f"1 {word} {flaw} ("
        if remedy and tally.count > min(max(_TOLERATED_ROWS, _TOLERATED_SHARE * total), total / 3):
            raise self.table.error(f"{rows}{tally.first}), out of {total:,}. {remedy}")
        notes.append(f"{rows}{tally.first})")
