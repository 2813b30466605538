"""The third step of a fit: a sample's parameters, with the errors that preparing it has added."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hestonrv._progress import progress_bar
from hestonrv.errors import EstimationError
from hestonrv.estimators import Estimate, Estimator, ParameterEstimates
from hestonrv.estimators.likelihoods import MODELS
from hestonrv.filters.design import Design
from hestonrv.filters.observations import Observations
from hestonrv.market.checks.estimates import dominance, dominant_window
from hestonrv.market.checks.predictions import window_name
from hestonrv.market.exceptions import DominantWindowWarning
from hestonrv.market.fit_options import FitOptions
from hestonrv.market.fitted import Fitted, Sample
from hestonrv.market.prepare.realized import RealizedSeries
from hestonrv.market.prepare.windows import check_enough
from hestonrv.model.parameters import POSITIVE

# The power of the overnight scale with which a factor's parameters grow.
_SCALE_POWERS = {"theta": 1, "gamma": 0.5, "rho": -0.5, "theta2": 1, "gamma2": 0.5, "rho2": -0.5}
_MOST_CRASHES = 3  # more are a feature of the market, not accidents
_PATIENCE = 3  # seconds before a fit shows its progress


def estimate(sample: Sample, options: FitOptions, progress: bool = False) -> Fitted:
    """The parameters of the sample, and its filtered variance. `progress` shows a bar if that takes long."""
    series = sample.realized
    check_enough(series, sample.signature.step if sample.signature else None, sample.measure)
    method = options.estimator.for_model(options.model)
    if series.J is None and method.needs_J:
        raise EstimationError(
            f"The estimator {method.name} needs the number of returns behind each value. State how the "
            "series was made, as in --session 09:30-16:00 --sampling 5min, or use --estimator qmle."
        )
    if series.returns is None and MODELS[options.model].has_jumps:
        raise EstimationError(
            f"--model {options.model} finds jumps in the returns, and this series has none. Name a column of "
            "prices with --price-column, or of returns with --returns; or use --model heston."
        )
    with progress_bar("fitting", 1, progress, _PATIENCE) as bar:

        def attempt(series: RealizedSeries) -> ParameterEstimates:
            return method.estimate(observations(series), options.lag, lambda done: bar.update(done - bar.n))

        try:
            estimates = attempt(series)
        except EstimationError as error:
            if not (calm := method.theta_is_mean and _without_crashes(series, attempt)):
                raise _no_fit(series, method, error) from error
            estimates = calm
    estimates = _with_scale_error(estimates, series.scale_se / series.scale)
    assert estimates.variance is not None  # these windows never overlap
    return Fitted(**vars(sample), **vars(estimates), filtered=estimates.variance.mean)


def observations(series: RealizedSeries) -> Observations:
    """The series as the estimators take it. A lone return's square adds nothing to that return."""
    return Observations(
        None if series.J == 1 and series.log_returns is not None else series.y,
        series.log_returns,
        Design.checked(series.eps, series.effective_J, None),
        log_returns=True,
        own_returns=series.own_returns,
        return_scale=series.return_scale,
    )


def _without_crashes(
    series: RealizedSeries, attempt: Callable[[RealizedSeries], ParameterEstimates]
) -> ParameterEstimates | None:
    """Estimates where a crash drowns the variance's own motion. It still counts in theta, the mean of Y."""
    y = series.y.copy()
    crashes: list[int] = []
    while len(crashes) < _MOST_CRASHES and (found := dominance(y)):
        crashes.append(found[0])
        y[found[0]] = np.nan
    if not crashes:
        return None
    try:
        calm = attempt(replace(series, y=y))
    except EstimationError:
        return None
    rest, added = calm.theta, float(np.nanmean(series.y) - np.nanmean(y))
    theta = Estimate(rest.estimate + added, rest.se, (rest.ci[0] + added, rest.ci[1] + added))
    # So few crashes are a Poisson count, whose error is its root.
    error = added / math.sqrt(len(crashes)) / theta.estimate
    ends = ", ".join(window_name(series, each) for each in sorted(crashes))
    doubt = DominantWindowWarning(
        f"The moves in the window{'s' * (len(crashes) > 1)} ending {ends} drown all other variation of Y, "
        "so kappa, gamma, rho and V were estimated without them. theta is "
        f"{theta.estimate:.3g} with them, as shown, and {rest.estimate:.3g} without. Check their prices; "
        "if these jumped, --model bates allows for that."
    )
    return replace(
        calm, theta=_widened(theta, error, POSITIVE), windows=series.windows, doubts=(*calm.doubts, doubt)
    )


def _no_fit(series: RealizedSeries, method: Estimator, error: EstimationError) -> EstimationError:
    rule = "As a rule a fit needs a year of intraday prices, or ten of daily."
    cause = dominant_window(series, "which may be why") or rule
    other = "" if method.single_returns else " --estimator mle gets more from the same data."
    return EstimationError(
        f"No fit to these {series.windows:,} windows ({series.years:.2g} years, at an average volatility "
        f"of {math.sqrt(np.nanmean(series.y)):.1%}): {error} {cause}{other}"
    )


def _with_scale_error(estimates: ParameterEstimates, error: float) -> ParameterEstimates:
    """Add the relative `error` of the overnight scale to each parameter that depends on the scale."""
    widened = {
        each.name: _widened(value, abs(_SCALE_POWERS[each.name]) * error, each.bounds)
        for each in estimates.declared
        if each.name in _SCALE_POWERS and (value := estimates.parameters[each.name])
    }
    extra = {name: widened.pop(name, value) for name, value in estimates.extra.items()}
    return replace(estimates, extra=extra, **widened)  # type: ignore[arg-type]


def _widened(old: Estimate, error: float, bounds: tuple[float, float]) -> Estimate:
    """The estimate with an independent relative error added, on a log scale if it must stay positive."""
    value, (least, most), reach = old.estimate, bounds, 1.96 * error
    if least > 0 and old.ci[0] > 0:
        below, above = (math.hypot(math.log(end / value), reach) for end in old.ci)
        low, high = value * math.exp(-below), value * math.exp(above)
    else:
        below, above = (math.hypot(end - value, reach * value) for end in old.ci)
        low, high = max(value - below, min(least, 0)), min(value + above, most)
    return Estimate(value, math.hypot(old.se, error * value), (low, high))
