"""The Heston model.

    dR = mu dt + sqrt(V) dZ,    dV = kappa (theta - V) dt + gamma sqrt(V) dB,    dZ dB = rho dt

R is the cumulated rate of return, dR = dA/A for a price A. The variance V is hidden.
"""

from dataclasses import dataclass
from typing import Literal

from hestonrv._validation import EXTREME, finite, moderate
from hestonrv.errors import HestonError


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
            object.__setattr__(self, name, moderate(name, getattr(self, name)))
        for name in ("rho", "mu"):
            object.__setattr__(self, name, finite(name, getattr(self, name)))
        if abs(self.rho) > 1:
            raise HestonError(f"rho must lie between -1 and 1, not {self.rho:g}")
        if abs(self.mu) > EXTREME:
            raise HestonError(f"mu must lie between {-EXTREME:g} and {EXTREME:g}, not {self.mu:g}")
        if self.v0 != "stationary":
            if isinstance(self.v0, str) or not 0 <= finite("v0", self.v0) <= EXTREME:
                raise HestonError(
                    f"v0 must be 'stationary' or lie between 0 and {EXTREME:g}, not {self.v0!r}"
                )
            object.__setattr__(self, "v0", finite("v0", self.v0))

    @property
    def feller_ratio(self) -> float:
        """2 kappa theta / gamma^2. Above 1, V stays positive, as the paper's theorems assume."""
        return 2 * self.kappa * self.theta / self.gamma**2
