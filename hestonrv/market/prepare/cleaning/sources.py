"""Rows of several sources in one series: venues side by side, and contracts one after another."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hestonrv._arrays import Floats, Ints, distinct, last_of_each
from hestonrv._durations import DAY, MINUTE
from hestonrv.market.ledger import Ledger, Step
from hestonrv.market.settings import Settings
from hestonrv.reading import PriceSeries

_STEP = 5 * MINUTE  # the usual sampling, against whose variance a venue's errors are held
_TOLERATED = 0.025  # of that variance: errors so large add twice as much, 5%, to Y
_MAJOR = 0.2  # of the busiest venue's rows, for a venue to serve as the market
_FAR_SCORE = 4.0  # standard errors
_FEWEST_QUOTES = 30
_NIGHTS = 0.95  # the quantile of squared returns above which are the nights


def near_the_market(prices: PriceSeries, settings: Settings, ledger: Ledger) -> PriceSeries:
    """The prices without those of venues far from the rest. Symbols that alternate count as venues."""
    if settings.keep("symbols alternate", lambda: _alternate(prices)):
        prices = replace(prices, venue=prices.symbol, venues=prices.symbols, symbol=None)
    codes, names = prices.venue, prices.venues
    wanted = settings.cleans("far_quotes")
    far = settings.keep(
        "far venues", lambda: _far(prices, codes, names) if wanted and codes is not None else []
    )
    if codes is None or not far:
        return prices
    dropped = np.isin(codes, [names.index(name) for name in far])
    text = (
        f"The rows come from {len(names)} venues, and those of {', '.join(far)} are far from the market. "
        f"Their {dropped.sum():,} rows were dropped."
    )
    ledger.record(Step("far_quotes", text, share=float(dropped.mean())), dropped.sum())
    return prices.take(~dropped)


def roll_factors(symbol: Ints, opens: Floats | None, closes: Floats, ledger: Ledger) -> tuple[Ints, Floats]:
    """The first row of each new contract, and for each row the factor that joins the contracts up."""
    rolls = np.flatnonzero(symbol[1:] != symbol[:-1]) + 1
    first = closes[rolls] if opens is None else np.where(opens[rolls] > 0, opens[rolls], closes[rolls])
    factors = np.ones(len(closes))
    factors[rolls] = closes[rolls - 1] / first
    text = f"The symbol changes {len(rolls):,} times. The jump from one contract to the next was left out."
    ledger.record(Step("rolls", text, squares=float(np.sum(np.log(factors[rolls]) ** 2))), len(rolls))
    return rolls.astype(np.int64), np.cumprod(factors, dtype=np.float64)


def _alternate(prices: PriceSeries) -> bool:
    if prices.symbol is None:
        return False
    time = prices.time.view(np.int64)
    return bool(np.count_nonzero(np.diff(prices.symbol[last_of_each(time)])) > len(distinct(time // DAY)))


def _far(prices: PriceSeries, codes: NDArray[np.int32], names: tuple[str, ...]) -> list[str]:
    """The venues whose prices err by much more than those of the market: the busiest of the calm venues."""
    priced = (prices.price > 0) & np.isfinite(prices.price)
    time, log_price, codes = prices.time.view(np.int64)[priced], np.log(prices.price[priced]), codes[priced]
    counts = np.bincount(codes, minlength=len(names))
    rows = {
        code: np.flatnonzero(codes == code) for code in np.argsort(-counts) if counts[code] >= _FEWEST_QUOTES
    }
    own = {
        code: max(_errors(log_price, at[1:-1], at[:-2], at[2:]).mean(), 0)
        for code, at in rows.items()
        if len(at) >= _MAJOR * counts.max()
    }
    if not own:
        return []
    calmest = rows[min(own, key=own.__getitem__)]
    squares = np.diff(log_price[calmest[last_of_each(time[calmest] // _STEP)]]) ** 2
    if not len(squares):
        return []
    limit = 2 * min(own.values()) + _TOLERATED * squares[squares <= np.quantile(squares, _NIGHTS)].mean()
    market = rows.pop(next(code for code in own if own[code] <= limit))
    far = []
    for code, at in rows.items():
        after = np.searchsorted(market, at).clip(1, len(market) - 1)
        errors = _errors(log_price, at, market[after - 1], market[after])
        if errors.mean() > max(limit, _FAR_SCORE * errors.std() / np.sqrt(len(errors))):
            far.append(names[code])
    return far


def _errors(log_price: Floats, rows: Ints, before: Ints, after: Ints) -> Floats:
    """Unbiased estimates of these prices' squared errors, as the true moves on each side are unrelated."""
    return (log_price[rows] - log_price[before]) * (log_price[rows] - log_price[after])
