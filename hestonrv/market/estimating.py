"""The third step of a fit: a sample's parameters, with the errors that preparing it has added."""

import math
from dataclasses import replace

import numpy as np

from hestonrv.errors import EstimationError
from hestonrv.estimators import ESTIMATORS, Estimate, ParameterEstimates, estimate_parameters, filter_variance
from hestonrv.market.checks.estimates import dominant_window
from hestonrv.market.fit_options import FitOptions
from hestonrv.market.fitted import Fitted, Sample
from hestonrv.market.prepare.realized import RealizedSeries
from hestonrv.market.prepare.windows import FEWEST_DAYS, FEWEST_WINDOWS, too_little


def estimate(sample: Sample, options: FitOptions, progress: bool = False) -> Fitted:
    """The parameters of the sample, and its filtered variance."""
    series = sample.realized
    _check_enough(series)
    estimates = _estimate(series, options.estimator.name, options.lag)
    estimates = _with_scale_error(estimates, series.scale_se / series.scale)
    filtered = filter_variance(series.y, estimates, eps=series.eps, J=series.effective_J)
    return Fitted(**vars(sample), **vars(estimates), filtered=filtered)


def _check_enough(series: RealizedSeries) -> None:
    days = series.windows * series.days
    if series.windows < FEWEST_WINDOWS or days < FEWEST_DAYS:
        found = f"it fills {series.windows:,} window(s), which cover {days:.0f} trading day(s)"
        raise too_little(found, series.days)


def _estimate(series: RealizedSeries, estimator: str, lag: int | None) -> ParameterEstimates:
    if series.J is None and ESTIMATORS[estimator].needs_J:
        raise EstimationError(
            f"The estimator {estimator} needs the number of returns behind each value. State how the series "
            "was made, as in --session 09:30-16:00 --sampling 5min, or use --estimator qmle."
        )
    try:
        estimates = estimate_parameters(
            series.y,
            eps=series.eps,
            J=series.effective_J,
            returns=None if series.returns is None else series.returns / series.return_scale,
            estimator=estimator,
            lag="auto" if lag is None else lag * series.eps,
        )
    except EstimationError as error:
        cause = dominant_window(series) or "As a rule a fit needs a year of intraday prices, or ten of daily."
        raise EstimationError(
            f"No fit to these {series.windows:,} windows ({series.years:.2g} years, at an average volatility "
            f"of {math.sqrt(np.nanmean(series.y)):.1%}): {error} {cause}"
        ) from error
    if mu := estimates.mu:  # rho needed returns of the size of Y; mu needs them as they were
        estimate, se, low, high = (series.return_scale * value for value in (mu.estimate, mu.se, *mu.ci))
        return replace(estimates, mu=Estimate(estimate, se, (low, high)))
    return estimates


def _with_scale_error(estimates: ParameterEstimates, error: float) -> ParameterEstimates:
    """Add the overnight scale's relative error: theta goes as c, gamma as sqrt(c), rho as 1/sqrt(c)."""
    rho = estimates.rho and _widened(estimates.rho, error / 2)
    return replace(
        estimates,
        theta=_widened(estimates.theta, error, positive=True),
        gamma=_widened(estimates.gamma, error / 2, positive=True),
        rho=rho and replace(rho, ci=(max(rho.ci[0], -1.0), min(rho.ci[1], 1.0))),
    )


def _widened(old: Estimate, error: float, positive: bool = False) -> Estimate:
    """The estimate with an independent relative error added, on a log scale if it must stay positive."""
    value, (low, high) = old.estimate, old.ci
    if positive and low > 0:
        below, above = (math.hypot(math.log(end / value), 1.96 * error) for end in old.ci)
        low, high = value * math.exp(-below), value * math.exp(above)
    else:
        below, above = (math.hypot(end - value, 1.96 * error * value) for end in old.ci)
        low, high = value - below, value + above
    return Estimate(value, math.hypot(old.se, error * value), (low, high))
