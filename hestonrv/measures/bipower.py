"""Bipower variation, which ignores rare jumps."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from hestonrv._arrays import Floats, Ints
from hestonrv._jit import kernel
from hestonrv.measures.base import Measure
from hestonrv.measures.windowed import WindowedReturns

_SPARSE_SPAN = 1.05  # on average: more than the odd hole, so prices are stale or the market is thin


@dataclass(frozen=True)
class BipowerVariation(Measure):
    """(pi/2) (n/(n-1)) sum |r_i r_(i-1)|. A return over m steps counts as m returns of r / sqrt(m).

    Products fall short where neighbours differ in variance, as after the open, and the more so the longer the
    returns. Where prices are `sparse`, the value is therefore divided by its mean under the shares.

    References
    ----------
    Barndorff-Nielsen and Shephard (2004), Power and bipower variation with stochastic volatility and jumps,
    Journal of Financial Econometrics 2.
    """

    sparse: bool = False

    name: ClassVar = "bipower"
    robust_to_jumps: ClassVar = True
    fewest_returns: ClassVar = 2

    def learn(self, data: WindowedReturns) -> Self:
        return replace(self, sparse=bool(data.spans.sum() > _SPARSE_SPAN * data.spans.size))

    def apply(self, data: WindowedReturns) -> Floats:
        y = math.pi / 2 * _products(data.returns, data.shares, data.spans, data.edges)
        return y / _products(np.sqrt(data.shares), data.shares, data.spans, data.edges) if self.sparse else y

    def efficiency(self, count: float) -> float:
        return 2 / (math.pi**2 / 4 + math.pi - 3)


@kernel
def _products(returns: Floats, shares: Floats, spans: Floats, edges: Ints) -> Floats:
    y = np.full(edges.size - 1, np.nan)
    for window in range(y.size):
        products = weights = steps = share = before = 0.0
        for i in range(edges[window], edges[window + 1]):
            size = abs(returns[i]) / math.sqrt(spans[i])
            if i > edges[window]:
                weight = spans[i] + spans[i - 1]
                products += size * before * weight
                weights += weight
            steps += spans[i]
            share += shares[i]
            before = size
        if weights > 0:
            y[window] = products / weights * (steps / share)
    return y
