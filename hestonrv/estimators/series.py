"""The library's way in for arrays: the parameters of one series, and its filter at stated parameters."""

import warnings
from typing import Literal

from numpy.typing import ArrayLike

from hestonrv._validation import positive
from hestonrv.errors import EstimationError, HestonError, UnexplainedWindowWarning
from hestonrv.estimators.inputs import as_observations
from hestonrv.estimators.likelihoods import MODELS, Likelihood
from hestonrv.estimators.registry import named
from hestonrv.estimators.results import ParameterEstimates
from hestonrv.filters.design import Design
from hestonrv.filters.filtered import Filtered
from hestonrv.filters.observations import Observations
from hestonrv.model import Heston

_MOST_INDICES_SHOWN = 10


def estimate_parameters(
    y: ArrayLike | None,
    *,
    eps: float,
    J: float | None,
    delta: float | None = None,
    returns: ArrayLike | None = None,
    estimator: str = "qmle",
    lag: float | Literal["auto"] = "auto",
    model: str = "heston",
    log_returns: bool = False,
) -> ParameterEstimates:
    """Estimate the parameters of one series, with standard errors and 95% intervals.

    Parameters
    ----------
    y
        Each window's realized variance, per unit of time. A missing window is NaN, and keeps its place.
        For "mle" it may be None: each window is then one return, as with daily closes.
    eps, delta
        The length of a window, and the time between the ends of two; by default, `eps`.
    J
        The number of returns in a window. It may be fractional, or None if the estimator can do without.
    returns, log_returns
        Each window's increment of R, or with `log_returns` of the log price. They add rho and mu.
    estimator
        "mle", "qmle", "qmle_pinned", "corrected", "paper" or "direct".
    lag
        For the last three: a time, like `eps`, rounded to whole windows. "auto" takes the lag at which
        exp(-kappa u) is near 1/2.
    model
        "heston", or for "mle" also "bates" or "two-factor".

    Returns
    -------
    ParameterEstimates
        In the time unit of `eps`. Each reason to doubt them is also issued as a HestonWarning.

    Raises
    ------
    EstimationError
        With the reason, if the series admits no estimate.
    """
    method, design = named(estimator).for_model(model), Design.checked(eps, J, delta)
    estimates = method.estimate(
        as_observations(y, returns, design, log_returns), _lag_in_windows(lag, design)
    )
    for doubt in (*estimates.doubts, *_unexplained(estimates.variance)):
        warnings.warn(doubt, stacklevel=2)
    return estimates


def filter_series(
    model: Heston | ParameterEstimates,
    y: ArrayLike | None,
    *,
    eps: float,
    J: float | None,
    delta: float | None = None,
    returns: ArrayLike | None = None,
    log_returns: bool = False,
) -> Filtered:
    """The log likelihood of a series and its filtered variance, at stated parameters. Nothing is fitted.

    Parameters
    ----------
    model
        The parameters, or the estimates from another series, which bring the fitted law of the noise in Y.
        Otherwise that law follows from J. V starts from the model's `v0`.
    y, eps, J, delta, returns, log_returns
        As for `estimate_parameters`.

    Returns
    -------
    Filtered
    """
    return filter_observations(model, as_observations(y, returns, Design.checked(eps, J, delta), log_returns))


def filter_observations(model: Heston | ParameterEstimates, observations: Observations) -> Filtered:
    """`filter_series`, once the arrays are checked."""
    likelihood = likelihood_of(model)
    observations.design.refuse_overlap("the filter")
    if isinstance(model, Heston):
        return likelihood.filter(model, observations)
    # A fit's own `model` starts from its current variance, which says nothing of another series.
    return likelihood.filter(model.stationary_model, observations, model.nuisance or None)


def likelihood_of(model: Heston | ParameterEstimates) -> Likelihood:
    """That of the fit, or of the simplest model that has all these parameters."""
    if isinstance(model, ParameterEstimates):
        return MODELS[model.family]
    if not isinstance(model, Heston):
        raise HestonError(f"model must be a Heston or the result of a fit, not {model!r}")
    for likelihood in MODELS.values():
        if model.values().keys() <= {parameter.name for parameter in likelihood.parameters}:
            return likelihood
    raise HestonError(
        "no filter serves this model. It may have jumps or a second factor, but not both, and no noise."
    )


def _unexplained(variance: Filtered | None) -> list[UnexplainedWindowWarning]:
    windows = [] if variance is None else variance.unexplained.tolist()
    if not windows:
        return []
    listed = ", ".join(map(str, windows[:_MOST_INDICES_SHOWN])) + ", ..." * (
        len(windows) > _MOST_INDICES_SHOWN
    )
    return [
        UnexplainedWindowWarning(
            f"The fitted model cannot explain {len(windows)} window(s), worst first: {listed}. Check their "
            "values; to fit without one, set it to NaN."
        )
    ]


def _lag_in_windows(lag: float | str, design: Design) -> int | None:
    if isinstance(lag, str):
        if lag != "auto":
            raise EstimationError(f"lag must be a time or 'auto', not {lag!r}")
        return None
    return max(1, round(min(positive("lag", lag) / design.delta, 1e18)))
