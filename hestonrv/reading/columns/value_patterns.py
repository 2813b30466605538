"""What the values of a column say about it, where its name says nothing."""

from itertools import permutations

import numpy as np

from hestonrv._arrays import Floats

_ALMOST_ALL = 0.98


def log_steps(values: Floats) -> Floats:
    return np.abs(np.diff(np.log(values[values > 0])))


def moves_like_a_price(values: Floats) -> bool:
    """Positive and in small steps, unlike a size or a return; not a counter."""
    values = values[np.isfinite(values)]
    if not len(values) or np.mean(values > 0) < 0.9:
        return False
    steps = np.diff(values)
    one_way = len(steps) > 1 and max(np.mean(steps > 0), np.mean(steps < 0)) > 0.95
    if one_way and np.all(values == np.rint(values)) and (len(steps) > 20 or np.all(np.abs(steps) == 1)):
        return False
    moves = np.sort(log_steps(values))
    return not len(moves) or bool(moves[: len(moves) - len(moves) // 20].mean() < 0.1)


def unlike_a_price(values: Floats, named: bool) -> str | None:
    """Why a whole series in time order is something else than prices, if it is. A name counts for much."""
    if np.count_nonzero(values < 0) > 0.25 * np.count_nonzero(np.isfinite(values)) and values.size > 4:
        return "returns: many values are negative"
    if named or len(levels := np.log(values[values > 0])) < 5:
        return None
    steps = np.diff(levels)
    typical = np.median(np.abs(steps))
    # A random walk of n steps has a variance about its mean of n/6 squared steps, and hardly ever n/100.
    reverts = levels.var() < 0.01 * len(steps) * steps.var()
    if typical > 0.1 or (reverts and typical > 0.02):
        return "a variance or a volatility: it moves too far, and comes back"
    if len(steps) > 50 and abs(levels.mean()) < 0.01 and levels.var() < steps.var():
        return "gross returns: it scatters about 1"
    return None


def same_level(a: Floats, b: Floats, tolerance: float = 0.25) -> bool:
    both = (a > 0) & (b > 0)
    return bool(both.any() and np.median(np.abs(np.log(a[both] / b[both]))) < tolerance)


def _at_least(a: Floats, b: Floats) -> bool:
    return bool(np.mean(a < b) <= 1 - _ALMOST_ALL)


def as_bars(values: dict[int, Floats], descending: bool) -> tuple[int, ...] | None:
    """The (open, high, low, close) among four columns, if they are bars.

    The high and the low enclose the others, and each open lies near the close before it.
    """
    direction = -1 if descending else 1
    gaps = {}
    for bar in permutations(values):
        opening, high, low, close = (values[column][::direction] for column in bar)
        if all(_at_least(high, inner) and _at_least(inner, low) for inner in (opening, close)):
            gaps[bar] = float(np.nansum(np.abs(opening[1:] - close[:-1])))
    if not gaps:
        return None
    best, usual = min(gaps, key=gaps.__getitem__), tuple(values)
    if usual in gaps and gaps[best] >= 0.8 * gaps[usual]:
        opening, _, _, close = values.values()
        apart = len(close) > 5 and (np.all(opening > close) or np.all(opening < close))  # four tickers
        return None if apart else usual
    rivals = [gap for bar, gap in gaps.items() if bar[3] != best[3]]
    return best if all(gaps[best] < 0.8 * gap for gap in rivals) else None


def as_quotes(values: dict[int, Floats]) -> tuple[int, ...] | None:
    """The (bid, ask) of two columns, if one keeps just above the other."""
    for bid, ask in permutations(values):
        if _at_least(values[ask], values[bid]) and same_level(values[ask], values[bid], tolerance=0.005):
            return bid, ask
    return None
