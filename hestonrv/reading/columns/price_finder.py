"""Which columns hold the price: those the user names, else by their names, else by their values."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import polars as pl

from hestonrv._arrays import Floats
from hestonrv.reading.columns import value_patterns
from hestonrv.reading.columns.numbers import decimal_mark, garbled, has_percent_signs, to_numbers
from hestonrv.reading.columns.price_columns import PriceColumns, no_prices, several_prices
from hestonrv.reading.columns.value_patterns import same_level
from hestonrv.reading.columns.vocabulary import BAR_ROLES, PRICE_ROLES
from hestonrv.reading.options import EVERY_COLUMN, ReadOptions
from hestonrv.reading.table import RawTable

_UNSURE_ROLES = (None, "average", *BAR_ROLES)  # of columns that are judged by their values
_STANDING_STILL = 0.1  # of the price's distinct values: a column with fewer is set once a day
_MOSTLY_QUOTED = 0.5  # a price that is in fewer of the rows gives way to bid and ask
_RESTING_LEVEL = 0.02  # in logs: a high that never moves in a short sample is this near the close


@dataclass
class PriceFinder:
    """The search among the `free` columns of a table, on `rows` of one ticker.

    With `of_one_ticker`, the header gives these columns to a ticker.
    """

    table: RawTable
    rows: pl.DataFrame
    free: list[int]
    descends: Callable[[], bool]
    options: ReadOptions
    of_one_ticker: bool = False

    def find(self) -> PriceColumns:
        options, realized = self.options, {}
        if options.realized is not None:
            realized = {"realized": self._stated(options.realized, "--realized")}
            self.free = [column for column in self.free if column != realized["realized"]]
        if options.returns is not None:
            found = PriceColumns({"returns": self._stated(options.returns, "--returns")})
        elif options.price_column is not None:
            found = self._as_given(self.table.find_several(options.price_column, "--price-column", self.free))
        else:
            found = self._by_name() or (PriceColumns() if realized else self._by_ticker() or self._by_value())
        if not realized and (ready := self._with_role("variance")):
            found.notes.append(f"--realized can fit a ready column instead: {self.table.listed(ready)}")
        found.roles |= realized
        return found

    def _stated(self, wanted: str | int, flag: str) -> int:
        """The column of a flag, where "all" stands for each ticker's only one."""
        if wanted != EVERY_COLUMN or wanted in self.table.names:
            return self.table.find(wanted, flag, self.free)
        if len(columns := self.free if self.of_one_ticker else list(self._values)) != 1:
            raise self.table.error(
                f"{flag} all is for a table with one column a ticker, and goes with --ticker or "
                f"--each-ticker. Else name one of {self.table.listed(columns)}."
            )
        return columns[0]

    @cached_property
    def _values(self) -> dict[int, Floats]:
        """The sample of each column that holds numbers."""
        found, decimal = {}, self.options.decimal or decimal_mark(self.table, self.free) or "."
        for column in self.free:
            cells, role = self.rows.to_series(column), self.table.meanings[column].role
            role = "returns" if role == "return" or (role is None and has_percent_signs(cells)) else role
            numbers = to_numbers(cells, decimal, role)
            if numbers.has_nulls() and not self.options.decimal:
                other = to_numbers(cells, "," if decimal == "." else ".", role)
                numbers = other if other.count() > numbers.count() else numbers
            if numbers.count() > garbled(cells, numbers).sum():
                found[column] = numbers.to_numpy()
        return found

    def _with_role(self, *roles: str | None) -> list[int]:
        return [column for column in self._values if self.table.meanings[column].role in roles]

    def _as_given(self, columns: tuple[int, ...]) -> PriceColumns:
        if len(columns) > 2:
            raise self.table.error("--price-column takes one column, or BID,ASK for the mid of two")
        if len(columns) == 2:
            return PriceColumns({"bid": columns[0], "ask": columns[1]})
        if self.table.meanings[columns[0]].role in PRICE_ROLES:
            return PriceColumns(self._with_companions(columns[0]))
        bars = self._bars(self._price_like(*_UNSURE_ROLES))
        return PriceColumns(bars if bars.get("price") == columns[0] else {"price": columns[0]})

    def _by_name(self) -> PriceColumns | None:
        named = self._with_role(*PRICE_ROLES)
        # Snapshots carry a "close" that is yesterday's, and quote files a "last" that is mostly empty.
        variety = {column: len(np.unique(self._values[column])) for column in named}
        for role in PRICE_ROLES:
            columns = self._with_role(role)
            if not any(variety[column] >= _STANDING_STILL * max(variety.values()) for column in columns):
                continue
            if role in ("last", "price") and self._quotes_are_better(columns[0]):
                continue
            price = self._only(columns)
            if role == "price" and self.table.meanings[price].rest and (rivals := self._price_like(None)):
                raise several_prices(self.table, [*rivals, price])  # SP500 beside "Consumer Price Index"
            if role == "bid" and (asks := self._with_role("ask")):
                return PriceColumns({"bid": price, "ask": self._only(asks)})
            roles = self._with_companions(price)
            if "adjusted" not in roles and len(returns := self._own_returns(price)):
                roles["total_returns"] = returns[0]
            return PriceColumns(roles)
        return None

    def _own_returns(self, price: int) -> list[int]:
        """The columns of returns that are those of this price, and so can show where it was split."""
        prices, returns = np.abs(self._values[price]), self._with_role("return")
        return [column for column in returns if value_patterns.are_returns_of(self._values[column], prices)]

    def _by_ticker(self) -> PriceColumns | None:
        """A ticker's only column is its price, whatever the ticker is called. Its sample may be empty."""
        roles = {self.table.meanings[column].role: column for column in self.free}
        if not self.of_one_ticker or (len(self.free) > 1 and self._values):
            return None
        if named := [roles[role] for role in PRICE_ROLES if role in roles]:
            return PriceColumns({"price": named[0]})
        alone = len(self.free) == 1 and not roles.keys() & {"variance", "return"}
        return PriceColumns({"price": self.free[0]}, named=False) if alone else None

    def _quotes_are_better(self, price: int) -> bool:
        """Beside bid and ask, a price may be rare, or be that of an order in a file of book events."""
        of_orders = "action" in map(str.casefold, self.table.names)
        rare = np.mean(self._values[price] > 0) < _MOSTLY_QUOTED
        return bool(self._with_role("bid") and self._with_role("ask") and (of_orders or rare))

    def _only(self, columns: list[int]) -> int:
        """The one column meant, among several of one role: the plainest name, or the top of the book."""
        names = self.table.names
        plain = [column for column in columns if not self.table.meanings[column].rest]
        meanings = {self.table.meanings[column] for column in columns}
        levels = len(meanings) == 1 and len({names[column] for column in columns}) == len(columns)
        if levels and meanings.pop().role in ("bid", "ask"):
            return columns[0]
        columns = plain if len(plain) == 1 else columns
        first_values = self._values[columns[0]]
        if all(np.array_equal(self._values[column], first_values, equal_nan=True) for column in columns):
            return columns[0]
        raise several_prices(self.table, columns)

    def _beside(self, price: int, role: str) -> int | None:
        """The column of this role that belongs to the same ticker as the price."""
        columns, meanings = self._with_role(role), self.table.meanings
        own = [column for column in columns if meanings[column].rest == meanings[price].rest]
        if not own and len(columns) == 1 and not meanings[price].rest:
            own = columns
        rivals = [column for column in self.free if meanings[column] == meanings[price]]
        return own[0] if own and len(rivals) == 1 else None

    def _with_companions(self, price: int) -> dict[str, int]:
        roles = {"price": price}
        if price not in self._values:
            return roles
        if (kind := self.table.meanings[price].role) in ("close", "last", "price"):
            for role in BAR_ROLES:
                column = self._beside(price, role)
                if column is not None and self._moves_with(column, price):
                    roles[role] = column
        if kind == "close" and (twin := self._beside(price, "adjusted")) is not None:
            roles["adjusted"] = twin
        if (volume := self._beside(price, "volume")) is not None:
            roles["volume"] = volume
        return roles

    def _moves_with(self, column: int, price: int) -> bool:
        """False for the day's open, high or low repeated on every tick."""
        a, b = self._values[column], self._values[price]
        return same_level(a, b) and len(np.unique(a)) >= _STANDING_STILL * len(np.unique(b))

    def _price_like(self, *roles: str | None) -> list[int]:
        unknown = self._with_role(*roles)
        columns = [column for column in unknown if value_patterns.moves_like_a_price(self._values[column])]
        moving = [column for column in columns if value_patterns.log_steps(self._values[column]).any()]
        if not moving:
            return columns
        # A short sample may hold a high that never moves.
        rests = partial(same_level, b=self._values[moving[0]], tolerance=_RESTING_LEVEL)
        return [column for column in columns if column in moving or rests(self._values[column])]

    def _bars(self, columns: list[int]) -> dict[str, int]:
        """The roles of the first four columns, if they are bars; a volume often follows them."""
        four = {column: self._values[column] for column in columns[:4]}
        if len(four) < 4 or not all(same_level(four[columns[0]], other) for other in four.values()):
            return {}
        if not (bar := value_patterns.as_bars(four, self.descends())):
            return {}
        return dict(zip((*BAR_ROLES, "price"), bar, strict=True)) | self._volume_after(max(bar), columns)

    def _volume_after(self, column: int, prices: list[int]) -> dict[str, int]:
        if named := self._with_role("volume"):
            return {"volume": named[0]}
        following = next((other for other in self._values if other > column and other not in prices), None)
        return {} if following is None or self.table.header else {"volume": following}

    def _by_value(self) -> PriceColumns:
        columns = self._price_like(*_UNSURE_ROLES)
        if bars := self._bars(columns):
            return PriceColumns(bars)
        returns = [self._values[column] for column in self._return_like()]
        if returns:
            rate = value_patterns.is_rate_beside
            columns = [c for c in columns if not all(rate(self._values[c], other) for other in returns)]
        values = {column: self._values[column] for column in columns}
        if len(columns) == 2 and not self.table.header and (quotes := value_patterns.as_quotes(values)):
            return PriceColumns({"bid": quotes[0], "ask": quotes[1]})
        if len(columns) > 1:
            raise several_prices(self.table, columns)
        if not columns and not returns and len(unknown := self._with_role(None)) == len(self._values) == 1:
            columns = unknown  # judged on all its rows later, which gives the better message
        if not columns:
            raise no_prices(self.table, self._with_role("variance"), self._return_like())
        return PriceColumns({"price": columns[0], **self._volume_after(columns[0], columns)}, named=False)

    def _return_like(self) -> list[int]:
        unknown = [c for c in self._with_role(None) if value_patterns.moves_like_returns(self._values[c])]
        return sorted(self._with_role("return") + unknown)
