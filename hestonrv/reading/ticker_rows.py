"""One ticker's rows of one table. Each is kept, or counted in a note, or the table is refused."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from hestonrv.reading.columns.price_columns import PriceColumns
from hestonrv.reading.layout import Layout
from hestonrv.reading.table import RawTable
from hestonrv.reading.timestamps.instants import NO_TIME, Instants

# More unreadable rows than this are not accidents: the layout is wrong.
_TOLERATED_SHARE, _TOLERATED_ROWS = 0.02, 5
_TOLERATED_IN_A_SHORT_FILE = 1 / 3
_TOLERATED_TEXT_SHARE, _TOLERATED_TEXT_ROWS = 0.25, 100  # a disclaimer is long, and a second table longer
_TIME_REMEDY = "Check --time-column, --date-order, --date-format and --epoch-unit."
_SHAPE_REMEDY = "Mend or remove them, or check --separator."
_FLAG_OF_ROLE = {
    **dict.fromkeys(("price", "bid", "ask"), "--price-column"),
    "returns": "--returns",
    "realized": "--realized",
}


@dataclass
class TickerRows:
    table: RawTable
    layout: Layout
    columns: PriceColumns
    ticker: str  # empty if the table does not say
    instants: Instants  # for their clock and guesses; the times themselves are among the values
    values: dict[str, np.ndarray]  # by role, with "time", "line" and "ragged"
    names: dict[str, tuple[str, ...]]  # what the codes of "symbol" and "venue" stand for
    garbled: dict[str, pl.DataFrame]  # by role, each "line" of the table whose "cell" is no number
    notes: list[str]

    def label(self, role: str) -> str | int:
        return self.table.label(self.columns.roles[role])

    def keep(self, rows: slice | np.ndarray) -> None:
        """Keep these rows, in this order. Only one column is held twice at a time."""
        for role in self.values:
            self.values[role] = np.ascontiguousarray(self.values[role][rows])

    def drop_damaged(self) -> None:
        """Leave out the rows without a time or with the wrong number of fields."""
        main, word = self.columns.main, self.table.row_word
        lines, ragged = self.values.pop("line"), self.values.pop("ragged")
        timed, valued = self.values["time"] != NO_TIME, np.isfinite(self.values[main])
        total = int(np.count_nonzero(timed | valued))

        def report(rows: np.ndarray, flaw: str, remedy: str | None = None) -> None:
            first = f"{word} {lines[rows.argmax()]}"
            self._report(int(np.count_nonzero(rows)), first, total, flaw, remedy)

        report(~timed & valued, "without a readable time", _TIME_REMEDY)
        report(timed & ragged, "with too many or too few fields", _SHAPE_REMEDY)
        text = ~timed & ~valued
        much_text = text.sum() > max(_TOLERATED_TEXT_ROWS, _TOLERATED_TEXT_SHARE * total)
        report(text, "of text, not data", _SHAPE_REMEDY if much_text else None)
        keep = timed & ~ragged
        if not keep.any():
            raise self.table.error(f"no row has a readable time. {_TIME_REMEDY}")
        for role, cells in self.garbled.items():
            if len(own := cells.filter(np.isin(cells["line"].to_numpy(), lines))):
                line, cell = own.row(0)
                remedy = f"Check --decimal and {_FLAG_OF_ROLE[role]}." if role in _FLAG_OF_ROLE else None
                flaw = f"where {self.label(role)!r} is not a number"
                self._report(len(own), f"{word} {line}, {cell[:40]!r}", total, flaw, remedy)
        if not (keep & valued).any():
            raise self.table.error(
                f"column {self.label(main)!r} holds no numbers. Name another with {_FLAG_OF_ROLE[main]}."
            )
        report(keep & ~valued, f"without a value in {self.label(main)!r}")
        if not keep.all():
            self.keep(keep)

    def _report(self, count: int, first: str, total: int, flaw: str, remedy: str | None) -> None:
        """Note the rows. Given a `remedy`, refuse the table if they are many."""
        if not count:
            return
        word = self.table.row_word
        rows = f"{count:,} {word}s {flaw} (first: {first})" if count > 1 else f"1 {word} {flaw} ({first})"
        tolerated = min(max(_TOLERATED_ROWS, _TOLERATED_SHARE * total), _TOLERATED_IN_A_SHORT_FILE * total)
        if remedy and count > tolerated:
            raise self.table.error(f"{rows}, out of {total:,}. {remedy}")
        self.notes.append(rows)
