"""Telling stale prices from true returns of zero.

A price that is carried forward hides moves, which all arrive with the next new price: the return after a zero
is larger than others. Where the tick makes the zeros it is not.
"""

import numpy as np

from hestonrv._arrays import Floats
from hestonrv.market.ledger import Ledger, Step
from hestonrv.market.settings import Settings
from hestonrv.market.time.calendar import local_mean

_FEWEST_ZEROS = 0.02  # of the returns; fewer bias no measure by more than about as much
_LARGER = 1.2  # the mean size after a zero over that after a move: sqrt(2) or more if stale, 1 if not
_STALE_SCORE = 4.0  # standard errors
_NEARBY = 25  # moves on each side, which say what size is usual


def are_stale(returns: Floats, settings: Settings, ledger: Ledger) -> bool:
    """Whether a repeated price is to be taken for no new price, so that the next return spans it.

    The `returns` are per root of the time that they span.
    """
    zeros = returns == 0
    if not settings.keep("stale", lambda: settings.cleans("stale_prices") and _hide_moves(returns)):
        return False
    text = (
        f"{zeros.mean():.0%} of the sampled prices repeat the one before, more than the tick explains. "
        "They were taken for stale, and each return spans the time since the last new price."
    )
    ledger.record(Step("stale_prices", text), zeros.sum())
    return True


def _hide_moves(returns: Floats) -> bool:
    moves = np.flatnonzero(returns)
    after_zero = np.diff(moves, prepend=-1) > 1
    if len(moves) > (1 - _FEWEST_ZEROS) * len(returns) or after_zero.sum() < 2:
        return False
    in_a_row, by_chance = np.sum(~after_zero), len(moves) ** 2 / len(returns)
    if in_a_row < 2 or in_a_row < by_chance / 2:  # a slow feed, sampled faster than it is updated
        return bool(in_a_row < by_chance - _STALE_SCORE * np.sqrt(by_chance))
    sizes = np.abs(returns[moves])
    sizes /= local_mean(sizes, sizes > 0, _NEARBY)
    late, prompt = sizes[after_zero], sizes[~after_zero]
    se = np.sqrt(late.var() / len(late) + prompt.var() / len(prompt))
    return bool(late.mean() > max(_LARGER * prompt.mean(), prompt.mean() + _STALE_SCORE * se))
