"""The figure of a fit's variance through time."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from hestonrv._arrays import Floats
from hestonrv.market import FitResult
from hestonrv.market.checks.comparisons import measured
from hestonrv.reporting.style import COLOURS, Plate, log_ticks, new_figure, save_figure

_REALIZED, _FILTERED, _SMOOTHED, _SLOWER = COLOURS[:4]
_CLOSE_UP = 150  # windows: few enough for the bands to be told from the lines
_CROWDED = 1500  # windows, beyond which the dots are smaller


def variance_figure(result: FitResult, stem: Path) -> Plate:
    """The whole sample and, where the filter has bands, its end from close by."""
    banded = result.variance.band is not None
    figure, panels = new_figure(2, 1, height=5.2) if banded else new_figure(height=3.0)
    _draw(panels[0], result, 0, close=False)
    single = result.realized.J == 1
    caption = (
        f"The realized variance Y of each {'five returns' if single else 'window'}, and the variance V that "
        f"the fitted model filters from the {'returns' if single else 'windows'} so far."
    )
    if banded:
        _draw(panels[1], result, max(len(result.filtered) - _CLOSE_UP, 0), close=True)
        caption += " Below is the end of the sample, with 90% bands."
    if result.variance.smoothed is not None:
        caption += " The smoothed V also knows what came later."
    entries = {
        label: mark for axes in panels for mark, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries, loc="outside upper right", ncols=len(entries), markerscale=2)
    return save_figure(figure, stem, caption)


def _draw(axes: Axes, result: FitResult, first: int, close: bool) -> None:
    series, variance, dots = result.realized, result.variance, measured(result)
    time, seen = series.time[first:], dots.time >= series.time[first]

    def curve(values: Floats | None, band: Floats | None, colour: str, label: str) -> None:
        if values is not None:
            shown = np.where(np.isnan(series.y), np.nan, values)[first:]
            axes.plot(time, shown, color=colour, linewidth=1.0 if close else 0.7, label=label)
        if band is not None and close:
            axes.fill_between(time, *band[first:].T, color=colour, alpha=0.2, linewidth=0)

    size = 4 if close else 2.5 if seen.sum() < _CROWDED else 1.5
    axes.plot(
        dots.time[seen],
        dots.y[seen],
        ".",
        color=_REALIZED,
        alpha=0.55,
        ms=size,
        mew=0,
        rasterized=True,
        label="realized $Y$",
    )
    curve(result.filtered, variance.band, _FILTERED, "filtered $V$")
    if close:
        curve(variance.smoothed, variance.smoothed_band, _SMOOTHED, "smoothed $V$")
    if variance.factors is not None:
        curve(variance.factors[:, -1], None, _SLOWER, "slower factor")
    level = r"$\theta + \theta_2$" if result.factors[1:] else r"$\theta$"
    axes.axhline(result.long_run_volatility**2, color="black", linestyle="--", linewidth=0.7, label=level)
    if result.jumps is not None and len(jumps := result.jumps[result.jumps >= first]):
        top = axes.get_xaxis_transform()
        axes.plot(
            series.time[jumps], np.full(len(jumps), 0.98), "k|", ms=4, mew=0.6, transform=top, label="jump"
        )
    axes.set_yscale("log", nonpositive="mask")
    axes.set(ylabel="variance per year", xmargin=0.01)
    # A factor that touches zero would stretch the axis over decades where nothing is seen.
    floor = min(
        np.min(dots.y[seen], where=dots.y[seen] > 0, initial=np.inf), result.filtered[first:].min() or np.inf
    )
    axes.set_ylim(bottom=max(axes.get_ylim()[0], floor / 3))
    log_ticks(axes.yaxis)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(AutoDateLocator()))
