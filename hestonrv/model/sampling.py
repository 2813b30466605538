"""How the model is observed.

The realized variance of the window [t - eps, t] is Y(t) = (1/eps) * the sum of its J squared increments of R.
"""

import math
from dataclasses import dataclass

import numpy as np

from hestonrv._arrays import Floats
from hestonrv._validation import TIME_TOLERANCE, count, moderate


@dataclass(frozen=True, repr=False)
class Sampling:
    """N windows of length `eps`, each of `J` returns, whose ends are `delta` apart.

    Window k ends at k * delta. Where windows overlap (delta < eps) the first ends at eps, so that none
    starts before time 0.

    Parameters
    ----------
    eps, delta : in the model's unit of time, such as 1/252 for a day.
    J, N : whole numbers.
    measure : the name in `hestonrv.measures.MEASURES` of what makes Y of a window's returns.
    """

    eps: float
    J: int
    N: int
    delta: float
    measure: str = "rv"

    def __post_init__(self) -> None:
        for name, check in (("eps", moderate), ("J", count), ("N", count), ("delta", moderate)):
            object.__setattr__(self, name, check(name, getattr(self, name)))
        if math.isclose(self.delta, self.eps, rel_tol=TIME_TOLERANCE):
            object.__setattr__(self, "delta", self.eps)

    def __repr__(self) -> str:
        measure = f", measure={self.measure!r}" if self.measure != Sampling.measure else ""
        return f"Sampling(eps={self.eps!r}, J={self.J}, N={self.N}, delta={self.delta!r}{measure})"

    @property
    def overlaps(self) -> bool:
        """Whether a window starts before the one before it ends."""
        return self.delta < self.eps

    @property
    def first_end(self) -> float:
        """The time at which the first window ends."""
        return max(self.eps, self.delta)

    def ends(self) -> Floats:
        """The times at which the windows end."""
        return self.first_end + self.delta * np.arange(self.N, dtype=np.float64)
