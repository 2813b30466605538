"""Grouping returns into windows: what intraday and daily prices have in common."""

import math

import numpy as np

from hestonrv._arrays import Floats, Ints
from hestonrv._durations import DAY
from hestonrv.errors import DataError
from hestonrv.market.exceptions import TooLittleDataError
from hestonrv.market.ledger import Ledger
from hestonrv.market.options import Options
from hestonrv.measures import MEASURES, WindowedReturns

FEWEST_WINDOWS = 50
FEWEST_DAYS = 20
LEAST_COVERAGE = 0.39  # of a window; two days of five pass, and so does a half day
_FEWEST_RETURNS = 5  # in a window whose length is left to us


def too_little(found: str, days_a_window: float = 1) -> TooLittleDataError:
    """The refusal, with the trading days that windows of this length call for."""
    days = max(math.ceil(FEWEST_WINDOWS * days_a_window), FEWEST_DAYS)
    return TooLittleDataError(
        f"Too little data: {found}. A fit needs at least {FEWEST_WINDOWS} windows and {days} trading days, "
        "and a good one needs years. Give a longer history; several files or a folder count as one series."
    )


def days_a_window(returns_a_day: int, options: Options) -> int:
    """The days in a window of a day or more."""
    days = options.window_length // DAY if options.window_length else -(-_FEWEST_RETURNS // returns_a_day)
    if days * returns_a_day < 2:
        raise DataError("A window needs at least two returns, and a day has one. Use --window 5d, say.")
    return days


def group_days(places: int, days: int) -> tuple[Ints, Ints]:
    """Each place's window and each window's last place. The last is full; places left over first get -1."""
    spare = places % days
    return (np.arange(places) - spare) // days, np.arange(spare + days - 1, places, days)


def measure_windows(
    data: WindowedReturns, full: Floats | float, options: Options, ledger: Ledger
) -> tuple[Floats, float]:
    """Variance per day in each window that has enough of its `full` share, and the effective J."""
    if not len(data.returns):
        raise too_little("no window is full")
    measure = MEASURES[options.measure].learn(data)
    rate = measure.apply(data)
    covered = data.total(data.shares)
    rate[covered < LEAST_COVERAGE * full] = np.nan
    present = ~np.isnan(rate)
    ledger.count("missing_windows", np.sum(~present))
    if not present.any():
        raise too_little("no window is full")
    return rate, measure.effective_J(data, present)
