"""How much is read at most."""

from dataclasses import dataclass

from hestonrv.errors import DataError

MAX_BYTES = 4_000_000_000  # of all files together, unpacked
MAX_ROWS = 50_000_000
# Prices pack to a tenth or so. A file that swells far more is refused long before it reaches MAX_BYTES.
MAX_SWELLING = 200
SWELLING_IGNORED_BELOW = 100_000_000
# These two formats are held whole, at some 50 bytes a cell.
MAX_SHEET_CELLS = 30_000_000
MAX_JSON_BYTES = 250_000_000


class TooLarge(DataError):
    """The input is past a limit."""


@dataclass
class Budget:
    """What one call has read so far."""

    size: int = 0
    rows: int = 0

    def check(self, name: str, size: int = 0, rows: int = 0) -> None:
        """Refuse if this much more would be too much."""
        if self.size + size > MAX_BYTES:
            limit = f"{MAX_BYTES / 1e9:g} GB (unpacked)"
        elif self.rows + rows > MAX_ROWS:
            limit = f"{MAX_ROWS:,} rows"
        else:
            return
        raise TooLarge(
            f"{name}: the input is past the limit of {limit}. Give a shorter period, or coarser bars."
        )

    def spend(self, name: str, size: int = 0, rows: int = 0) -> None:
        self.check(name, size, rows)
        self.size += size
        self.rows += rows


def check_swelling(name: str, packed: int, unpacked: int) -> None:
    if unpacked > max(SWELLING_IGNORED_BELOW, MAX_SWELLING * packed):
        raise TooLarge(
            f"{name}: unpacks to over {MAX_SWELLING} times its size, which is the limit. "
            "If it does hold prices, unpack it first."
        )


def check_cells(name: str, corner: str, cells: int) -> None:
    if cells > MAX_SHEET_CELLS:
        raise TooLarge(
            f"{name}: a sheet reaches to cell {corner}, past the limit of {MAX_SHEET_CELLS:,} cells. "
            "Delete the rows and columns beyond the table, or save the sheet as CSV."
        )


def check_document(name: str, size: int) -> None:
    if size > MAX_JSON_BYTES:
        raise TooLarge(
            f"{name}: one JSON document is past the limit of {MAX_JSON_BYTES / 1e6:g} MB. "
            "Save it as JSON Lines, CSV or Parquet, or split it into several files."
        )
