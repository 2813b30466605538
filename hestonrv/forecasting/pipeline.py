"""Prices in, forecasts out. They are read and prepared as for a fit."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from hestonrv._progress import progress_bar
from hestonrv.forecasting import remarks
from hestonrv.forecasting.backtest import Backtest, start_for, walk_forward
from hestonrv.forecasting.history import History
from hestonrv.forecasting.models import FORECASTERS, RICH, SIMPLE, Fits
from hestonrv.forecasting.options import FIRST_FIT, HORIZONS, REFIT, ForecastOptions
from hestonrv.forecasting.outlook import outlooks
from hestonrv.forecasting.result import ForecastResult
from hestonrv.market import fitting
from hestonrv.market.estimating import observations
from hestonrv.market.ledger import Ledger
from hestonrv.market.prepare.pipeline import apply, learn_from_first
from hestonrv.market.prepare.realized import RealizedSeries
from hestonrv.market.prepare.windows import check_enough
from hestonrv.market.tickers import Tickers, each_ticker
from hestonrv.reading import PriceSeries, read_tickers

_CURVE_POINTS = 30


def forecast(
    source: Any,
    *,
    horizon: int | Iterable[int] = HORIZONS,
    model: str | None = None,
    backtest: bool = False,
    first: int = FIRST_FIT,
    refit: int = REFIT,
    progress: bool = False,
    **keywords: Any,
) -> ForecastResult:
    """Forecast the mean variance over the next windows, with 50% and 90% bands.

    Parameters
    ----------
    source, keywords : as for `fit`. Daily closes are taken one return to a window, and `estimator` and
        `lag` have no effect.
    horizon : one number of windows, or several.
    model : "heston", "two-factor" or "bates". By default the second if the data warrant it, else the first.
    backtest : whether to walk forward through the series too, beside HAR regressions.
    first, refit : the windows in the backtest's first fit, and those between two fits.
    progress : whether to show the backtest's progress on standard error.

    Returns
    -------
    A `ForecastResult`. A HestonWarning is issued for each reason to doubt the data, and a DataError raised
    if they cannot be read or are too few.
    """
    options = ForecastOptions.of(
        horizon=horizon, model=model, backtest=backtest, first=first, refit=refit, **keywords
    )
    return fitting.answer(fitting.read(source, options.fit), partial(_forecast, options, progress=progress))


def forecast_each_ticker(
    source: Any, *, workers: int | None = None, progress: bool = False, **keywords: Any
) -> Tickers[ForecastResult]:
    """Forecast every ticker of a long or wide table, or of a folder, which is read once.

    Parameters
    ----------
    source, keywords : as for `forecast`.
    workers : the number of threads; by default, one for each core.
    progress : whether to show a bar on standard error.

    Returns
    -------
    A dict from ticker to `ForecastResult`, with `failures` and `rows()` as from `fit_each_ticker`.
    """
    options = ForecastOptions.of(**keywords)
    tickers = read_tickers(source, options.fit.reading)
    return each_ticker(tickers, partial(_forecast, options), workers, progress)


def _forecast(
    options: ForecastOptions, prices: PriceSeries, ledger: Ledger, progress: bool = False
) -> ForecastResult:
    sample = fitting.prepare(prices, options.fit, ledger)
    series, horizons = sample.realized, options.horizons
    check_enough(series, sample.signature.step if sample.signature else None, sample.measure)
    history = _history(series)
    fits = Fits(history)
    warranted = None if options.model else fits.support()
    model = options.model or (RICH if warranted else SIMPLE)
    forecaster = FORECASTERS[model](fits)
    between = np.linspace(1, horizons[-1], _CURVE_POINTS).round().astype(int).tolist()
    curve = outlooks(forecaster, history, sorted({*between, *horizons}))
    forecasts = {each.horizon: each for each in curve if each.horizon in horizons}
    said = [
        *remarks.about_unused(options.unused),
        *remarks.about_nights(sample),
        *remarks.about_bands(list(forecasts.values()), history),
    ]
    backtest = None
    if options.backtest:
        first = start_for(len(history), options.first, horizons[-1])
        backtest = _backtest(options, prices, first, progress)
        said += remarks.about_start(series.windows, options.first, first, backtest.first)
    fitted, tuned = forecaster.parameters(history)
    return ForecastResult(
        sample.data,
        sample.guesses,
        sample.counts,
        sample.notes,
        realized=series,
        measure=sample.measure,
        overnight=sample.overnight,
        model=model,
        exact=forecaster.exact,
        warranted=warranted,
        fitted=fitted,
        tuned=tuned,
        forecasts=forecasts,
        curve=tuple(curve),
        backtest=backtest,
        remarks=tuple(said),
        warnings=(
            *sample.warnings,
            *forecaster.doubts,
            *remarks.doubts(series, forecaster.unexplained(history)),
        ),
    )


def _backtest(options: ForecastOptions, prices: PriceSeries, first: int, progress: bool) -> Backtest:
    """The prices are prepared afresh, with what the first windows alone can tell of sessions and nights."""
    settings = learn_from_first(prices, first, options.fit.preparing_for(prices), Ledger())
    prepared = apply(prices, settings, Ledger())
    series, first = prepared.series, max(first, prepared.learnt)
    with progress_bar("backtest", 1, progress) as bar:
        return walk_forward(
            _history(series),
            series.time,
            options.horizons,
            first,
            options.refit,
            lambda done: bar.update(done - bar.n),
        )


def _history(series: RealizedSeries) -> History:
    return History(observations(series), series.days)
