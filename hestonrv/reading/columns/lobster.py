"""LOBSTER's message files: every event of an order book, with prices in ten-thousandths.

The columns are the time, the kind of event, the order's number, its size, its price and its side.
"""

from collections.abc import Collection

import numpy as np

from hestonrv._durations import DAY, SECOND
from hestonrv.reading.columns.cells import MOST, plain_values, share
from hestonrv.reading.columns.price_columns import PriceColumns
from hestonrv.reading.table import RawTable

_EVENT_TIME, _EVENT_KIND, _EVENT_SIZE, _EVENT_PRICE, _EVENT_SIDE = 0, 1, 3, 4, 5
_LAST_KIND = 7  # a halt of trading
_EXECUTIONS = (4, 5)  # of visible and of hidden orders
_UNITS_IN_A_DOLLAR = 10_000


def trade_columns(table: RawTable) -> PriceColumns | None:
    """How to take the trades from a table, if it holds such messages."""
    if table.sample.width <= _EVENT_SIDE or not _holds_messages(table):
        return None
    return PriceColumns(
        {"price": _EVENT_PRICE, "volume": _EVENT_SIZE},
        remark=" (LOBSTER's trades, of types 4 and 5, in ten-thousandths)",
        only=(_EVENT_KIND, _EXECUTIONS),
        divisor=_UNITS_IN_A_DOLLAR,
    )


def _holds_messages(table: RawTable) -> bool:
    if share(table.cells(_EVENT_SIDE), r"^\D?1(\.0*)?\D?$") < MOST:
        return False
    time, kind, price = (
        plain_values(table.cells(at)).to_numpy() for at in (_EVENT_TIME, _EVENT_KIND, _EVENT_PRICE)
    )
    signs = (time <= DAY // SECOND, np.isin(kind, range(1, _LAST_KIND + 1)), price % 1 == 0)
    return all(len(rows) > MOST * table.sample.height and rows.all() for rows in signs)


def is_order_book_file(name: str, beside: Collection[str]) -> bool:
    """Each message file comes with one of the book's levels, which has no times."""
    return "_orderbook_" in name and name.replace("_orderbook_", "_message_") in beside
