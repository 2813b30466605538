"""What a fit returns: its numbers, which can also print themselves and turn into JSON."""

from dataclasses import asdict, dataclass
from typing import Any

from hestonrv.errors import HestonWarning
from hestonrv.market import summary
from hestonrv.market.fitted import Fitted, Reading


@dataclass(frozen=True, repr=False, eq=False)
class Preview(Reading):
    """What a dry run found. It prints as the end of a fit's summary."""

    warnings: tuple[HestonWarning, ...]

    def __repr__(self) -> str:
        return summary.reading_text(self)


@dataclass(frozen=True, repr=False, eq=False)
class FitResult(Fitted):
    """The Heston parameters of a price series, in years. It prints as a summary.

    `kappa`, `theta`, `gamma`, `rho` and `mu` each have an `estimate`, an `se` and a 95% `ci`; the last two
    are None without prices. `realized` is the series that was fitted, and `filtered` the estimate of V at the
    end of each of its windows. `data`, `guesses`, `counts` and `notes` tell how the source was read, and
    `warnings` why the fit might be doubted.
    """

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
