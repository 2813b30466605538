"""The price of each row, from the columns that were read: a mid, a close or its adjusted twin."""

import numpy as np
import polars as pl

from hestonrv._arrays import Floats
from hestonrv.reading.columns.value_patterns import log_steps
from hestonrv.reading.columns.vocabulary import BAR_ROLES

SPLIT_STEP = 0.15  # in log(adjusted / close): no ordinary dividend makes one as large
_SAME_BUT_FOR_SIGN = 0.25  # in logs, across a change of sign; codes such as -1 and -999 are further off
_STEPS_FROM_ZERO = 5  # usual steps. A series that really passes zero changes its sign within one of it.


def mid(bid: Floats, ask: Floats, notes: list[str]) -> Floats:
    """A blank side has not changed. A side of zero is no quote, and gives no mid."""
    one_sided = np.isnan(bid) != np.isnan(ask)
    if count := np.count_nonzero(one_sided):
        notes.append(f"quotes with one side blank keep that side from the quote before: {count:,}")
        bid, ask = (
            np.where(one_sided, pl.Series(side, nan_to_null=True).forward_fill().to_numpy(), side)
            for side in (bid, ask)
        )
    price = (bid + ask) / 2
    no_quote = (bid <= 0) | (ask <= 0)
    price[no_quote] = np.minimum(bid[no_quote], ask[no_quote])
    return price


def drop_marking_signs(values: dict[str, np.ndarray], name: str, notes: list[str]) -> None:
    """CRSP puts a minus before the quotes' midpoint on a day without trades. Only the sign then jumps."""
    if not (marked := np.count_nonzero(values["price"] < 0)):
        return
    price = values["price"][np.abs(values["price"]) > 0]
    size, flips = np.abs(price), np.flatnonzero(np.diff(np.sign(price)))
    if len(flips):
        runs_on = np.median(log_steps(size)[flips]) <= _SAME_BUT_FOR_SIGN
        marks = runs_on and np.median(size[flips]) > _STEPS_FROM_ZERO * np.median(np.abs(np.diff(size)))
    else:  # all are negative, and only the name tells them from a spread
        marks = name.casefold() == "prc"
    if marks:
        notes.append(
            f"a minus sign was taken to mark a midpoint of quotes, as in CRSP, and dropped: {marked:,}"
        )
        for role in values.keys() & {"price", *BAR_ROLES}:
            values[role] = np.abs(values[role])


def adjusted_by_returns(price: Floats, returns: Floats) -> Floats | None:
    """The prices without the splits that their own returns show, if they show any.

    Returns that agree throughout may have been computed from these very prices, and prove nothing.
    """
    rows = np.flatnonzero(price > 0)
    with np.errstate(invalid="ignore", divide="ignore"):
        seen, true = np.diff(np.log(price[rows])), np.log1p(returns[rows[1:]])
    splits = (np.abs(seen - true) > SPLIT_STEP) & (np.abs(true) < np.abs(seen)) & (np.diff(rows) == 1)
    if not splits.any():
        return None
    steps = np.zeros_like(price)
    steps[rows[1:][splits]] = (seen - true)[splits]
    return price * np.exp(steps.sum() - np.cumsum(steps))


def adjust_across_splits(values: dict[str, np.ndarray], close_is_stated: bool) -> bool:
    """Take the adjusted close for the price if it shows a split, and say whether it was taken."""
    adjusted, close = values["adjusted"], values["price"]
    factor = adjusted / np.where(close > 0, close, np.nan)
    split = bool((log_steps(factor) > SPLIT_STEP).any())
    if split and close_is_stated:
        del values["adjusted"]
        return False
    values["unadjusted"] = close
    if split:
        values |= {role: values[role] * factor for role in values.keys() & set(BAR_ROLES)}
        values["price"] = adjusted
    return split
