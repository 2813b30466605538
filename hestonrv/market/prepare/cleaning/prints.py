"""Bad prints: prices that leap away and straight back.

The rule is narrow on purpose. A real crash is large too, but it comes with large moves around it, and does
not return at once to where it started.
"""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from hestonrv._arrays import Floats, Ints, Mask

ABSURD = math.log(1.5)  # no market moves so far, and back, between two prices
_NEIGHBOURS = 25  # returns on each side that say what is usual
_SPIKE = 15  # times the median move: ten standard deviations
_CALM = 0.25  # of the spike: the most that its net move, or a move beside it, may be
_LONGEST_ABSURD_RUN = 5
_MOVES_SAMPLED = 200_000  # enough for a median

Sight: TypeAlias = Callable[[Ints], Ints]  # for each of some rows, the last row by which it may be judged


def usual_move(log_price: Floats) -> float:
    """The median size of the moves that are not zero; infinite if there are too few to tell."""
    stride = len(log_price) // _MOVES_SAMPLED + 1
    sizes = np.abs(log_price[1::stride] - log_price[:-1:stride])
    return float(np.median(sizes[sizes > 0])) if len(log_price) > _NEIGHBOURS and sizes.any() else math.inf


def bad_prints(log_price: Floats, usual: float, vouched: Mask | None, sight: Sight) -> Mask:
    """Marks prices that leap away and straight back while all around them is calm.

    A `vouched` price is a bar's close at which the next bar opens. It goes only if it is absurd.
    """
    returns = np.diff(log_price)
    bad = np.zeros(len(log_price), dtype=bool)
    leaps = np.flatnonzero(np.abs(returns) > min(_SPIKE * usual, ABSURD))
    seen = sight(leaps + 1)
    for width in range(1, _LONGEST_ABSURD_RUN + 1):
        out, last = leaps[leaps + width < seen], seen[leaps + width < seen]
        size = np.minimum(np.abs(returns[out]), np.abs(returns[out + width]))
        credible = width > 1 or (vouched is not None and vouched[out + 1])
        net = np.abs(log_price[out + width + 1] - log_price[out])
        returned = net < size * np.where(size > 2 * ABSURD, 2 * _CALM, _CALM)
        suspect = returned & (size > np.where(credible, ABSURD, 0))
        out, last, size = out[suspect], last[suspect], size[suspect]
        beside = _around(returns, out, np.array([-2, -1, width + 1, width + 2]), last).filled(0).max(axis=1)
        local = np.ma.median(_around(returns, out, np.arange(-_NEIGHBOURS, _NEIGHBOURS + 1), last), axis=1)
        isolated = (beside < _CALM * size) | (size > ABSURD)
        for row in out[isolated & (size > _SPIKE * np.maximum(np.asarray(local), usual))]:
            bad[row + 1 : row + 1 + width] = True
    # Nothing is seen to come back from the first price, or from the last in sight, so only the absurd goes.
    wild = np.abs(returns[leaps]) > max(2 * ABSURD, _SPIKE * usual)
    for row in leaps[wild & (seen == leaps + 1)]:
        bad[row + 1] = not bad[row]
    if wild.any() and leaps[wild][0] == 0:
        bad[0] = not bad[1]
    return bad


def _around(returns: Floats, rows: Ints, offsets: Ints, last: Ints) -> np.ma.MaskedArray:
    """The sizes of the returns at these offsets from each row, as far as the `last` price in its sight."""
    places = rows[:, None] + offsets
    sizes = np.abs(returns.take(places, mode="clip"))
    return np.ma.masked_array(sizes, (places < 0) | (places >= last[:, None]))
