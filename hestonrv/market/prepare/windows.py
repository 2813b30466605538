"""Grouping returns into windows: what intraday and daily prices have in common."""

import math
from dataclasses import dataclass

import numpy as np

from hestonrv._arrays import Floats, Ints
from hestonrv._durations import DAY, HOUR, duration_text
from hestonrv.errors import DataError
from hestonrv.market.exceptions import TooLittleDataError
from hestonrv.market.ledger import Ledger
from hestonrv.market.options import Options
from hestonrv.market.prepare.realized import RealizedSeries
from hestonrv.market.settings import Settings
from hestonrv.measures import MEASURES, WindowedReturns

FEWEST_WINDOWS = 50
FEWEST_DAYS = 20
LEAST_COVERAGE = 0.39  # of a window; two days of five pass, and so does a half day
_USUAL_RETURNS = 5  # in a window whose length is left to us
_ADVISED_RETURNS = 4  # in a short window, if the prices allow: with fewer, noise hides the motion of V
_SHORT_WINDOWS = (HOUR, 2 * HOUR, 3 * HOUR, 4 * HOUR, 6 * HOUR, 8 * HOUR, HOUR // 2, HOUR // 4)  # as advised


@dataclass(frozen=True)
class Measured:
    """Each window's variance per day, and its log return as large as in a full window; NaN if missing."""

    rate: Floats
    own_returns: Floats
    effective_J: float


def too_little(found: str, days_a_window: float = 1, window: int | None = None) -> TooLittleDataError:
    """The refusal, with the trading days that such windows call for, and a `window` that would do."""
    days = max(math.ceil(FEWEST_WINDOWS * days_a_window), FEWEST_DAYS)
    remedy = f"Pass --window {duration_text(window)}, or give" if window else "Give"
    return TooLittleDataError(
        f"Too little data: {found}. A fit needs at least {FEWEST_WINDOWS} windows and {FEWEST_DAYS} trading "
        f"days, and a good one needs years. {remedy} {days} trading days or more; several files or a folder "
        "count as one series."
    )


def check_enough(series: RealizedSeries, step: int | None, measure: str) -> None:
    """Refuse too short a series. `step` is the time between sampled prices, if Y was measured here."""
    days = series.windows * series.days
    if series.windows >= FEWEST_WINDOWS and days >= FEWEST_DAYS:
        return

    def would_do(length: int, returns: int) -> bool:
        if not (step and series.J and days >= FEWEST_DAYS):
            return False
        slots = round(series.J / series.days)
        parts = session_parts(slots, step, length)
        return parts * days >= FEWEST_WINDOWS and min(slots // parts, length // step) >= returns

    least = _least_returns(measure)
    wanted = (max(least, _ADVISED_RETURNS), least)
    advised = (length for returns in wanted for length in _SHORT_WINDOWS if would_do(length, returns))
    found = f"it fills {series.windows:,} window(s), which cover {days:.0f} trading day(s)"
    raise too_little(found, series.days, next(advised, None))


def session_parts(slots: int, step: int, length: int) -> int:
    """The windows of about this length, with two returns or more, into which a session is cut."""
    return min(round(slots * step / length), slots // 2)


def days_a_window(returns_a_day: int, options: Options) -> int:
    """The days in a window of a day or more."""
    if options.window_length:
        return max(options.window_length // DAY, 1)
    return -(-max(_USUAL_RETURNS, _least_returns(options.measure)) // returns_a_day)


def check_returns(count: int, returns_a_day: int, options: Options) -> None:
    """Refuse windows of `count` returns if the measure needs more."""
    least = _least_returns(options.measure)
    if count < least:
        days = -(-max(_USUAL_RETURNS, least) // returns_a_day)
        raise DataError(
            f"A window needs at least {least} returns for --measure {options.measure}, not {count}. "
            f"Use --window {days}d, say."
        )


def group_days(places: int, days: int, settings: Settings) -> tuple[Ints, Ints]:
    """Each place's window and each window's last place. The sample's last is full; spare places get -1."""
    spare = settings.keep("spare days", lambda: places % days)
    window, ends = (np.arange(places) - spare) // days, np.arange(spare + days - 1, places, days)
    return np.where(window < len(ends), window, -1), ends


def measure_windows(
    data: WindowedReturns, full: Floats | float, settings: Settings, ledger: Ledger
) -> Measured:
    """The windows that have enough of their `full` share of a day, measured."""
    if not len(data.returns):
        raise too_little("no window is full")
    measure = settings.keep("measure", lambda: MEASURES[settings.options.measure].learn(data))
    rate, covered = measure.apply(data), data.total(data.shares)
    rate[covered < LEAST_COVERAGE * full] = np.nan
    present = ~np.isnan(rate)
    ledger.count("missing_windows", np.sum(~present))
    if not present.any():
        raise too_little("no window is full")
    own_returns = data.log_returns() * np.sqrt(full / np.where(present, covered, np.nan))
    return Measured(
        rate, own_returns, settings.keep("effective J", lambda: measure.effective_J(data, present))
    )


def _least_returns(measure: str) -> int:
    return max(MEASURES[measure].fewest_returns, 2)
