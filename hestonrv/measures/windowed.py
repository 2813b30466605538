"""What a measure takes: returns, grouped into windows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hestonrv._arrays import Floats, Ints

_SPARSE_RETURNS = 20  # a window sampled this coarsely is all but free of noise


@dataclass(frozen=True)
class WindowedReturns:
    """Returns in order of time.

    Parameters
    ----------
    returns : their values.
    shares : the variance that each has on average, in the unit that Y is to be per, such as a session.
    spans : the steps of the sampling grid that each covers: more than 1 after a hole or a stale price.
    window : the window of each, ascending from 0.
    windows : how many there are. Some may be empty.
    """

    returns: Floats
    shares: Floats
    spans: Floats
    window: Ints
    windows: int

    @classmethod
    def regular(cls, rows: Floats) -> "WindowedReturns":
        """A window a row, of evenly spaced returns. Their measure is a variance per return."""
        ones, (windows, length) = np.ones(rows.size), rows.shape
        return cls(rows.ravel(), ones, ones, np.repeat(np.arange(windows), length), windows)

    @cached_property
    def edges(self) -> Ints:
        """Window k holds the returns from edges[k] up to edges[k + 1]."""
        return np.searchsorted(self.window, np.arange(self.windows + 1))

    @property
    def usual_count(self) -> float:
        """The mean number of returns in a window that has any."""
        return len(self.returns) / max(int(np.count_nonzero(np.diff(self.edges))), 1)

    def total(self, values: Floats) -> Floats:
        """The sum of a value of each return over each window."""
        return np.bincount(self.window, values, self.windows).astype(np.float64)

    def log_returns(self) -> Floats:
        """Each window's return; NaN if it is empty."""
        return np.where(self.total(self.shares) > 0, self.total(self.returns), np.nan)

    def noise_ratio(self) -> float:
        """The variance of the noise in a price over that of a window's return, erring on the high side.

        The noise's variance is at most rv/(2n). The window's comes from sparse returns.
        """
        n = self.usual_count
        starts = np.arange(0, len(self.returns), max(int(n / _SPARSE_RETURNS), 1))
        sparse = np.add.reduceat(self.returns, starts)
        inflation = float(np.sum(self.returns**2) / np.sum(sparse**2)) if sparse.any() else 1.0
        return inflation / (2 * max(n, 1))
