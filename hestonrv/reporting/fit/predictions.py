"""The figure of a fit's one-step predictions."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from hestonrv.market import FitResult
from hestonrv.market.checks.predictions import Calibration, calibration
from hestonrv.reporting.style import COLOURS, GREY, Plate, new_figure, save_figure

_CAPTION = (
    "Checks of the one-step predictions. A value's probability transform is the chance of a lower value, as "
    "the model predicted it from the windows before. If the model is right, the transforms are uniform "
    "(left) and independent (right); grey holds 95% of what chance would give. A U shape means heavier tails "
    "than the model's. Correlated transforms mean that it misses the level, and correlated distances from "
    "1/2 that it misses the spread."
)


def predictions_figure(result: FitResult, stem: Path) -> Plate | None:
    """A row for Y and one for the returns, as far as the fit predicts them."""
    residuals = {"$Y$": result.variance.y_residuals, "returns": result.variance.return_residuals}
    rows = {name: found for name, values in residuals.items() if (found := calibration(values))}
    if not rows:
        return None
    figure, panels = new_figure(len(rows), 2, height=2.5 * len(rows))
    for row, (name, found) in enumerate(rows.items()):
        left, right = panels[2 * row : 2 * row + 2]
        _histogram(left, found)
        _correlations(right, found)
        left.set_title(f"({'ac'[row]}) Probability transforms of {name}", loc="left")
        right.set_title(f"({'bd'[row]}) Their autocorrelation", loc="left")
    return save_figure(figure, stem, _CAPTION)


def _histogram(axes: Axes, found: Calibration) -> None:
    axes.axhspan(1 - found.density_chance, 1 + found.density_chance, color=GREY, alpha=0.25, linewidth=0)
    axes.stairs(
        found.density,
        np.linspace(0, 1, len(found.density) + 1),
        baseline=None,
        color=COLOURS[0],
        linewidth=1.2,
    )
    axes.set(xlabel="transform", ylabel="density", xlim=(0, 1), ylim=(0, 1.1 * axes.get_ylim()[1]))


def _correlations(axes: Axes, found: Calibration) -> None:
    lags = np.arange(1, len(found.correlation) + 1)
    axes.axhspan(-found.correlation_chance, found.correlation_chance, color=GREY, alpha=0.25, linewidth=0)
    axes.plot(lags, found.correlation, "o", ms=3, label="transform")
    axes.plot(lags, found.size_correlation, "s", ms=3, mfc="none", mew=0.7, label="distance from 1/2")
    low, high = axes.get_ylim()
    axes.set(
        xlabel="lag (windows)", ylabel="autocorrelation", xlim=(0, None), ylim=(low, high + (high - low) / 4)
    )
    axes.legend(ncols=2, loc="upper right", handletextpad=0.1, columnspacing=0.8)
