"""Prices in, parameters out, in four steps that each take the result of the one before.

check(estimate(prepare(read(source, options), options, ledger), options))
"""

import warnings
from collections.abc import Callable, Iterable
from typing import Any, Protocol, TypeAlias, TypeVar

from hestonrv.errors import HestonError, HestonWarning
from hestonrv.market.checks.estimates import model_warnings
from hestonrv.market.estimating import estimate
from hestonrv.market.exceptions import TooLittleDataError
from hestonrv.market.fit_options import FitOptions
from hestonrv.market.fitted import Fitted, Reading, Sample
from hestonrv.market.ledger import Ledger
from hestonrv.market.options import Measure, Overnight, Stamps, Units
from hestonrv.market.prepare.pipeline import realize
from hestonrv.market.result import FitResult, Preview
from hestonrv.reading import PriceSeries, read_prices


class Answer(Protocol):
    """What is made of one series, such as a fit or a forecast."""

    @property
    def warnings(self) -> tuple[HestonWarning, ...]: ...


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
        **layout,
    )
    return answer(
        read(source, options),
        lambda prices, ledger: check(estimate(prepare(prices, options, ledger), options)),
    )


def preview(source: Any, **keywords: Any) -> Preview:
    """What `fit` would make of the source, with the same keywords, however short it is. Estimates nothing."""
    options = FitOptions.of(**keywords)

    def look(prices: PriceSeries, ledger: Ledger) -> Preview:
        try:
            windows = prepare(prices, options, ledger).realized.windows
        except TooLittleDataError:
            windows = 0
        return Preview(**vars(_reading(prices, windows, ledger)), warnings=tuple(ledger.warnings))

    return answer(read(source, options), look)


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
    series, signature = realize(prices, options.preparing, ledger)
    return Sample(
        **vars(_reading(prices, series.windows, ledger)),
        measure=options.reading.realized or options.preparing.measure,
        overnight=options.preparing.overnight,
        realized=series,
        signature=signature,
        warnings=tuple(ledger.warnings),
    )


def check(fitted: Fitted) -> FitResult:
    """The last step: the fit, with every reason to doubt it."""
    signature = None if fitted.measure == "kernel" else fitted.signature
    doubts = (*fitted.warnings, *model_warnings(fitted.realized, fitted, signature))
    return FitResult(**vars(fitted) | {"warnings": doubts})


def _reading(prices: PriceSeries, windows: int, ledger: Ledger) -> Reading:
    data = {**prices.describe(), "windows": windows}
    return Reading(data, tuple(ledger.guesses), dict(ledger.counts), prices.notes)


def _issue(doubts: Iterable[HestonWarning]) -> None:
    for warning in doubts:
        warnings.warn(warning, stacklevel=4)  # at the line that called `fit`, which called `answer`
