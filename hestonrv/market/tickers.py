"""The same work on every ticker of a table, which is read once."""

import os
import sys
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass

from tqdm import tqdm

from hestonrv._validation import count
from hestonrv.errors import DataError, HestonError, HestonWarning
from hestonrv.market.fitting import AnswerT, Work
from hestonrv.market.ledger import Ledger
from hestonrv.reading import PriceSeries


@dataclass(frozen=True)
class Failure:
    """Why a ticker has no answer, and the warnings about its data."""

    error: HestonError
    warnings: tuple[HestonWarning, ...] = ()


def each_ticker(
    tickers: Mapping[str, PriceSeries | DataError], work: Work[AnswerT], workers: int | None, progress: bool
) -> dict[str, AnswerT | Failure]:
    """Each ticker's answer or failure, in the order given. Warnings are kept with them, and not issued."""
    pool = ThreadPoolExecutor(os.cpu_count() if workers is None else count("workers", workers))
    try:
        futures = {ticker: pool.submit(_attempt, prices, work) for ticker, prices in tickers.items()}
        for future in tqdm(
            as_completed(futures.values()),
            total=len(futures),
            unit="ticker",
            mininterval=0.2 if sys.stderr.isatty() else 10,
            disable=not progress,
        ):
            future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    return {ticker: future.result() for ticker, future in futures.items()}


def _attempt(prices: PriceSeries | DataError, work: Work[AnswerT]) -> AnswerT | Failure:
    if isinstance(prices, DataError):
        return Failure(prices)
    ledger = Ledger(list(prices.guesses))
    try:
        return work(prices, ledger)
    except HestonError as error:
        return Failure(error, tuple(ledger.warnings))
