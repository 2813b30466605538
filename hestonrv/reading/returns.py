"""Returns in place of prices: their units, and the index that they compound to."""

import re
from dataclasses import replace

import numpy as np

from hestonrv._arrays import Floats
from hestonrv._durations import DAY
from hestonrv.errors import DataError
from hestonrv.reading.columns.vocabulary import words
from hestonrv.reading.series import Guess, PriceSeries

_MISSING_CODES = (-99.99, -999, -999.99, -9999, -99, -88, -77, -66, -55, -44)  # French's, and CRSP's
_DIVISORS = {"percent": 100, "log-percent": 100, "basis-points": 10_000}
_FIRST_LEVEL = 100.0
_PERCENT_NAME = re.compile(r"%|\b(percent|perc|percentage)\b")
# A year's volatility, with the values taken for decimals. Few assets are above 150% or below 4%.
_WILDEST_DECIMAL, _QUIETEST_PERCENT = 1.5, 4.0
_WILDEST_PERCENT = 1000.0  # 1000% in percent: beyond it they are basis points, or money
_FEWEST_FALLS, _TELLING_RETURNS = 0.1, 20  # a smaller share of falls among so many moves: a price, or a rate
_GROSS_WITHIN = 0.05  # of 1, for the median of gross returns
_LARGEST_LOG_LEVEL = 600  # exp() overflows soon after


def compounded(series: PriceSeries, units: str | None, percent_signs: bool) -> PriceSeries:
    """The series with its returns, which stand in `price`, replaced by an index that starts from 100.

    A row without a return has no price, and a row that repeats a time does not count twice.
    """
    where = f"{series.name}: column {series.price_column!r}"
    notes, guesses = [*series.notes], [*series.guesses]
    coded = np.isin(series.price.astype(np.float32), np.array(_MISSING_CODES, np.float32))
    if coded.any():
        example = series.price[coded.argmax()]
        notes.append(f"returns such as {example:g} were taken for codes of missing values: {coded.sum():,}")
    present = np.isfinite(series.price) & ~coded
    if not present.any():
        raise DataError(f"{where} holds only codes of missing values. Name another with --returns.")
    time = series.time[present]
    present[present] = np.append(time[1:] != time[:-1], True)
    returns = series.price[present]
    if units is None:
        years = _years(series.time[present])
        units, evidence = _units_of(returns, years, str(series.price_column), percent_signs, where)
        guesses.append(Guess("returns", f"{units} ({evidence})", "--return-units"))
    returns = returns / _DIVISORS.get(units, 1) - (units == "gross")
    if "log" not in units and (returns < -1).any():
        day = series.time[present][returns.argmin()].astype("M8[D]")
        raise DataError(
            f"{where} loses over 100% on {day}, in {units} units. Check --return-units and that row."
        )
    with np.errstate(divide="ignore"):  # after a total loss the index is zero
        level = np.cumsum(returns if "log" in units else np.log1p(returns))
    if np.abs(level[np.isfinite(level)]).max(initial=0) > _LARGEST_LOG_LEVEL:
        raise DataError(f"{where} compounds past all bounds in {units} units. Check --return-units.")
    price = np.full(len(present), np.nan)
    price[present] = _FIRST_LEVEL * np.exp(level)
    return replace(series, price=price, guesses=tuple(guesses), notes=tuple(notes))


def _years(time: np.ndarray) -> float:
    """The time that the returns cover, the first one's included. A single one is a day's."""
    span = float((time[-1] - time[0]).astype(np.int64))
    return (span * len(time) / (len(time) - 1) if span else DAY) / (365.25 * DAY)


def _units_of(returns: Floats, years: float, name: str, percent_signs: bool, where: str) -> tuple[str, str]:
    """The units, and the evidence for them."""
    name = " ".join(words(name)) + " %" * ("%" in name)
    log = bool(re.search(r"\b(log|ln)(ret\w*)?\b", name))
    decimal, percent = ("log", "log-percent") if log else ("decimal", "percent")
    if re.search(r"\b(bps|basis points)\b", name):
        return "basis-points", "by their name"
    if abs(np.median(returns) - 1) < _GROSS_WITHIN and returns.min() >= 0:
        return "gross", "they scatter about 1"
    volatility = float(np.sqrt(returns @ returns / years))
    moves = np.count_nonzero(returns)
    seldom_falls = moves > _TELLING_RETURNS and np.sum(returns < 0) < _FEWEST_FALLS * moves
    if seldom_falls or volatility > _WILDEST_PERCENT:
        raise DataError(
            f"{where} does not look like returns: it runs from {returns.min():g} to {returns.max():g}. If it "
            "holds prices, name it with --price-column instead; if it does hold returns, give --return-units."
        )
    if percent_signs:
        return percent, "by their signs"
    # A name such as "return %" often stands over a spreadsheet's cells, which hold decimals.
    named = _PERCENT_NAME.search(name) and volatility > _WILDEST_DECIMAL
    if named or volatility > _QUIETEST_PERCENT or (returns.min() < -1 and not log):
        return percent, f"a volatility of {volatility / 100:.1%} a year"
    if volatility < _WILDEST_DECIMAL:
        return decimal, f"a volatility of {volatility:.1%} a year"
    raise DataError(
        f"{where} may be in either unit. Give --return-units {decimal} for a volatility of {volatility:.0%} "
        f"a year, or --return-units {percent} for {volatility / 100:.1%}."
    )
