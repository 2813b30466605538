"""What every measure declares and does."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from hestonrv._arrays import Floats, Mask
from hestonrv._durations import MINUTE
from hestonrv.measures.windowed import WindowedReturns


@dataclass(frozen=True)
class Measure(ABC):
    """A way to make a window's variance of its returns. Its fields are the settings that it learns.

    Attributes
    ----------
    name : in configs and after `--measure`.
    robust_to_jumps, robust_to_noise : whether it still measures the integral of V where prices have these.
    sum_of_squares : whether it is plain rv. Then theory is exact, and simulation needs no single returns.
    usual_step : between the sampled prices of a fit, in microseconds.
    fewest_returns : in a window.
    """

    name: ClassVar[str]
    robust_to_jumps: ClassVar[bool] = False
    robust_to_noise: ClassVar[bool] = False
    sum_of_squares: ClassVar[bool] = False
    usual_step: ClassVar[int] = 5 * MINUTE
    fewest_returns: ClassVar[int] = 1

    def learn(self, data: WindowedReturns) -> Self:
        """This measure with its settings, such as a bandwidth, chosen for returns like these."""
        return self

    @abstractmethod
    def apply(self, data: WindowedReturns) -> Floats:
        """Each window's variance per unit of share, from its own returns alone.

        It is never negative, and NaN only where a window has fewer than `fewest_returns`.
        """

    def efficiency(self, count: float) -> float:
        """The variance of plain rv over this measure's, in a window of `count` clean returns."""
        return 1.0

    def effective_J(self, data: WindowedReturns, present: Mask | None = None) -> float:
        """The count of equal returns, at least 1, whose plain rv is as precise as the `present` windows."""
        covered = data.total(data.shares)
        used = covered > 0 if present is None else present
        concentration = float(np.mean(data.total(data.shares**2)[used] / covered[used] ** 2))
        return max(self.efficiency(data.usual_count) / concentration, 1.0)

    def cost(self, count: float) -> float:
        """Rough CPU seconds for each return, in a window of `count`."""
        return 3e-9
