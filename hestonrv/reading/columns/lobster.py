"""LOBSTER's message files: every event of an order book, with prices in ten-thousandths.

The columns are the time, the kind of event, the order's number, its size, its price and its side.
"""

from collections.abc import Collection

from hestonrv.reading.columns.cells import share
from hestonrv.reading.columns.price_finder import PriceColumns
from hestonrv.reading.table import Table

_MESSAGE_CELLS = (r"^\d{4,5}(\.\d+)?$", r"^[1-7]$", r"^-?\d+$", r"^\d+$", r"^-?\d+$", r"^-?1$")
_EVENT_KIND, _EVENT_SIZE, _EVENT_PRICE = 1, 3, 4
_EXECUTIONS = (4, 5)  # of visible and of hidden orders
_UNITS_IN_A_DOLLAR = 10_000


def trade_columns(table: Table) -> PriceColumns | None:
    """How to take the trades from a table, if it holds such messages."""
    patterns = enumerate(_MESSAGE_CELLS)
    if table.sample.width < len(_MESSAGE_CELLS) or any(
        share(table.cells(i), form) < 1 for i, form in patterns
    ):
        return None
    return PriceColumns(
        {"price": _EVENT_PRICE, "volume": _EVENT_SIZE},
        remark=" (LOBSTER's trades, of types 4 and 5, in ten-thousandths)",
        only=(_EVENT_KIND, _EXECUTIONS),
        divisor=_UNITS_IN_A_DOLLAR,
    )


def is_order_book_file(name: str, beside: Collection[str]) -> bool:
    """Each message file comes with one of the book's levels, which has no times."""
    return "_orderbook_" in name and name.replace("_orderbook_", "_message_") in beside
