"""The CSV files of a forecast, and its columns in a table of tickers."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from hestonrv._files import csv_text, refuse_to_overwrite, write_atomically
from hestonrv.forecasting import ForecastResult
from hestonrv.forecasting.backtest import Backtest

FORECAST_COLUMNS = ("time", "horizon", "days", "model")  # then those of `Outlook.row`
_BAND_COLUMNS = ("low_50", "high_50", "low_90", "high_90")
BACKTEST_COLUMNS = ("time", "horizon", "model", "forecast", "realized", *_BAND_COLUMNS)


def forecast_csv(result: ForecastResult) -> str:
    outlooks = list(result.forecasts.values())
    rows = [(result.time, o.horizon, o.days, result.model, *o.row().values()) for o in outlooks]
    return csv_text((*FORECAST_COLUMNS, *outlooks[0].row()), rows)


def backtest_csv(backtest: Backtest) -> str:
    return csv_text(BACKTEST_COLUMNS, _backtest_rows(backtest))


def guard_backtest(path: Path, *figures: Path) -> None:
    refuse_to_overwrite(path, *figures, origin="a forecast", mark=",".join(BACKTEST_COLUMNS))


def write_backtests(results: Mapping[str, ForecastResult], folder: Path) -> Path:
    """One backtest.csv for all the tickers, which a last column names."""
    path = folder / "backtest.csv"
    guard_backtest(path)
    tested = {ticker: result.backtest for ticker, result in results.items() if result.backtest}
    rows = ((*row, ticker) for ticker, backtest in tested.items() for row in _backtest_rows(backtest))
    write_atomically(path, csv_text((*BACKTEST_COLUMNS, "ticker"), rows))
    return path


def forecast_brief(result: ForecastResult) -> dict[str, str]:
    """The volatility at each horizon, with its 90% band or else the backtest's QLIKE over log-HAR's."""
    cells = {"up to": result.time[:10], "model": result.model}
    for horizon, outlook in result.forecasts.items():
        cell = f"{outlook.volatility:.1%}"
        if outlook.band_90 and not result.backtest:
            cell += " ({:.0%} to {:.0%})".format(*(end**0.5 for end in outlook.band_90))
        cells[f"volatility {horizon}{'' if result.backtest else ' (90%)'}"] = cell
    if backtest := result.backtest:
        cells["first"] = f"{backtest.first:,}"
        for horizon in backtest.horizons:
            cells[f"QLIKE ratio {horizon}"] = f"{backtest.score(result.model, horizon).ratio:.3f}"
    return cells


def _backtest_rows(backtest: Backtest) -> Iterator[tuple[object, ...]]:
    """By horizon, then model, then time."""
    for row, horizon in enumerate(backtest.horizons):
        scored = backtest.scored(horizon)
        times, outcomes = backtest.time[scored].astype(str).tolist(), backtest.outcomes[row, scored].tolist()
        for model, forecasts in backtest.forecasts.items():
            ends = [[None] * 4] * len(times)
            if model in backtest.bands:
                ends = backtest.bands[model][row].reshape(4, -1).T[scored].tolist()
            for time, made, seen, band in zip(
                times, forecasts[row, scored].tolist(), outcomes, ends, strict=True
            ):
                yield (time, horizon, model, made, seen, *band)
