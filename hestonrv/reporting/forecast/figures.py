"""The fan chart, and the course of a backtest."""

from pathlib import Path

import numpy as np
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import PercentFormatter

from hestonrv.forecasting import ForecastResult
from hestonrv.forecasting.backtest import Backtest
from hestonrv.forecasting.baselines import YARDSTICK
from hestonrv.reporting.style import COLOURS, GREY, Plate, new_figure, save_figure

_LEAST_PAST, _PAST_HORIZONS = 40, 3  # the fan chart looks back so many windows, or so many horizons
_MOST_PANELS = 3


def fan_chart(result: ForecastResult, stem: Path) -> Plate:
    figure, (axes,) = new_figure(height=3.2)
    series, curve = result.realized, result.curve
    past = np.sqrt(series.y[-max(_LEAST_PAST, _PAST_HORIZONS * curve[-1].horizon) :])
    before = series.days * np.arange(1 - len(past), 1)
    axes.plot(before, past, ".-", color=GREY, linewidth=0.5, ms=3, label="realized")
    steps = [curve[0], *curve]  # the first horizon holds from the start, which also gives a lone one a width
    days = [0.0, *(each.days for each in curve)]
    for label, alpha, ends in (
        ("90% band", 0.15, [each.band_90 for each in steps]),
        ("50% band", 0.35, [each.band_50 for each in steps]),
    ):
        if any(ends):
            low, high = np.sqrt([band or (np.nan, np.nan) for band in ends]).T
            axes.fill_between(days, low, high, color=COLOURS[0], alpha=alpha, linewidth=0, label=label)
    marked = [at for at, each in enumerate(curve, 1) if each.horizon in result.forecasts]
    volatilities = [each.volatility for each in steps]
    axes.plot(days, volatilities, "o-", color=COLOURS[0], markevery=marked, clip_on=False, label="forecast")
    axes.axvline(0, color="black", linewidth=0.5)
    axes.set(
        xlabel=f"trading days from {result.time[:10]}", ylabel="volatility", ylim=(0, None), xmargin=0.01
    )
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=None))
    figure.legend(loc="outside upper right", ncols=4)
    caption = (
        "Left, the realized volatility of each window. Right, the volatility forecast for the span from "
        "the last window to each day, and the bands for what will be realized over that span. The forecast "
        "is a mean, which rare bursts lift above the middle of the bands."
    )
    return save_figure(figure, stem, caption)


def backtest_chart(backtest: Backtest, stem: Path) -> Plate:
    picks = np.linspace(0, len(backtest.horizons) - 1, _MOST_PANELS).round().astype(int)
    horizons = sorted({backtest.horizons[pick] for pick in picks})
    figure, panels = new_figure(1, len(horizons), height=2.8)
    rivals = [model for model in backtest.forecasts if model != YARDSTICK]
    for axes, horizon in zip(panels, horizons, strict=True):
        time, yardstick = backtest.time[backtest.scored(horizon)], backtest.losses(YARDSTICK, horizon)
        for model in rivals:
            saved = np.cumsum(yardstick - backtest.losses(model, horizon)) / yardstick.sum()
            axes.plot(time, saved, linewidth=0.9, label=model)
        axes.axhline(0, color="black", linewidth=0.5)
        axes.set(title=f"horizon {horizon}", xmargin=0)
        dates = AutoDateLocator(minticks=2, maxticks=5)
        axes.xaxis.set(major_locator=dates, major_formatter=ConciseDateFormatter(dates, show_offset=False))
        axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=None))
    panels[0].set_ylabel(f"loss saved on {YARDSTICK}")
    figure.legend(handles=panels[0].lines[: len(rivals)], loc="outside upper right", ncols=len(rivals))
    caption = (
        f"The QLIKE that each model has saved so far on {YARDSTICK}, as a share of that baseline's whole "
        "loss. A line rises while its model does better; a step is one episode."
    )
    return save_figure(figure, stem, caption)
