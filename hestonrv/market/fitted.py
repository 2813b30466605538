"""What the steps of a fit hand to each other: numbers, and no text."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from hestonrv._arrays import Floats, Ints
from hestonrv.errors import HestonWarning
from hestonrv.estimators import Estimate, ParameterEstimates
from hestonrv.estimators.likelihoods import MODELS
from hestonrv.filters.filtered import Filtered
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
    variance: Filtered = field(
        default=Filtered(mean=np.empty(0)), kw_only=True
    )  # never None, unlike its base's

    @property
    def current_variance(self) -> float:
        """The filtered V at the end of the last window; with two factors, their sum."""
        return float(self.filtered[-1])

    @property
    def model(self) -> Heston:
        """The fitted model, started at the current variance, to simulate from."""
        factors = self.variance.factors
        starts = [self.current_variance] if factors is None else factors[-1].tolist()
        return Heston.from_values(self.stationary_model.values(), *starts)

    @property
    def long_run_volatility(self) -> float:
        """The root of V's long-run mean, which is the sum of the factors' thetas. It leaves jumps out."""
        return math.sqrt(self.stationary_model.mean_variance)

    @property
    def half_life(self) -> float:
        """The years in which V, or its faster factor, is expected to go half of the way to theta."""
        return math.log(2) / self.kappa.estimate

    @property
    def feller_ratio(self) -> float:
        """2 kappa theta / gamma^2; with two factors, that of the faster."""
        return self.stationary_model.feller_ratio

    @property
    def factors(self) -> list["FittedFactor"]:
        """What follows for each factor of the variance, the faster first."""
        kappas = (self.kappa, self.extra.get("kappa2"))
        return [
            FittedFactor(
                float(each.v0), self._days(kappa.estimate), self._days_between(kappa), each.feller_ratio
            )
            for each, kappa in zip(self.model.factors, filter(None, kappas), strict=False)
        ]

    @property
    def mean_return(self) -> float | None:
        """The average increment of R a year: what mu would be, if returns did not depend on the variance."""
        returns = self.realized.returns
        return None if returns is None else float(np.nanmean(returns)) / self.realized.eps

    @property
    def jumps(self) -> Ints | None:
        """The windows that more likely than not hold a jump. None if the model has no jumps."""
        if not MODELS[self.family].has_jumps:
            return None
        chances = self.variance.jump_chances
        return np.flatnonzero([] if chances is None else chances > 0.5)

    @property
    def quantlib(self) -> dict[str, float | None] | None:
        """The arguments of QuantLib's HestonProcess, or BatesProcess. It has no process with two factors."""
        model = self.model
        if len(model.factors) > 1:
            return None
        rho = model.rho if self.rho else None
        heston = {
            "v0": self.current_variance,
            "kappa": model.kappa,
            "theta": model.theta,
            "sigma": model.gamma,
        }
        jumps = (
            {"lambda": model.jumps.rate, "nu": model.jumps.mean, "delta": model.jumps.sd}
            if model.jumps
            else {}
        )
        return {**heston, "rho": rho, **jumps}

    def _days(self, kappa: float) -> float:
        return math.log(2) / kappa * self.realized.days_per_year

    def _days_between(self, kappa: Estimate) -> tuple[float, float | None]:
        low, high = kappa.ci
        return self._days(high), self._days(low) if low > 0 else None


class FittedFactor(NamedTuple):
    """One factor of the variance. The half-life's interval has no upper end if kappa's reaches zero."""

    current_variance: float
    half_life_days: float
    half_life_days_ci: tuple[float, float | None]
    feller_ratio: float
