"""What the steps of a fit hand to each other: numbers, and no text."""

import math
from dataclasses import dataclass
from typing import Any

from hestonrv._arrays import Floats
from hestonrv.errors import HestonWarning
from hestonrv.estimators import Estimate, ParameterEstimates
from hestonrv.market.prepare.realized import RealizedSeries
from hestonrv.market.prepare.signature import Signature
from hestonrv.model import Heston
from hestonrv.reading import Guess


@dataclass(frozen=True, repr=False, eq=False)
class Reading:
    """How a source was read: the `data` as found, each guess, and counts of what was set aside."""

    data: dict[str, Any]
    guesses: tuple[Guess, ...]
    counts: dict[str, int]
    notes: tuple[str, ...]


@dataclass(frozen=True, repr=False, eq=False)
class Sample(Reading):
    """A source made ready for an estimator. The `warnings` are about the data."""

    measure: str
    overnight: str
    realized: RealizedSeries
    signature: Signature | None
    warnings: tuple[HestonWarning, ...]


@dataclass(frozen=True, repr=False, eq=False)
class Fitted(Reading, ParameterEstimates):
    """A sample with its estimates, and what follows from them."""

    measure: str
    overnight: str
    realized: RealizedSeries
    filtered: Floats
    signature: Signature | None
    warnings: tuple[HestonWarning, ...]

    @property
    def parameters(self) -> dict[str, Estimate | None]:
        """The five estimates by name."""
        return {name: getattr(self, name) for name in ("kappa", "theta", "gamma", "rho", "mu")}

    @property
    def current_variance(self) -> float:
        """The filtered V at the end of the last window."""
        return float(self.filtered[-1])

    @property
    def long_run_volatility(self) -> float:
        """sqrt(theta)."""
        return math.sqrt(self.theta.estimate)

    @property
    def half_life(self) -> float:
        """The years in which V is expected to go half of the way to theta."""
        return math.log(2) / self.kappa.estimate

    @property
    def feller_ratio(self) -> float:
        """2 kappa theta / gamma^2."""
        return Heston(self.kappa.estimate, self.theta.estimate, self.gamma.estimate).feller_ratio

    @property
    def model(self) -> Heston:
        """The fitted model, started at the current variance, to simulate from."""
        values = {name: value.estimate for name, value in self.parameters.items() if value}
        return Heston(**values, v0=self.current_variance)

    @property
    def quantlib(self) -> dict[str, float | None]:
        """The parameters under the names of QuantLib's HestonProcess."""
        return {
            "v0": self.current_variance,
            "kappa": self.kappa.estimate,
            "theta": self.theta.estimate,
            "sigma": self.gamma.estimate,
            "rho": self.rho.estimate if self.rho else None,
        }
