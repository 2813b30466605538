"""The basis of the prices: adjusted or not, and how; and whether opens are on that of the closes."""

import re
from dataclasses import replace

import numpy as np

from hestonrv._arrays import Floats, Ints, distinct
from hestonrv._durations import DAY, stamp_text
from hestonrv.errors import DataError
from hestonrv.market.exceptions import SeriesKindWarning
from hestonrv.market.ledger import Ledger, Step
from hestonrv.market.settings import Settings
from hestonrv.reading import PriceSeries
from hestonrv.reading.columns.price_choice import SPLIT_STEP

_MOST_NEGATIVE = 0.01  # of the prices; oil's one day below zero in 2020 is less in half a year's data
_FEW_NEGATIVE = 2  # values or dates: one value over and over, such as -999, stands for a missing price
_NEAR_ZERO = 0.05  # of the median price
_LEVEL_GROUPS = 20  # of prices by level, whose lowest and highest are compared
_LOWEST, _FEWEST_LOWEST = 0.01, 20  # of the prices: the smaller group, and its least size
_EARLY = 1 / 3  # of the rows, within which that group must lie
_WIDE_RANGE = 8  # between those two; then volatility differs fourfold, which the leverage effect cannot do
_LEAST_ELASTICITY = 0.35  # of a move's size to the price: 1 for a true price, less for one that collapses
_FEW_TICKS = 2.5  # in the usual move: then it is the tick that sets its size
_FEWEST_PRICES = 400
_PAIRS_SAMPLED = 100_000
_PERSISTENT = 0.5  # the correlation of one gap from close to open with the next; true gaps have none
_WIDE_GAP = 0.25  # of a bar's mean squared move: a smaller offset does no harm


def is_adjusted(prices: PriceSeries) -> bool:
    """Whether the file itself says that no split is left in the prices."""
    named = re.search(r"(?<!un)(?<!non)(?<![a-z])adj", str(prices.price_column), re.IGNORECASE)
    return prices.adjusted is not None or prices.from_returns or bool(named)


def on_sample_basis(prices: PriceSeries, settings: Settings) -> PriceSeries:
    """Of a file's two closes, the one that the sample alone calls for, less any later splits.

    The reader takes the adjusted close if there is a split anywhere, so a later one would change the past.
    """
    if prices.adjusted is None or prices.unadjusted is None:
        return prices
    with np.errstate(invalid="ignore", divide="ignore"):
        factor = np.log(prices.adjusted / prices.unadjusted)
    known = np.flatnonzero(np.isfinite(factor))
    steps = np.zeros(len(factor))
    steps[known[1:]] = np.diff(factor[known])
    steps[np.abs(steps) <= SPLIT_STEP] = 0
    price = prices.unadjusted * np.exp(np.cumsum(steps))
    if settings.keep("adjusted", steps.any) or np.array_equal(price, prices.price, equal_nan=True):
        return prices
    with np.errstate(invalid="ignore", divide="ignore"):
        opens = None if prices.open is None else prices.open * (price / prices.price)
    return replace(prices, price=price, open=opens)


def check_ratios(prices: PriceSeries, ledger: Ledger) -> None:
    """Refuse, or doubt, prices that were adjusted by subtraction, whose ratios mean nothing."""
    remedy = "Use prices adjusted by ratio, or unadjusted ones beside a column of contracts."
    negative = np.flatnonzero(prices.price < 0)
    if _cross_zero(prices, negative):
        raise DataError(
            f"{len(negative):,} of {len(prices.price):,} prices are negative, the first at "
            f"{stamp_text(prices.time.view(np.int64)[negative[0]])}. So they are a spread, or were adjusted "
            f"by subtraction, and no return is right, not even where they are positive. {remedy}"
        )
    stride = len(prices.price) // _PAIRS_SAMPLED + 1
    before, after = prices.price[:-1:stride], prices.price[1::stride]
    usable = (before > 0) & (after > 0) & np.isfinite(before + after)
    if usable.sum() < _FEWEST_PRICES or prices.from_returns:
        return
    if found := _rigid_moves(before[usable], np.abs(after - before)[usable]):
        ledger.warnings.append(
            SeriesKindWarning(
                f"{found} Moves that do not grow with the price are those of a rate, a spread, or prices "
                f"adjusted by subtraction, and then no return is right. {remedy}"
            )
        )


def _rigid_moves(level: Floats, move: Floats) -> str | None:
    """The evidence, if moves are nearly as large at the lowest prices as at far higher ones.

    The last days of a collapse are like that too. But an offset is largest at the start, so there a smaller
    group of prices will do.
    """
    order = np.argsort(level)
    lowest, *_, highest = np.array_split(order, _LEVEL_GROUPS)
    pairs = [(lowest, highest)]
    few = order[: max(int(_LOWEST * len(order)), _FEWEST_LOWEST)]
    if np.median(few) < _EARLY * len(order):
        pairs.append((few, order[level[order] > _WIDE_RANGE * np.median(level[few])][: len(lowest)]))
    for low, high in pairs:
        if len(high) < len(highest) or np.median(move[low]) < _FEW_TICKS * move[move > 0].min(initial=np.inf):
            continue
        levels, moves = ([float(np.median(values[rows])) for rows in (low, high)] for values in (level, move))
        wide = levels[1] / levels[0]
        larger = max(moves[1], float(move[level <= levels[1]].mean()))  # the top may have been a calm
        if wide > _WIDE_RANGE and larger < moves[0] * wide**_LEAST_ELASTICITY:
            return (
                f"The usual move is {moves[0]:.2g} at prices near {levels[0]:.3g}, and {moves[1]:.2g} near "
                f"{levels[1]:.3g}."
            )
    return None


def _cross_zero(prices: PriceSeries, negative: Ints) -> bool:
    """Whether the negative prices are true values: they are many, or the others come down to meet them."""
    if len(np.unique(prices.price[negative])) <= _FEW_NEGATIVE:
        return False
    positive = prices.price[prices.price > 0]
    if len(negative) > _MOST_NEGATIVE * len(prices.price) or not len(positive):
        return True
    dates = distinct(prices.time.view(np.int64)[negative] // DAY)
    near_zero = np.sum(positive < _NEAR_ZERO * np.median(positive))
    return min(len(dates), int(near_zero)) > _FEW_NEGATIVE


def opens_agree(time: Ints, opens: Floats, closes: Floats, bar: int, ledger: Ledger) -> bool:
    """Whether bars open where the bar before closed, and not a steady distance from it."""
    rows = np.arange(1, len(time) - 1, len(time) // _PAIRS_SAMPLED + 1)
    rows = rows[time[rows + 1] - time[rows - 1] == 2 * bar]
    with np.errstate(invalid="ignore", divide="ignore"):
        gap, following = (np.log(opens[at] / closes[at - 1]) for at in (rows, rows + 1))
    known = np.isfinite(gap + following)
    gap, following, moves = gap[known], following[known], np.log(closes[rows] / closes[rows - 1])[known]
    if gap @ following <= max(_PERSISTENT * gap @ gap, _WIDE_GAP * moves @ moves):
        return True
    text = (
        f"Bars open about {np.sqrt(gap @ following / len(gap)):.2%} from where the bar before closed, so "
        "the two are on different bases, as when only the close is adjusted. The opens were left out."
    )
    ledger.record(Step("foreign_opens", text), len(opens))
    return False
