"""The realized kernel, which cancels noise in the prices."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from hestonrv._arrays import Floats, Ints
from hestonrv._durations import MINUTE
from hestonrv._jit import kernel
from hestonrv.measures.base import Measure
from hestonrv.measures.windowed import WindowedReturns

_PARZEN_CONSTANT = 3.5134  # of the bandwidth with the least mean square error
_CACHED_RETURNS = 1024  # worked on at once, so that every lag finds them in the processor's nearest cache


@dataclass(frozen=True)
class RealizedKernel(Measure):
    """g_0 + 2 sum_h k(h/(H+1)) g_h, where g_h = sum r_i r_(i-h) and k is Parzen's weight.

    The `bandwidth` is H = 3.5134 xi^(4/5) n^(3/5), for the noise ratio xi^2.

    References
    ----------
    Barndorff-Nielsen, Hansen, Lunde and Shephard (2009), Realized kernels in practice: trades and quotes,
    Econometrics Journal 12.
    """

    bandwidth: int = 0

    name: ClassVar = "kernel"
    robust_to_noise: ClassVar = True
    usual_step: ClassVar = MINUTE  # it needs the extra returns to be as precise as plain rv

    def learn(self, data: WindowedReturns) -> Self:
        n = data.usual_count
        best = math.ceil(_PARZEN_CONSTANT * data.noise_ratio() ** 0.4 * n**0.6)
        return replace(self, bandwidth=max(min(best, int(n) - 1), 0))

    def apply(self, data: WindowedReturns) -> Floats:
        return _weighted_products(data.returns, data.shares, data.edges, self._weights())

    def efficiency(self, count: float) -> float:
        return float(1 / (1 + 2 * self._weights() @ self._weights()))

    def cost(self, count: float) -> float:
        return 3e-9 + 0.2e-9 * self.bandwidth

    def _weights(self) -> Floats:
        x = np.linspace(0, 1, self.bandwidth + 2)[1:-1]
        return np.where(x <= 0.5, 1 - 6 * x**2 + 6 * x**3, 2 * (1 - x) ** 3)


@kernel
def _weighted_products(returns: Floats, shares: Floats, edges: Ints, weights: Floats) -> Floats:
    y = np.full(edges.size - 1, np.nan)
    lagged = np.empty(_CACHED_RETURNS)  # for each return, the weighted sum of those before it
    for window in range(y.size):
        first, stop = edges[window], edges[window + 1]
        total = share = 0.0
        for low in range(first, stop, _CACHED_RETURNS):
            high = min(low + _CACHED_RETURNS, stop)
            lagged[: high - low] = 0.0
            for lag in range(1, min(weights.size + 1, high - first)):
                start, weight = max(low, first + lag), weights[lag - 1]
                # Unsigned indices need no test for wrapping around, which lets this loop be vectorised.
                target, source = np.uint64(start - low), np.uint64(start - lag)
                for i in range(np.uint64(high - start)):
                    lagged[target + i] += weight * returns[source + i]
            for i in range(low, high):
                total += returns[i] * (returns[i] + 2 * lagged[i - low])
                share += shares[i]
        if share > 0:
            y[window] = max(total, 0.0) / share  # Parzen's weights leave only rounding errors below zero
    return y
