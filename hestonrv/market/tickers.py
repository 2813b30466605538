"""The same work on every ticker of a table, which is read once."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol, TypeVar

from hestonrv._cores import worker_count
from hestonrv._progress import progress_bar
from hestonrv.errors import DataError, EstimationError, HestonError, HestonWarning
from hestonrv.market.fit_options import FitOptions
from hestonrv.market.fitting import Answer, Work, fit_prices, preview_prices
from hestonrv.market.ledger import Ledger
from hestonrv.market.result import FitResult, Preview, warning_records
from hestonrv.reading import PriceSeries, read_tickers


class Tabular(Answer, Protocol):
    """An answer that can stand beside those for other tickers."""

    def to_dict(self) -> dict[str, Any]:
        """Plain values for JSON."""

    def row(self) -> dict[str, Any]:
        """Its main values, flat, for a table with a row a ticker."""


TabularT = TypeVar("TabularT", bound=Tabular)


@dataclass(frozen=True)
class Failure:
    """Why a ticker has no answer, and the warnings about its data."""

    error: HestonError
    warnings: tuple[HestonWarning, ...] = ()


class Tickers(dict[str, TabularT]):
    """The answer for each ticker that has one. The others are in `failures`, and both are in `rows()`."""

    def __init__(self, outcomes: Mapping[str, TabularT | Failure]) -> None:
        super().__init__({name: each for name, each in outcomes.items() if not isinstance(each, Failure)})
        self.outcomes = dict(outcomes)
        self.failures = {name: each.error for name, each in outcomes.items() if isinstance(each, Failure)}

    def __repr__(self) -> str:
        failed = f"; failed: {', '.join(self.failures)}" if self.failures else ""
        return f"<Tickers: {', '.join(self) or 'none'}{failed}>"

    def rows(self) -> list[dict[str, Any]]:
        """A flat row a ticker, all with the same keys, as for a data frame."""
        values = {name: each.row() for name, each in self.items()}
        blank = dict.fromkeys(key for row in values.values() for key in row)
        return [
            {"ticker": name, **blank, **values.get(name, {})}
            | {"warnings": " | ".join(map(str, each.warnings)) or None, "error": self._reason(name)}
            for name, each in self.outcomes.items()
        ]

    def to_list(self) -> list[dict[str, Any]]:
        """For JSON: each answer's `to_dict()`, after its `ticker` and its `error` or None."""
        return [
            {"ticker": name, "error": self._reason(name)}
            | (self[name].to_dict() if name in self else {})
            | {"warnings": warning_records(each.warnings)}
            for name, each in self.outcomes.items()
        ]

    def _reason(self, name: str) -> str | None:
        return str(self.failures[name]) if name in self.failures else None


def fit_each_ticker(
    source: Any, *, workers: int | None = None, progress: bool = False, **keywords: Any
) -> Tickers[FitResult]:
    """Fit every ticker of a long or wide table, or of a folder, which is read once.

    Parameters
    ----------
    source, keywords : as for `fit`.
    workers : the number of threads; by default, one for each core.
    progress : whether to show a bar on standard error.

    Returns
    -------
    A dict from ticker to `FitResult`. Its `failures` hold the error of each ticker that has no fit, and its
    `rows()` make a table of both. Warnings stay in each result, and are not issued.
    """
    options = FitOptions.of(**keywords)
    return each_ticker(read_tickers(source, options.reading), partial(fit_prices, options), workers, progress)


def preview_each_ticker(source: Any, workers: int | None, **keywords: Any) -> Tickers[Preview]:
    """What `fit_each_ticker` would make of each ticker. Estimates nothing."""
    options = FitOptions.of(**keywords)
    return each_ticker(
        read_tickers(source, options.reading), partial(preview_prices, options), workers, False
    )


def each_ticker(
    tickers: Mapping[str, PriceSeries | DataError], work: Work[TabularT], workers: int | None, progress: bool
) -> Tickers[TabularT]:
    """Do the work on threads, which the compiled filters leave free to use every core."""
    pool = ThreadPoolExecutor(worker_count(workers))
    try:
        futures = {ticker: pool.submit(_attempt, prices, work) for ticker, prices in tickers.items()}
        with progress_bar(f"{len(futures):,} tickers", len(futures), progress) as bar:
            for future in as_completed(futures.values()):
                future.result()
                bar.update()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    return Tickers({ticker: future.result() for ticker, future in futures.items()})


def _attempt(prices: PriceSeries | DataError, work: Work[TabularT]) -> TabularT | Failure:
    if isinstance(prices, DataError):
        return Failure(prices)
    ledger = Ledger(list(prices.guesses))
    try:
        return work(prices, ledger)
    except HestonError as error:
        return Failure(error, tuple(ledger.warnings))
    except Exception as error:  # a fault of ours on one odd series must not cost the others their answers
        fault = EstimationError(f"an unexpected {type(error).__name__}: {error}")
        fault.__cause__ = error
        return Failure(fault, tuple(ledger.warnings))
