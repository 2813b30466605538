"""What `forecast` returns."""

from dataclasses import asdict, dataclass
from typing import Any

from hestonrv.forecasting import wording
from hestonrv.forecasting.backtest import Backtest
from hestonrv.forecasting.outlook import Forecasted
from hestonrv.market.result import reading_record, warning_records


@dataclass(frozen=True, repr=False, eq=False)
class ForecastResult(Forecasted):
    """Forecasts of variance from the end of a series. It prints as a summary.

    Attributes
    ----------
    forecasts
        By horizon: the mean `variance` per year, its root `volatility`, and its `band_50` and `band_90`.
    curve
        The same for horizons up to the longest, as the fan chart shows them.
    model, warranted
        The model's name, and the test of a second factor that chose it. None if the model was stated.
    fitted, tuned
        The filter's parameters in years: where its likelihood is highest, and as tuned for forecasts if
        that helped. They are estimates of the model only if the filter is `exact`, as that of "bates" is.
    backtest
        If asked for: its `scores`, and every forecast and outcome.
    realized, measure, overnight
        The series that was forecast, and how it was made.
    remarks, warnings
        How to read the forecasts, what was done otherwise than asked, and the reasons to doubt the data.
    data, guesses, counts, notes
        How the source was read, as in a fit.
    """

    def summary(self) -> str:
        """The forecasts, any backtest, and how the data was read."""
        return wording.forecast_text(self)

    def __repr__(self) -> str:
        return self.summary()

    def to_dict(self) -> dict[str, Any]:
        """All but the series, as plain values for JSON."""
        test = self.warranted
        return {
            "time": self.time,
            "model": self.model,
            "measure": self.measure,
            "overnight": self.overnight,
            "forecasts": [{"horizon": o.horizon, "days": o.days, **o.row()} for o in self.forecasts.values()],
            "units": wording.MEANING,
            "second_factor": None if test is None else {"warranted": bool(test), **asdict(test)},
            "filter": {"fitted": self.fitted, "tuned": self.tuned, "note": wording.about_parameters(self)},
            "backtest": self.backtest and self._backtest_record(self.backtest),
            "remarks": list(self.remarks),
            "sampling": {name: getattr(self.realized, name) for name in ("eps", "J", "days_per_year")},
            **reading_record(self),
            "warnings": warning_records(self.warnings),
        }

    def row(self) -> dict[str, Any]:
        """The main values, flat, for a table with a row a ticker. Each name ends in its horizon."""
        row: dict[str, Any] = {"time": self.time, "model": self.model}
        for horizon, outlook in self.forecasts.items():
            values = outlook.row()
            if self.backtest:
                score = self.backtest.score(self.model, horizon)
                values |= {"qlike_ratio": score.ratio, "p_value": score.p_value}
                values |= {"coverage_50": score.coverage_50, "coverage_90": score.coverage_90}
            row |= {f"{name}_h{horizon}": value for name, value in values.items()}
        return row | {"remarks": " ".join(self.remarks) or None}

    def _backtest_record(self, backtest: Backtest) -> dict[str, Any]:
        return {
            "first": backtest.first,
            "refit": backtest.refit,
            "verdict": wording.verdict(backtest, self.model),
            "scores": [asdict(score) for score in backtest.scores],
        }
