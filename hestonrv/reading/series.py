"""The result of reading: prices in time order, and an account of how they were read."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, timezone
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hestonrv._arrays import Floats

ClockKind: TypeAlias = Literal["naive", "utc", "offset"]
Kind: TypeAlias = Literal["bars", "trades", "quotes", "prices"]

# The fields of PriceSeries that hold one value a row.
ROW_FIELDS = (
    *("time", "utc_offset", "price", "open", "high", "low", "volume", "realized"),
    *("adjusted", "unadjusted", "symbol", "venue"),
)


@dataclass(frozen=True)
class Guess:
    """Something that was worked out from the data, and the flag that overrides it."""

    what: str
    value: str
    flag: str


@dataclass(frozen=True, eq=False)
class PriceSeries:
    """Prices as read, before cleaning: they may hold NaN, values <= 0 and repeated times.

    `time` ascends; rows of one time stay in the order in which they happened. With `clock` "naive" it is the
    wall clock as written. With "utc" or "offset" it is UTC, and for "offset" `utc_offset` holds the seconds
    by which each row's own clock was ahead of UTC.

    Attributes
    ----------
    name
        The ticker, or else the name of the file.
    realized_column
        What the header calls the `realized` values.
    adjusted, unadjusted
        Both closes, where the file has both or has returns beside its prices. `price` is one of them.
    symbol, symbols
        Each row's index into the names of the contracts, where several were read as one series.
    venue, venues
        Each row's index into the names of the exchanges, where the rows come from several.
    from_returns
        Whether `price` is an index compounded from returns, so that its level and its digits mean nothing.
    """

    time: NDArray[np.datetime64]
    price: Floats
    clock: ClockKind = "naive"
    utc_offset: NDArray[np.int32] | None = None
    zone: str | None = None
    open: Floats | None = None
    high: Floats | None = None
    low: Floats | None = None
    volume: Floats | None = None
    kind: Kind = "prices"
    realized: Floats | None = None
    price_column: str | int | None = None
    guesses: tuple[Guess, ...] = ()
    notes: tuple[str, ...] = ()
    name: str = ""
    realized_column: str | None = None
    adjusted: Floats | None = None
    unadjusted: Floats | None = None
    symbol: NDArray[np.int32] | None = None
    symbols: tuple[str, ...] = ()
    venue: NDArray[np.int32] | None = None
    venues: tuple[str, ...] = ()
    from_returns: bool = False

    def take(self, rows: slice | np.ndarray) -> "PriceSeries":
        """The series of some rows: a slice, a mask or ascending indices."""
        columns = {name: getattr(self, name) for name in ROW_FIELDS}
        return replace(self, **{name: values[rows] for name, values in columns.items() if values is not None})

    def describe(self) -> dict[str, Any]:
        """What was read, ready for JSON. The first and last price are the first and last that exist."""
        present = np.isfinite(self.price)
        first, last = present.argmax(), -1 - present[::-1].argmax()
        return {
            "rows": len(self.time),
            "first_time": self._iso_time(0),
            "last_time": self._iso_time(-1),
            "first_price": float(self.price[first]) if present[first] else None,
            "last_price": float(self.price[last]) if present[last] else None,
            "price_column": self.price_column,
        }

    def _iso_time(self, row: int) -> str:
        time: datetime = self.time[row].item()
        if self.clock == "naive":
            return time.isoformat()
        offset = 0 if self.utc_offset is None else int(self.utc_offset[row])
        return time.replace(tzinfo=UTC).astimezone(timezone(timedelta(seconds=offset))).isoformat()
