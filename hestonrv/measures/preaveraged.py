"""Pre-averaged variance, which cancels noise in the prices at the best rate, J^(-1/4)."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from hestonrv._arrays import Floats, Ints
from hestonrv._durations import MINUTE
from hestonrv._jit import kernel
from hestonrv.measures.base import Measure
from hestonrv.measures.windowed import WindowedReturns

_BEST_LENGTH = 4.777  # k over xi sqrt(n), for the least variance with triangular weights
_LEAST_HALF = 2  # with one price in each half, noise and variance cannot be told apart
_MOST_CORRECTED = 0.6  # of the weighted share, which is small if most of the share lies at the edges
_FLOOR_SHARE = 0.01  # of the uncorrected value: what is left where the noise seems to explain it all


@dataclass(frozen=True)
class PreaveragedVariance(Measure):
    """The squared differences between the sums of `half` prices and of the next `half`, less the noise.

    With k = 2 half, a difference weighs k - 1 returns by min(j, k - j) and has a noise of variance k w^2,
    while rv has 2 n w^2. Solving these for the variance is unbiased for independent noise and any shares,
    but for a floor that keeps it positive. The length is k = 4.777 xi sqrt(n), for the noise ratio xi^2.

    References
    ----------
    Jacod, Li, Mykland, Podolskij and Vetter (2009), Microstructure noise in the continuous case: the
    pre-averaging approach, Stochastic Processes and their Applications 119.
    """

    half: int = _LEAST_HALF

    name: ClassVar = "preaveraged"
    robust_to_noise: ClassVar = True
    usual_step: ClassVar = MINUTE
    fewest_returns: ClassVar = 4 * _LEAST_HALF  # a difference takes at most half a window

    def learn(self, data: WindowedReturns) -> Self:
        n = data.usual_count
        best = math.ceil(_BEST_LENGTH * math.sqrt(data.noise_ratio() * n) / 2)
        return replace(self, half=max(min(best, int(n) // 4), _LEAST_HALF))

    def apply(self, data: WindowedReturns) -> Floats:
        return _differences(data.returns, data.shares, data.edges, self.half)

    def efficiency(self, count: float) -> float:
        weights = np.convolve(np.ones(self.half), np.ones(self.half))
        by_lag = np.convolve(weights, weights)
        by_lag[weights.size - 1] -= self.half  # the correction for noise
        inside = max(1 - (weights.size - 1) / count, 0.5)  # no difference crosses a window's edge
        return float(inside * by_lag[weights.size - 1] ** 2 / (by_lag @ by_lag))

    def cost(self, count: float) -> float:
        return 5e-9


@kernel
def _differences(returns: Floats, shares: Floats, edges: Ints, usual_half: int) -> Floats:
    y = np.full(edges.size - 1, np.nan)
    prices = np.zeros(np.diff(edges).max() + 2 if y.size else 0)
    below = np.zeros(2 * usual_half)  # the sum of the squared weights up to each
    for window in range(y.size):
        first, n = edges[window], edges[window + 1] - edges[window]
        half = min(usual_half, n // 4)
        if half < _LEAST_HALF:
            continue
        k = 2 * half
        for j in range(1, k):
            below[j] = below[j - 1] + min(j, k - j) ** 2
        price = squares = share = weighted_share = 0.0
        for i in range(n):
            price += returns[first + i]
            prices[i + 1] = price
            squares += returns[first + i] ** 2
            share += shares[first + i]
            weighted_share += shares[first + i] * (below[min(i + 1, k - 1)] - below[max(i - n + k - 1, 0)])
        difference = total = 0.0
        for j in range(half):
            difference += prices[half + j] - prices[j]
        for i in range(n - k + 2):
            total += difference**2
            difference += prices[i + k] - 2 * prices[i + half] + prices[i]
        noise = (n - k + 2) * k / (2 * n)
        y[window] = total / weighted_share
        if noise * share < _MOST_CORRECTED * weighted_share:
            corrected = (total - noise * squares) / (weighted_share - noise * share)
            y[window] = max(corrected, _FLOOR_SHARE * y[window])
    return y
