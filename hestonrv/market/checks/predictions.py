"""Each window beside what the model predicted for it from the windows before."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from hestonrv._arrays import Floats
from hestonrv.errors import HestonWarning, UnexplainedWindowWarning
from hestonrv.estimators import sample_autocorrelation
from hestonrv.filters.filtered import Filtered
from hestonrv.market.prepare.realized import RealizedSeries

_WINDOWS_NAMED = 8
_BINS, _LAGS = 20, 40
_NORMAL_95 = 1.96


@dataclass(frozen=True)
class Calibration:
    """The probability transforms of one series: uniform and independent, if the model is right.

    `density` is their histogram. `correlation` is their autocorrelation at lags 1, 2, ..., and
    `size_correlation` that of their distance from 1/2. Each `chance` is the reach of 95% of such values.
    """

    density: Floats
    density_chance: float
    correlation: Floats
    size_correlation: Floats
    correlation_chance: float


def calibration(residuals: Floats | None) -> Calibration | None:
    """From the normal quantiles of a series under its predictions, if there are any.

    References
    ----------
    Diebold, Gunther and Tay (1998), Evaluating density forecasts, International Economic Review 39.
    """
    if residuals is None or not (present := np.count_nonzero(~np.isnan(residuals))):
        return None
    transforms, lags = ndtr(residuals), min(_LAGS, int(present) // 4)
    return Calibration(
        np.histogram(transforms[~np.isnan(transforms)], _BINS, (0, 1), density=True)[0],
        _NORMAL_95 * math.sqrt((_BINS - 1) / present),
        sample_autocorrelation(transforms, lags),
        sample_autocorrelation(np.abs(transforms - 0.5), lags),
        _NORMAL_95 / math.sqrt(present),
    )


def unexplained_windows(series: RealizedSeries, variance: Filtered) -> HestonWarning | None:
    """Names the windows that the model would not make in a hundred such samples."""
    windows = variance.unexplained
    if not len(windows):
        return None
    named = [_described(series, variance, window) for window in windows[:_WINDOWS_NAMED]]
    rest = f", and {len(windows) - len(named)} more" if len(windows) > len(named) else ""
    may_jump = variance.jump_chances is None and any(_is_return(variance, window) for window in windows)
    return UnexplainedWindowWarning(
        f"The model cannot explain {f'{len(windows)} windows, worst first' if named[1:] else 'one window'}: "
        f"{', '.join(named)}{rest}. Such windows can distort kappa and gamma. Check their prices"
        + ("; if these jumped, --model bates allows for that." if may_jump else ".")
    )


def window_name(series: RealizedSeries, window: int) -> str:
    """The date of a window's end, and the time where a day has several."""
    return str(series.time[window])[: 16 if series.days < 1 else 10].replace("T", " ")


def _described(series: RealizedSeries, variance: Filtered, window: int) -> str:
    if series.log_returns is not None and _is_return(variance, window):
        return f"{window_name(series, window)} (return {math.expm1(series.log_returns[window]):+.1%})"
    way = "down" if variance.y_residuals is not None and variance.y_residuals[window] < 0 else "up"
    return f"{window_name(series, window)} (volatility {way} to {math.sqrt(series.y[window]):.1%})"


def _is_return(variance: Filtered, window: int) -> bool:
    """Whether the window's return is further from its prediction than its Y is."""
    of_y, of_return = (
        0 if each is None else np.nan_to_num(abs(each[window]))
        for each in (variance.y_residuals, variance.return_residuals)
    )
    return bool(of_return > of_y)
