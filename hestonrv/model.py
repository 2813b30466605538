"""The Heston model and the way it is observed.

    dR = mu dt + sqrt(V) dZ,    dV = kappa (theta - V) dt + gamma sqrt(V) dB,    dZ dB = rho dt

R is the cumulated rate of return, dR = dA/A for a price A. The variance V is hidden. What is seen is the
realized variance Y(t) = (1/eps) * sum of the J squared increments of R over the window [t - eps, t].
"""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Literal, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from hestonrv.errors import HestonError

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]

# Rules such as 3*eps/3 leave rounding dust; times closer than this, relatively, are the same time.
TIME_TOLERANCE = 1e-12
_EXTREME = 1e12


def finite(name: str, value: object) -> float:
    """The value as a float, or an error that names it."""
    if isinstance(value, bool) or not isinstance(value, Real) or not -1e300 < cast(float, value) < 1e300:
        raise HestonError(f"{name} must be a finite number, not {value!r}")
    return float(value) + 0.0  # -0.0 and 0.0 are one parameter


def positive(name: str, value: object) -> float:
    """The value as a float above zero, or an error that names it."""
    number = finite(name, value)
    if number <= 0:
        raise HestonError(f"{name} must be positive, not {number:g}")
    return number


def count(name: str, value: object, least: int = 1) -> int:
    """The value as a whole number, or an error that names it. 1/0.1**2 counts as 100."""
    number = finite(name, value)
    whole = value if isinstance(value, int) else round(number)
    if whole < least or not math.isclose(number, whole, rel_tol=TIME_TOLERANCE):
        raise HestonError(f"{name} must be a whole number of at least {least}, not {number:g}")
    return whole


def _scale(name: str, value: object) -> float:
    """A positive value within a range where no formula overflows or vanishes, in any sensible unit."""
    number = positive(name, value)
    if not 1 / _EXTREME <= number <= _EXTREME:
        raise HestonError(f"{name} must lie between {1 / _EXTREME:g} and {_EXTREME:g}, not {number:g}")
    return number


@dataclass(frozen=True)
class Heston:
    """Parameters of the model. `v0` is the variance at time 0, or "stationary" to draw it from its law."""

    kappa: float
    theta: float
    gamma: float
    rho: float = 0.0
    mu: float = 0.0
    v0: float | Literal["stationary"] = "stationary"

    def __post_init__(self) -> None:
        for name in ("kappa", "theta", "gamma"):
            object.__setattr__(self, name, _scale(name, getattr(self, name)))
        for name in ("rho", "mu"):
            object.__setattr__(self, name, finite(name, getattr(self, name)))
        if abs(self.rho) > 1:
            raise HestonError(f"rho must lie between -1 and 1, not {self.rho:g}")
        if abs(self.mu) > _EXTREME:
            raise HestonError(f"mu must lie between {-_EXTREME:g} and {_EXTREME:g}, not {self.mu:g}")
        if self.v0 != "stationary":
            if isinstance(self.v0, str) or not 0 <= finite("v0", self.v0) <= _EXTREME:
                raise HestonError(
                    f"v0 must be 'stationary' or lie between 0 and {_EXTREME:g}, not {self.v0!r}"
                )
            object.__setattr__(self, "v0", finite("v0", self.v0))

    @property
    def feller_ratio(self) -> float:
        """2 kappa theta / gamma^2. Above 1, V stays positive, as the paper's theorems assume."""
        return 2 * self.kappa * self.theta / self.gamma**2


@dataclass(frozen=True)
class Sampling:
    """N windows of length `eps`, each of `J` returns, whose ends are `delta` apart.

    Window k ends at k * delta. Where windows overlap (delta < eps) the first ends at eps, so that none
    starts before time 0.
    """

    eps: float
    J: int
    N: int
    delta: float

    def __post_init__(self) -> None:
        for name, check in (("eps", _scale), ("J", count), ("N", count), ("delta", _scale)):
            object.__setattr__(self, name, check(name, getattr(self, name)))
        if math.isclose(self.delta, self.eps, rel_tol=TIME_TOLERANCE):
            object.__setattr__(self, "delta", self.eps)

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
