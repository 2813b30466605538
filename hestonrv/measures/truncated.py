"""Truncated variance, which leaves out the returns that hold a jump."""

import functools
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from hestonrv._arrays import Floats, Ints
from hestonrv._jit import kernel
from hestonrv.measures.base import Measure
from hestonrv.measures.windowed import WindowedReturns

_DEVIATIONS = 4  # a normal return is larger once in 16,000, and a jump that is smaller adds little
_STRETCH = 64  # at least so many returns share a threshold: they fix its level to 9%, and it stays local
_FEWEST_KEPT = 2  # one return alone says too little of the level to judge another


@dataclass(frozen=True)
class TruncatedVariance(Measure):
    """Realized variance without the returns that are over 4 times the root mean square of their neighbours.

    Returns are compared after division by the root of their share, so the threshold follows the intraday
    pattern. Neighbours are the others in a stretch of 64 to 127 returns, or in the window if that is shorter,
    so it follows the level too. The largest is judged first, then the next without it. The result is divided
    by its mean for normal returns, which leaves no bias without jumps, however few the returns.

    References
    ----------
    Mancini (2009), Non-parametric threshold estimation for models with stochastic diffusion coefficient and
    jumps, Scandinavian Journal of Statistics 36.
    """

    name: ClassVar = "truncated"
    robust_to_jumps: ClassVar = True
    fewest_returns: ClassVar = _FEWEST_KEPT + 1

    def apply(self, data: WindowedReturns) -> Floats:
        return _kept_squares(data.returns, data.shares, data.edges, _normal_moments(1))

    def efficiency(self, count: float) -> float:
        n = int(count / max(count // _STRETCH, 1))
        return float(2 / ((n + 2) * _normal_moments(2)[n] / _normal_moments(1)[n] ** 2 - n))


@functools.cache
def _normal_moments(order: int) -> Floats:
    """E (truncated / plain)^order for a stretch of each length n, if its returns are normal.

    One return's share of the squares is Beta(1/2, (n - 1)/2), independent of their sum and of how the others
    divide the rest. That two pass the threshold at once is impossible up to n = 17, and negligible beyond.
    """
    from scipy.special import beta, betainc  # slow to import

    moments = np.ones(2 * _STRETCH)
    for n in range(_FEWEST_KEPT + 1, moments.size):
        others, rest = (n - 1) / 2, (n - 1) / (n - 1 + _DEVIATIONS**2)
        dropped = n * betainc(others, 0.5, rest)
        left = n * betainc(others + order, 0.5, rest) * beta(others + order, 0.5) / beta(others, 0.5)
        moments[n] = 1 - dropped + left * (n / (n - 1)) ** order * moments[n - 1]
    return moments


@kernel
def _kept_squares(returns: Floats, shares: Floats, edges: Ints, normal_means: Floats) -> Floats:
    y = np.full(edges.size - 1, np.nan)
    for window in range(y.size):
        first, n = edges[window], edges[window + 1] - edges[window]
        stretches, total, share = max(n // _STRETCH, 1), 0.0, 0.0
        for stretch in range(stretches if n > _FEWEST_KEPT else 0):
            low, high = first + stretch * n // stretches, first + (stretch + 1) * n // stretches
            limit, own_share = np.inf, 0.0
            while True:
                kept, sizes, largest, squares, kept_share = 0, 0.0, 0.0, 0.0, 0.0
                for i in range(low, high):
                    size = returns[i] ** 2 / shares[i]
                    if size < limit:
                        kept, sizes, largest = kept + 1, sizes + size, max(largest, size)
                        squares, kept_share = squares + returns[i] ** 2, kept_share + shares[i]
                own_share = max(own_share, kept_share)
                if kept <= _FEWEST_KEPT or largest * (kept - 1) <= _DEVIATIONS**2 * (sizes - largest):
                    break
                limit = largest
            total += own_share * squares / kept_share / normal_means[high - low]
            share += own_share
        if share > 0:
            y[window] = total / share
    return y
