"""What a fit returns: its numbers, which can also print themselves and turn into JSON."""

from collections.abc import Iterable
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

    def to_dict(self) -> dict[str, Any]:
        """What was read, as plain values for JSON."""
        return {"data": dict(self.data)}

    def row(self) -> dict[str, Any]:
        """The same, flat."""
        return dict(self.data)


@dataclass(frozen=True, repr=False, eq=False)
class FitResult(Fitted):
    """The parameters of a price series, in years. It prints as a summary.

    Attributes
    ----------
    kappa, theta, gamma, rho, mu
        Each has an `estimate`, an `se` and a 95% `ci`. The last two are None without prices.
    parameters
        These by name, with those of the jumps or of the second factor.
    realized, filtered
        The series that was fitted, and the estimate of V at the end of each of its windows.
    variance, log_likelihood
        From "mle": the filtered and smoothed V with 90% bands, the one-step residuals, and the maximum.
    warranted
        For a model with jumps or a second factor: true if the data need them.
    data, guesses, counts, notes
        How the source was read.
    warnings
        Why the fit might be doubted.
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
            "units": summary.UNITS_NOTE,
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
            **reading_record(self),
            "warnings": warning_records(self.warnings),
            **self._model_keys(),
        }

    def row(self) -> dict[str, Any]:
        """The main figures, flat, as a row of a table. An interval runs from `kappa_low` to `kappa_high`."""
        first, last = self.realized.time[[0, -1]].astype(str).tolist()
        row: dict[str, Any] = {"first": first, "last": last, "windows": self.realized.windows}
        for name, value in self.parameters.items():
            numbers = (value.estimate, value.se, *value.ci) if value else (None,) * 4
            row |= zip((name, f"{name}_se", f"{name}_low", f"{name}_high"), numbers, strict=True)
        return row | {
            "current_variance": self.current_variance,
            "long_run_volatility": self.long_run_volatility,
            "half_life_days": self.half_life * self.realized.days_per_year,
            "feller_ratio": self.feller_ratio,
            "log_likelihood": self.log_likelihood,
            **({} if self.warranted is None else {"warranted": bool(self.warranted)}),
        }

    def _model_keys(self) -> dict[str, Any]:
        support, band, times = self.warranted, self.variance.band, self.realized.time
        predicts = self.log_likelihood is not None
        return {
            "model": self.family,
            "log_likelihood": self.log_likelihood,
            "mean_return": self.mean_return,
            "current_variance_band": None if band is None else band[-1].tolist(),
            "factors": [factor._asdict() for factor in self.factors],
            "warranted": None if support is None else bool(support),
            "likelihood_gain": None if support is None else asdict(support),
            "jump_dates": None if self.jumps is None else times[self.jumps].astype(str).tolist(),
            "unexplained_dates": times[self.variance.unexplained].astype(str).tolist() if predicts else None,
        }


def reading_record(reading: Reading) -> dict[str, Any]:
    """How a source was read, as JSON has it."""
    return {
        "data": dict(reading.data),
        "guesses": [asdict(guess) for guess in reading.guesses],
        "counts": dict(reading.counts),
        "notes": list(reading.notes),
    }


def warning_records(warnings: Iterable[HestonWarning]) -> list[dict[str, str]]:
    """Warnings as JSON has them."""
    return [{"kind": type(warning).__name__, "message": str(warning)} for warning in warnings]
