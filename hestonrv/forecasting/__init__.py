"""Forecasts of variance, and the backtest that holds them to account."""

from hestonrv.forecasting.pipeline import forecast, forecast_each_ticker
from hestonrv.forecasting.result import ForecastResult

__all__ = ["ForecastResult", "forecast", "forecast_each_ticker"]
