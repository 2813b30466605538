"""The outcome of the search for a price: its columns, or the reason why there are none."""

from dataclasses import dataclass, field
from shlex import quote

from hestonrv.errors import DataError
from hestonrv.reading.table import NoPrices, RawTable


@dataclass
class PriceColumns:
    """Columns by role: price, or bid and ask, or returns; open, high, low, volume; realized.

    Beside a price there may be its "adjusted" twin, or its own "total_returns".
    """

    roles: dict[str, int] = field(default_factory=dict)
    named: bool = True  # whether a name or the user vouches for the price
    notes: list[str] = field(default_factory=list)
    remark: str = ""  # on the price column, for its guess
    only: tuple[int, tuple[int, ...]] | None = None  # a column, and its values in the rows that have prices
    divisor: int = 1  # of prices that are written as whole numbers

    @property
    def main(self) -> str:
        """The role without which a row is empty."""
        return next(role for role in ("realized", "returns", "price", "bid") if role in self.roles)


def several_prices(table: RawTable, columns: list[int]) -> DataError:
    return table.error(
        f"columns {table.listed(columns)} could each be the price. Choose one with --price-column. "
        "If the names hold tickers, choose one with --ticker, or take them all with --each-ticker."
    )


def no_prices(table: RawTable, variances: list[int], returns: list[int]) -> DataError:
    """The error for a table without prices, with the flags that would fit what it does hold."""
    ways = []
    if variances:
        ways.append(
            f"To fit a ready series of variances ({table.listed(variances)}), give --realized COLUMN."
        )
    if returns:
        example = quote(str(table.label(returns[0])))
        ways.append(
            f"To fit a column of returns ({table.listed(returns)}), give it as in --returns {example}."
        )
    if ways:
        remedy = "If a column does hold prices, name it with --price-column."
        return table.error(f"there is no column of prices. {' '.join(ways)} {remedy}", NoPrices)
    return table.error(
        f"none of the columns {table.listed(table.columns)} looks like prices. Name it with --price-column "
        "(and check --decimal), a column of returns with --returns, or one of variances with --realized.",
        NoPrices,
    )
