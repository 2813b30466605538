"""Prices in, parameters out, in four steps that each take the result of the one before.

check(estimate(prepare(read(source, options), options, ledger), options))
"""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, Protocol, TypeAlias, TypeVar

from hestonrv.errors import HestonError, HestonWarning
from hestonrv.market.checks.estimates import fit_warnings
from hestonrv.market.checks.prices import data_warnings
from hestonrv.market.checks.volatility_index import volatility_index
from hestonrv.market.estimating import estimate
from hestonrv.market.exceptions import TooLittleDataError
from hestonrv.market.fit_options import DEFAULT_ESTIMATOR, DEFAULT_MEASURE, FitOptions
from hestonrv.market.fitted import Fitted, Reading, Sample
from hestonrv.market.ledger import Ledger
from hestonrv.market.options import Overnight, Stamps, Units
from hestonrv.market.prepare import pipeline
from hestonrv.market.result import FitResult, Preview
from hestonrv.reading import PriceSeries, read_prices


class Answer(Protocol):
    """What is made of one series, such as a fit or a forecast."""

    @property
    def warnings(self) -> tuple[HestonWarning, ...]:
        """The reasons to doubt it."""


AnswerT = TypeVar("AnswerT", bound=Answer)
Work: TypeAlias = Callable[[PriceSeries, Ledger], AnswerT]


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
    measure: str = DEFAULT_MEASURE,
    clean: bool = True,
    realized: str | None = None,
    units: Units | None = None,
    estimator: str = DEFAULT_ESTIMATOR,
    lag: int | None = None,
    model: str | None = None,
    progress: bool = False,
    **layout: Any,
) -> FitResult:
    """Fit the Heston model, or an extension of it, to prices.

    Whatever is None is worked out, and shown in the result's `guesses`.

    Parameters
    ----------
    source : a file, a folder, a list of files, a pandas or polars object, or a pair (times, prices).
    session : the hours to use, such as "09:30-16:00" or "18:00-17:00", or "24/5" or "24/7".
    timezone, stamped_in : the IANA zone of the session's clock. Stamps that have a zone are converted to it;
        those that have none are taken to be in it, unless `stamped_in` names the zone they were written in.
    stamps : whether a bar is stamped at its "start" or its "end".
    days_per_year : trading days in a year; 252 for weekdays and 365 for 24/7.
    sampling : the time between sampled prices, such as "1min"; five minutes, or the data's own if coarser.
    window : the length of a window, such as "1h" or "5d"; one session, or five daily returns (one for "mle").
    overnight : "scale" brings the variance to whole days; "drop" leaves it within sessions. Prices are
        scaled by default, and a ready series is taken as it is.
    measure : plain "rv"; "bipower" or "truncated" against jumps; "kernel" or "preaveraged" against noise.
        For "bates" on intraday prices the default is "truncated".
    clean : whether to remove bad prints and splits, and mend flawed prices.
    realized, units : the column of a ready daily series to fit, instead of computing one from prices.
    estimator, lag : "mle", "qmle", "qmle_pinned", "corrected" or "paper". The last two take a lag in windows.
    model : "heston", "bates" or "two-factor". Stating one implies "mle", unless an estimator is given.
    progress : whether a long fit shows a bar on standard error.
    layout : the flags for reading a file, such as `price_column`, `returns`, `sheet`, `start` and `end`.

    Returns
    -------
    FitResult : each reason to doubt it is also issued as a HestonWarning.

    Raises
    ------
    DataError : if the prices cannot be read or are too few.
    EstimationError : if they admit no estimate.
    """
    options = FitOptions.of(
        session=session,
        timezone=timezone,
        stamped_in=stamped_in,
        stamps=stamps,
        days_per_year=days_per_year,
        sampling=sampling,
        window=window,
        overnight=overnight,
        measure=measure,
        clean=clean,
        realized=realized,
        units=units,
        estimator=estimator,
        lag=lag,
        model=model,
        **layout,
    )
    return answer(read(source, options), partial(fit_prices, options, progress=progress))


def preview(source: Any, **keywords: Any) -> Preview:
    """What `fit` would make of the source, with the same keywords, however short it is. Estimates nothing."""
    options = FitOptions.of(**keywords)
    return answer(read(source, options), partial(preview_prices, options))


def fit_prices(options: FitOptions, prices: PriceSeries, ledger: Ledger, progress: bool = False) -> FitResult:
    """The steps that follow reading."""
    return check(estimate(prepare(prices, options, ledger), options, progress))


def preview_prices(options: FitOptions, prices: PriceSeries, ledger: Ledger) -> Preview:
    """The same without the estimates, so that too little data is no error."""
    try:
        windows = prepare(prices, options, ledger).realized.windows
    except TooLittleDataError:
        windows = 0
    return Preview(**vars(_reading(prices, windows, ledger)), warnings=tuple(ledger.warnings))


def answer(prices: PriceSeries, work: Work[AnswerT]) -> AnswerT:
    """Do the work, and issue its warnings. If it fails, those about the data may say why: issue them too."""
    ledger = Ledger(list(prices.guesses))
    try:
        result = work(prices, ledger)
    except HestonError:
        _issue(ledger.warnings)
        raise
    _issue(result.warnings)
    return result


def read(source: Any, options: FitOptions) -> PriceSeries:
    """The first step: the prices of a source, in order of time."""
    return read_prices(source, options.reading)


def prepare(prices: PriceSeries, options: FitOptions, ledger: Ledger) -> Sample:
    """The second step: Y and the returns of each window. What it guesses and doubts goes in the ledger."""
    ledger.warnings += filter(None, [volatility_index(prices)])
    preparing = options.preparing_for(prices)
    prepared = pipeline.prepare(prices, preparing, ledger)
    series, signature = prepared.series, prepared.signature
    ledger.warnings += data_warnings(prices, series, signature)
    return Sample(
        **vars(_reading(prices, series.windows, ledger)),
        measure=options.reading.realized or str(preparing.measure),
        overnight=preparing.overnight,
        realized=series,
        signature=signature,
        warnings=tuple(ledger.warnings),
    )


def check(fitted: Fitted) -> FitResult:
    """The last step: the fit, with every reason to doubt it."""
    return replace(FitResult(**vars(fitted)), warnings=(*fitted.warnings, *fit_warnings(fitted)))


def _reading(prices: PriceSeries, windows: int, ledger: Ledger) -> Reading:
    data = {**prices.describe(), "windows": windows}
    return Reading(data, tuple(ledger.guesses), dict(ledger.counts), prices.notes)


def _issue(doubts: Iterable[HestonWarning]) -> None:
    for warning in doubts:
        warnings.warn(warning, stacklevel=4)  # at the line that called `fit`, which called `answer`
