"""The parameters of one series, real or simulated."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from hestonrv._arrays import Floats, Ints
from hestonrv._validation import positive
from hestonrv.errors import EstimationError
from hestonrv.estimators.inputs import as_series, as_variances, varying
from hestonrv.estimators.quasi.base import FEWEST_WINDOWS
from hestonrv.estimators.recorder import fit_whole
from hestonrv.estimators.registry import named
from hestonrv.estimators.results import Estimate, ParameterEstimates
from hestonrv.estimators.uncertainty.intervals import summarise
from hestonrv.estimators.uncertainty.jackknife import batch_edges
from hestonrv.filters.design import Design


def estimate_parameters(
    y: ArrayLike,
    *,
    eps: float,
    J: float | None,
    delta: float | None = None,
    returns: ArrayLike | None = None,
    estimator: str = "qmle",
    lag: float | Literal["auto"] = "auto",
) -> ParameterEstimates:
    """Estimate the Heston parameters, with standard errors and 95% intervals.

    `y` holds the realized variances, per unit of time, of windows of length `eps` whose ends are `delta`
    apart (by default, `eps`). A missing window is NaN, and keeps its place. `J` is the number of returns in
    a window; it may be fractional, or None if the estimator can do without. `returns`, each window's
    increment of R, add rho and mu.

    `lag` is a time, like `eps`, and is rounded to a whole number of windows. "auto" takes the lag at which
    exp(-kappa u) is near 1/2. The likelihood estimators use no lag.

    Raises EstimationError, with the reason, if the series admits no estimate.
    """
    method, design, series = named(estimator), Design.checked(eps, J, delta), as_variances(y)
    windows = varying(series, FEWEST_WINDOWS).size
    present = np.flatnonzero(~np.isnan(series))
    span = int(present[-1] - present[0]) + 1
    steps = _lag_in_windows(lag, design)
    method.check_design(design, span, steps)

    # Batches hold equal numbers of windows present, however long the gaps between them.
    edges = np.concatenate([[0], present[batch_edges(windows)[1:-1]], [series.size]])
    increments = None if returns is None else _as_returns(returns, series)[None]
    with np.errstate(all="ignore"):
        fit = fit_whole(method, steps, design, edges, series[None], increments)
        if fit.failures:
            raise EstimationError(f"the estimator '{estimator}' has no estimate: {fit.failures[0]}.")
        summary = summarise(
            fit.values, design, windows, _time_covered(present, fit.values["kappa"][0, 0], design)
        )
    return ParameterEstimates(
        kappa=_estimate("kappa", summary),
        theta=_estimate("theta", summary),
        gamma=_estimate("gamma", summary),
        rho=None if returns is None else _estimate("rho", summary),
        mu=None if returns is None else _estimate("mu", summary),
        estimator=estimator,
        lag=None if fit.lag is None else float(fit.lag[0]),
        windows=windows,
        noise_variance=None if fit.noise_variance is None else float(fit.noise_variance[0]),
    )


def _time_covered(present: Ints, kappa: float, design: Design) -> float:
    """A gap hides little of V while it is shorter than 2 / kappa; a longer one counts for no more."""
    gaps = np.diff(present) * design.delta
    return design.delta + np.minimum(gaps, max(design.delta, 2 / kappa)).sum()


def _lag_in_windows(lag: float | str, design: Design) -> int | None:
    if isinstance(lag, str):
        if lag != "auto":
            raise EstimationError(f"lag must be a time or 'auto', not {lag!r}")
        return None
    return max(1, round(min(positive("lag", lag) / design.delta, 1e18)))


def _as_returns(returns: ArrayLike, series: Floats) -> Floats:
    increments = as_series("returns", returns)
    if increments.size != series.size:
        raise EstimationError(
            f"there are {increments.size} returns for {series.size} windows. Give one each."
        )
    usable = np.count_nonzero(~np.isnan(increments[:-1] + series[1:]))
    if usable < FEWEST_WINDOWS // 2:
        raise EstimationError(
            f"only {usable} returns are followed by a window, too few for rho. Leave the returns out."
        )
    return increments


def _estimate(name: str, summary: dict[str, Floats]) -> Estimate:
    row = summary[name][0]
    if not np.isfinite(row).all():
        raise EstimationError(
            f"{name} rests on one short stretch of the series: without it there is no estimate, so no error "
            "can be stated. Use a longer series, or another estimator or lag."
        )
    estimate, se, low, high = row.tolist()
    return Estimate(estimate, se, (low, high))
