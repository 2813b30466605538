"""What the values of a column say about it, where its name says nothing."""

from itertools import permutations

import numpy as np

from hestonrv._arrays import Floats

_FEW_VALUES = 5  # fewer show no pattern
_MOSTLY_POSITIVE = 0.9  # of prices; the rest may be zeros and codes for none
_COUNTER_RISES = 0.95  # the share of steps that go one way in the numbers of rows or orders
_LONG_RUN = 20  # steps one way, which prices do not make by chance
_PRICE_STEP = 0.1  # in logs: a price's usual step is less, and a size's or a variance's more
_OUTLYING = 20  # one step in so many may be a split or a bad print
_NEGATIVE_SHARE = 0.25  # the share of negative values from which a series is not prices
_REVERTING = 0.01  # A random walk of n steps has a variance of n/6 squared steps, and hardly ever n/100.
_VOLATILITY_STEP = 0.02  # in logs: a pegged price comes back too, but in smaller steps
_NEAR_ONE, _GROSS_VALUES = 0.01, 50  # the mean log of gross returns, and how many it takes to tell
_PRINTED_RETURN = 1e-3  # rounding leaves less between a return and its prices, and a day moves them more
_NEAR_LEVEL = 0.25  # in logs: the columns of one bar are closer
_WIDEST_SPREAD = 0.005  # in logs, between a nameless bid and ask
_STRAY_ROWS = 0.02  # the share that may break a rule such as high >= close
_CLEARLY_LESS = 0.8  # the ratio of two totals of gaps that decides between them
_CLEARLY_SIGNIFICANT = 4  # standard errors that do so too
_TOUCHING = 0.5  # in a thin market, more than this share of bars close at their high or low


def log_steps(values: Floats) -> Floats:
    return np.abs(np.diff(np.log(values[values > 0])))


def moves_like_a_price(values: Floats) -> bool:
    """Positive and in small steps, unlike a size or a return; not a counter."""
    values = values[np.isfinite(values)]
    if not len(values) or np.mean(values > 0) < _MOSTLY_POSITIVE:
        return False
    steps = np.diff(values)
    one_way = len(steps) > 1 and max(np.mean(steps > 0), np.mean(steps < 0)) > _COUNTER_RISES
    whole = np.all(values == np.rint(values))
    if one_way and whole and (len(steps) > _LONG_RUN or np.all(np.abs(steps) == 1)):
        return False
    moves = np.sort(log_steps(values))
    return not len(moves) or bool(moves[: len(moves) - len(moves) // _OUTLYING].mean() < _PRICE_STEP)


def moves_like_returns(values: Floats) -> bool:
    """Of both signs, and as far from one value to the next as from zero; not a trade's side."""
    if np.count_nonzero(values < 0) <= _NEGATIVE_SHARE * np.count_nonzero(np.abs(values) > 0):
        return False
    values = values[np.isfinite(values)]
    if len(np.unique(values)) < _FEW_VALUES:
        return False
    return bool(2 * np.mean(np.abs(np.diff(values))) > np.mean(np.abs(values)))


def are_returns_of(returns: Floats, prices: Floats) -> bool:
    """Whether these are the simple returns of the prices, but for dividends and splits."""
    with np.errstate(divide="ignore", invalid="ignore"):
        misses = np.abs(prices[1:] / prices[:-1] - 1 - returns[1:])
    misses = misses[np.isfinite(misses)]
    enough = len(misses) > _LONG_RUN
    return enough and bool(np.median(misses) < _PRINTED_RETURN < np.nanmedian(np.abs(returns)))


def is_rate_beside(values: Floats, returns: Floats) -> bool:
    """Whether a column that moves like a price is rather a rate of interest, given the returns beside it.

    Such a rate is fixed for weeks or smaller than the returns, and does not move with them.
    """
    both = np.isfinite(values) & np.isfinite(returns)
    steps, returns = np.diff(values[both]), returns[both]
    if len(steps) < _FEW_VALUES:
        return False
    together = max(np.mean(steps * returns[1:] > 0), np.mean(steps * returns[:-1] < 0))  # or newest first
    follows = together > _MOSTLY_POSITIVE * np.mean(steps != 0) and np.count_nonzero(steps) > _LONG_RUN
    still, small = np.median(np.abs(steps)) == 0, np.median(values[both]) < np.median(np.abs(returns))
    return bool((still or small) and not follows)


def unlike_a_price(values: Floats) -> str | None:
    """Why a whole positive series in time order is something else than prices, if it is."""
    if len(levels := np.log(values[values > 0])) < _FEW_VALUES:
        return None
    steps = np.diff(levels)
    typical = np.median(np.abs(steps))
    reverts = levels.var() < _REVERTING * len(steps) * steps.var()
    if len(steps) > _GROSS_VALUES and abs(levels.mean()) < _NEAR_ONE and levels.var() < steps.var():
        return "gross returns: it scatters about 1"
    if typical > _PRICE_STEP or (reverts and typical > _VOLATILITY_STEP):
        return "a variance or a volatility: it moves too far, and comes back"
    return None


def same_level(a: Floats, b: Floats, tolerance: float = _NEAR_LEVEL) -> bool:
    both = (a > 0) & (b > 0)
    return bool(both.any() and np.median(np.abs(np.log(a[both] / b[both]))) < tolerance)


def _at_least(a: Floats, b: Floats) -> bool:
    """Rows in which the two are equal, as most are in a thin market, say nothing."""
    return bool(np.count_nonzero(a < b) <= _STRAY_ROWS * np.count_nonzero(a != b))


def as_bars(values: dict[int, Floats], descending: bool) -> tuple[int, ...] | None:
    """The (open, high, low, close) among four columns, if they are bars.

    The high and the low enclose the others, and each open lies near the close before it. Where that does
    not tell the open from the close, the open is the column further left, as nearly all vendors have it.
    """
    gaps, usual = {}, []
    for bar in permutations(values):
        opening, high, low, close = (values[column][:: -1 if descending else 1] for column in bar)
        if all(_at_least(high, inner) and _at_least(inner, low) for inner in (opening, close)):
            gaps[bar] = np.nan_to_num(np.abs(opening[1:] - close[:-1]))
            thin = np.mean((close == high) | (close == low)) > _TOUCHING
            usual += [bar] * (bar == tuple(values) or bool(thin and bar[0] < bar[3]))
    if not gaps:
        return None
    best = min(gaps, key=lambda bar: gaps[bar].sum())
    if usual and not _clearly_less(gaps[best], gaps[usual[0]]):
        opening, close = values[usual[0][0]], values[usual[0][3]]
        four_tickers = len(close) > _FEW_VALUES and (np.all(opening > close) or np.all(opening < close))
        return None if four_tickers else usual[0]
    return best if all(_clearly_less(gaps[best], gaps[bar]) for bar in gaps if bar[3] != best[3]) else None


def _clearly_less(a: Floats, b: Floats) -> bool:
    gain = b - a
    return bool(a.sum() < _CLEARLY_LESS * b.sum() or gain.sum() > _CLEARLY_SIGNIFICANT * np.sqrt(gain @ gain))


def as_quotes(values: dict[int, Floats]) -> tuple[int, ...] | None:
    """The (bid, ask) of two columns, if one keeps just above the other."""
    for bid, ask in permutations(values):
        if _at_least(values[ask], values[bid]) and same_level(values[ask], values[bid], _WIDEST_SPREAD):
            return bid, ask
    return None
