"""What a fit returns."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from hestonrv._arrays import Floats
from hestonrv.errors import HestonWarning
from hestonrv.estimators import Estimate, ParameterEstimates
from hestonrv.market import summary
from hestonrv.market.checks.estimates import feller_ratio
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

    def __repr__(self) -> str:
        return summary.reading_text(self)


@dataclass(frozen=True, repr=False, eq=False)
class FitResult(Reading, ParameterEstimates):
    """The Heston parameters of a price series, in years. It prints as a summary.

    `kappa`, `theta`, `gamma`, `rho` and `mu` each have an `estimate`, an `se` and a 95% `ci`; the last two
    are None without prices. `realized` is the series that was fitted, and `filtered` the estimate of V at the
    end of each of its windows. `data`, `guesses`, `counts` and `notes` tell how the source was read, and
    `warnings` why the fit might be doubted.
    """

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
        return feller_ratio(self)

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

    def summary(self) -> str:
        """The estimates, what they mean, and how the data was read."""
        return summary.fit_text(self)

    def __repr__(self) -> str:
        return self.summary()

    def to_dict(self) -> dict[str, Any]:
        """All but the series, as plain values for JSON."""
        series = self.realized
        return {
            **{
                name: value and {"estimate": value.estimate, "se": value.se, "ci": list(value.ci)}
                for name, value in self.parameters.items()
            },
            "current_variance": self.current_variance,
            "long_run_volatility": self.long_run_volatility,
            "half_life_years": self.half_life,
            "half_life_days": self.half_life * series.days_per_year,
            "feller_ratio": self.feller_ratio,
            "quantlib": self.quantlib,
            "units": summary.UNITS,
            "estimator": self.estimator,
            "lag": self.lag,
            "measure": self.measure,
            "sampling": {
                name: getattr(series, name) for name in ("eps", "J", "effective_J", "days_per_year")
            },
            "overnight": {
                "mode": self.overnight,
                **{
                    name: getattr(series, name)
                    for name in ("scale", "scale_se", "session_variance", "whole_day_variance")
                },
            },
            "data": dict(self.data),
            "guesses": [asdict(guess) for guess in self.guesses],
            "counts": dict(self.counts),
            "notes": list(self.notes),
            "warnings": [
                {"kind": type(warning).__name__, "message": str(warning)} for warning in self.warnings
            ],
        }
