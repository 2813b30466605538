"""Three measures of the variance in a window, from its returns r and their shares s of a session.

    rv       sum r_i^2 / sum s_i
    bipower  (pi/2) (n/(n-1)) sum |r_i r_(i-1)| / sum s_i
    kernel   (g_0 + 2 sum_h k(h/(H+1)) g_h) / sum s_i,   g_h = sum r_i r_(i-h),   k Parzen's weight

Each is a variance per session. Bipower variation (Barndorff-Nielsen and Shephard, 2004) ignores rare jumps.
The realized kernel (Barndorff-Nielsen, Hansen, Lunde and Shephard, 2009) cancels noise in the prices.
"""

import math
from dataclasses import dataclass

import numpy as np

from hestonrv._arrays import Floats, Ints

_SPARSE_RETURNS = 20  # a window sampled this coarsely is all but free of noise


@dataclass(frozen=True)
class WindowedReturns:
    """Returns in order of time, each with its share of a session, the slots it spans and its window."""

    returns: Floats
    shares: Floats
    spans: Floats
    window: Ints
    windows: int

    def total(self, values: Floats, lag: int = 0) -> Floats:
        """The sum over each window. With a lag, values belong to pairs of returns and both must be in it."""
        if lag:
            values = values * (self.window[lag:] == self.window[:-lag])
        return np.bincount(self.window[lag:], values, self.windows).astype(np.float64)

    def log_returns(self) -> Floats:
        """Each window's return; NaN if it is empty."""
        return np.where(self.total(self.shares) > 0, self.total(self.returns), np.nan)


def realized_variance(data: WindowedReturns) -> tuple[Floats, float]:
    """The measure of each window (NaN if empty), and its efficiency: that of plain rv over its variance."""
    return _ratio(data.total(data.returns**2), data.total(data.shares)), 1.0


def bipower_variation(data: WindowedReturns) -> tuple[Floats, float]:
    """As `realized_variance`, robust to jumps. A return over m slots counts as m returns of r / sqrt(m)."""
    sizes = np.abs(data.returns) / np.sqrt(data.spans)
    weights = data.spans[1:] + data.spans[:-1]
    per_slot = _ratio(data.total(sizes[1:] * sizes[:-1] * weights, lag=1), data.total(weights, lag=1))
    mean = per_slot * _ratio(data.total(data.spans), data.total(data.shares))
    return math.pi / 2 * mean, 2 / (math.pi**2 / 4 + math.pi - 3)


def realized_kernel(data: WindowedReturns) -> tuple[Floats, float]:
    """As `realized_variance`, robust to noise. One bandwidth serves all windows."""
    x = np.linspace(0, 1, _bandwidth(data) + 2)[1:-1]
    weights = np.where(x <= 0.5, 1 - 6 * x**2 + 6 * x**3, 2 * (1 - x) ** 3)
    total = data.total(data.returns**2)
    for lag, weight in enumerate(weights, start=1):
        total += 2 * weight * data.total(data.returns[lag:] * data.returns[:-lag], lag)
    return _ratio(total, data.total(data.shares)), float(1 / (1 + 2 * weights @ weights))


MEASURES = {"rv": realized_variance, "bipower": bipower_variation, "kernel": realized_kernel}


def _bandwidth(data: WindowedReturns) -> int:
    """H = 3.5134 xi^(4/5) n^(3/5), where xi^2 is the noise variance, at most rv/(2n), over the window's."""
    n = len(data.returns) / np.count_nonzero(np.bincount(data.window))
    sparse = np.add.reduceat(data.returns, np.arange(0, len(data.returns), max(int(n / _SPARSE_RETURNS), 1)))
    inflation = np.sum(data.returns**2) / np.sum(sparse**2) if sparse.any() else 1.0
    return max(min(math.ceil(3.5134 * (inflation / (2 * n)) ** 0.4 * n**0.6), int(n) - 1), 0)


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.divide(top, bottom, out=np.full(len(top), np.nan), where=bottom > 0)
