"""Prices in, Heston parameters out."""

import math
import warnings
from dataclasses import fields, replace
from typing import Any

import numpy as np

from hestonrv._validation import check_choice, count
from hestonrv.errors import EstimationError, HestonError
from hestonrv.estimators import ESTIMATORS, Estimate, ParameterEstimates, estimate_parameters, filter_variance
from hestonrv.market.checks.estimates import dominant_window, model_warnings
from hestonrv.market.exceptions import TooLittleDataError
from hestonrv.market.ledger import Ledger
from hestonrv.market.options import Measure, Options, Overnight, Stamps, Units
from hestonrv.market.prepare.pipeline import realize
from hestonrv.market.prepare.realized import RealizedSeries
from hestonrv.market.prepare.windows import FEWEST_DAYS, FEWEST_WINDOWS, too_little
from hestonrv.market.result import FitResult, Reading
from hestonrv.reading import PriceSeries, ReadOptions, read_prices

PRICE_ESTIMATORS = tuple(name for name, method in ESTIMATORS.items() if not method.observes_v)


def fit(
    source: Any,
    *,
    session: str | None = None,
    timezone: str | None = None,
    stamped_in: str | None = None,
    stamps: Stamps | None = None,
    days_per_year: float | None = None,
    sampling: str | None = None,
    window: str | None = None,
    overnight: Overnight | None = None,
    measure: Measure = "rv",
    clean: bool = True,
    realized: str | None = None,
    units: Units | None = None,
    estimator: str = "qmle",
    lag: int | None = None,
    **layout: Any,
) -> FitResult:
    """Fit the Heston model to prices. Whatever is None is worked out, and shown in the result's `guesses`.

    source: a file, a folder, a list of files, a pandas or polars object, or a pair (times, prices).
    session: the hours to use, such as "09:30-16:00" or "18:00-17:00", or "24/5" or "24/7".
    timezone: the IANA zone of the session's clock. Stamps that have a zone are converted to it; those that
        have none are taken to be in it, unless `stamped_in` names the zone they were written in.
    stamps: whether a bar is stamped at its "start" or its "end".
    days_per_year: trading days in a year; 252 for weekdays and 365 for 24/7.
    sampling: the time between sampled prices, such as "1min"; five minutes, or the data's spacing if coarser.
    window: the length of a window, such as "1h" or "5d"; one session, or five daily returns.
    overnight: "scale" brings the variance to whole days; "drop" leaves it within sessions. Prices are
        scaled by default, and a ready series is taken as it is.
    measure: plain "rv", jump-robust "bipower" or noise-robust "kernel".
    clean: whether to remove bad prints and splits.
    realized: the column of a ready daily series to fit, in `units`, instead of computing one from prices.
    estimator: "qmle", "qmle_pinned", "corrected" or "paper". The last two take a `lag`, in windows.
    layout: overrides of the guesses about a file, named as the command's flags, such as `price_column`.

    Issues a HestonWarning for each reason to doubt the fit. Raises DataError if the prices cannot be read or
    are too few, and EstimationError if they admit no estimate.
    """
    options = Options(
        session,
        timezone,
        stamped_in,
        stamps,
        days_per_year,
        sampling,
        window,
        _overnight(overnight, realized),
        measure,
        clean,
        units,
    )
    _check_estimator(estimator, lag)
    prices, ledger = _read(source, {"realized": realized, **layout})
    series, signature = realize(prices, options, ledger)
    _check_enough(series)
    estimates = _with_scale_error(_estimate(series, estimator, lag), series.scale_se / series.scale)
    doubts = (
        *ledger.warnings,
        *model_warnings(series, estimates, None if measure == "kernel" else signature),
    )
    for warning in doubts:
        warnings.warn(warning, stacklevel=2)
    return FitResult(
        **vars(_reading(prices, series.windows, ledger)),
        **vars(estimates),
        measure=realized or measure,
        overnight=options.overnight,
        realized=series,
        filtered=filter_variance(series.y, estimates, eps=series.eps, J=series.effective_J),
        signature=signature,
        warnings=doubts,
    )


def preview(source: Any, *, estimator: str = "qmle", lag: int | None = None, **keywords: Any) -> Reading:
    """What `fit` would make of the source, with the same keywords, however short it is. Estimates nothing."""
    keywords["overnight"] = _overnight(keywords.get("overnight"), keywords.get("realized"))
    options = Options(**{f.name: keywords.pop(f.name) for f in fields(Options) if f.name in keywords})
    _check_estimator(estimator, lag)
    prices, ledger = _read(source, keywords)
    try:
        windows = realize(prices, options, ledger)[0].windows
    except TooLittleDataError:
        windows = 0
    return _reading(prices, windows, ledger)


def _overnight(stated: Overnight | None, realized: str | None) -> Overnight:
    return stated or ("drop" if realized else "scale")


def _check_estimator(estimator: str, lag: int | None) -> None:
    check_choice("--estimator", estimator, PRICE_ESTIMATORS)
    if lag is not None and count("--lag", lag) and not ESTIMATORS[estimator].uses_lag:
        raise HestonError(
            f"The estimator {estimator} uses no lag. Leave --lag out, or add --estimator corrected."
        )


def _read(source: Any, layout: dict[str, Any]) -> tuple[PriceSeries, Ledger]:
    known = [field.name for field in fields(ReadOptions)]
    if unknown := sorted(layout.keys() - set(known)):
        raise TypeError(
            f"fit() has no keyword {unknown[0]!r}. Those for a file's layout are {', '.join(known)}."
        )
    prices = read_prices(source, ReadOptions(**layout))
    return prices, Ledger(list(prices.guesses))


def _reading(prices: PriceSeries, windows: int, ledger: Ledger) -> Reading:
    return Reading(
        {**prices.describe(), "windows": windows}, tuple(ledger.guesses), ledger.counts, prices.notes
    )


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
