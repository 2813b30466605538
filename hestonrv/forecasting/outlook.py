"""What a forecast consists of: numbers, and no text."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hestonrv.errors import HestonWarning
from hestonrv.estimators.results import Support
from hestonrv.forecasting.backtest import Backtest
from hestonrv.forecasting.bands import bands
from hestonrv.forecasting.history import History
from hestonrv.forecasting.models import AnyForecaster
from hestonrv.market.fitted import Reading
from hestonrv.market.prepare.realized import RealizedSeries

Band = tuple[float, float]


@dataclass(frozen=True)
class Outlook:
    """The mean `variance`, per year, over the next `horizon` windows, which last `days` trading days.

    The bands should hold 50% and 90% of the realized variances that follow such forecasts. They are None
    where the series is too short to tell how far off a forecast at this horizon tends to be.
    """

    horizon: int
    days: float
    variance: float
    band_50: Band | None
    band_90: Band | None

    @property
    def volatility(self) -> float:
        """The square root of the variance."""
        return math.sqrt(self.variance)

    def row(self) -> dict[str, float | None]:
        """Both measures and the ends of their bands, flat."""
        row: dict[str, float | None] = {}
        for name, power in (("variance", 1.0), ("volatility", 0.5)):
            row[name] = self.variance**power
            for label, band in (("50", self.band_50), ("90", self.band_90)):
                row[f"{name}_low_{label}"], row[f"{name}_high_{label}"] = (
                    (band[0] ** power, band[1] ** power) if band else (None, None)
                )
        return row


@dataclass(frozen=True, repr=False, eq=False)
class Forecasted(Reading):
    """A sample with its forecasts. `ForecastResult` describes the fields."""

    realized: RealizedSeries
    measure: str
    overnight: str
    model: str
    exact: bool
    warranted: Support | None
    fitted: dict[str, float]
    tuned: dict[str, float] | None
    forecasts: dict[int, Outlook]
    curve: tuple[Outlook, ...]
    backtest: Backtest | None
    remarks: tuple[str, ...]
    warnings: tuple[HestonWarning, ...]

    @property
    def time(self) -> str:
        """The end of the last window, from which the horizons count."""
        return str(self.realized.time[-1])


def outlooks(forecaster: AnyForecaster, history: History, horizons: Sequence[int]) -> list[Outlook]:
    """From the end of the history."""
    made, outcomes = forecaster.forecasts(history, horizons), history.outcomes(horizons)
    found = []
    for horizon, forecasts, seen in zip(horizons, made, outcomes, strict=True):
        ends = bands(forecasts, seen, horizon)[..., -1]
        narrow, wide = (None if np.isnan(low) else (low, high) for low, high in ends.tolist())
        found.append(Outlook(horizon, horizon * history.days, float(forecasts[-1]), narrow, wide))
    return found
