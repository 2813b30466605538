"""Realized variance, the paper's Y."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from hestonrv._arrays import Floats, Ints
from hestonrv._jit import kernel
from hestonrv.measures.base import Measure
from hestonrv.measures.windowed import WindowedReturns


@dataclass(frozen=True)
class RealizedVariance(Measure):
    """The sum of the squared returns, over that of their shares."""

    name: ClassVar = "rv"
    sum_of_squares: ClassVar = True

    def apply(self, data: WindowedReturns) -> Floats:
        return _squares(data.returns, data.shares, data.edges)


@kernel
def _squares(returns: Floats, shares: Floats, edges: Ints) -> Floats:
    y = np.full(edges.size - 1, np.nan)
    for window in range(y.size):
        squares = share = 0.0
        for i in range(edges[window], edges[window + 1]):
            squares += returns[i] ** 2
            share += shares[i]
        if share > 0:
            y[window] = squares / share
    return y
