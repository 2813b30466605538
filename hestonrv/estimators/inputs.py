"""Checks on the arrays that a caller hands in."""

import numpy as np
from numpy.typing import ArrayLike

from hestonrv._arrays import Floats
from hestonrv.errors import EstimationError
from hestonrv.filters.design import Design
from hestonrv.filters.observations import Observations


def as_series(name: str, values: ArrayLike) -> Floats:
    """A fresh one-dimensional array of floats, with NaN for what is missing or masked."""
    try:
        series = np.array(np.ma.filled(np.ma.asarray(values, dtype=np.float64), np.nan))
    except (TypeError, ValueError) as error:
        raise EstimationError(f"{name} must be numbers, with NaN for a missing window: {error}") from error
    if series.ndim != 1:
        raise EstimationError(f"{name} must be one series, not an array of shape {series.shape}")
    _refuse(name, series, np.abs(series) > 1e100, "Mark a missing window with NaN.")
    return series


def as_variances(y: ArrayLike) -> Floats:
    series = as_series("y", y)
    _refuse("y", series, series < 0, "A variance cannot be negative; mark a missing window with NaN.")
    return series


def as_observations(
    y: ArrayLike | None, returns: ArrayLike | None, design: Design, log_returns: bool
) -> Observations:
    if y is None and returns is None:
        raise EstimationError("there is nothing to fit: give y, or returns, or both.")
    variances = None if y is None else as_variances(y)
    increments = None if returns is None else as_series("returns", returns)
    if variances is not None and increments is not None and increments.size != variances.size:
        raise EstimationError(
            f"there are {increments.size} returns for {variances.size} windows. Give one each."
        )
    return Observations(variances, increments, design, log_returns)


def varying(series: Floats, fewest: int) -> Floats:
    """The windows present, if they are enough and not all alike."""
    present = series[~np.isnan(series)]
    if present.size < fewest:
        raise EstimationError(f"at least {fewest} windows are needed, and the series has {present.size}.")
    if np.ptp(present) <= 1e-6 * present.max():
        raise EstimationError(f"every window has the variance {present[0]:g}, so there is no motion to fit.")
    return present


def _refuse(name: str, series: Floats, bad: np.ndarray, remedy: str) -> None:
    if bad.any():
        raise EstimationError(f"{name}[{bad.argmax()}] is {series[bad.argmax()]:g}. {remedy}")
