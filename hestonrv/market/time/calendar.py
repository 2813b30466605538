"""Trading time: which days count, and how many of them make a year.

Weekends and holidays take no time. Any other absence is a hole, and its days keep their places. With no
exchange calendar to consult, a holiday is an absence of a few days in a file that has few of them.
"""

from dataclasses import dataclass

import numpy as np

from hestonrv._arrays import Floats, Ints, Mask
from hestonrv.market.ledger import Ledger
from hestonrv.market.options import Options

_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_LONGEST_HOLIDAY = 3
_MOST_HOLIDAYS = 0.08  # of weekdays: twenty a year, as in Tokyo or Shanghai
_SLACK_HOLIDAYS = 3  # a short file may catch Christmas


@dataclass(frozen=True)
class Calendar:
    """Each step of trading time, as days since 1970, and the number of steps in a year."""

    days: Ints
    per_year: float

    def locate(self, days: Ints) -> tuple[Ints, Mask]:
        """The place of each day, and whether it has one."""
        places = np.searchsorted(self.days, days).clip(max=len(self.days) - 1)
        return places, self.days[places] == days

    def spread(self, days: Ints, values: Floats) -> Floats:
        """The values of these days, each at its place, and NaN at the other places."""
        places, listed = self.locate(days)
        spread = np.full(len(self.days), np.nan)
        spread[places[listed]] = values[listed]
        return spread


def weekday(days: Ints) -> Ints:
    """0 for Monday to 6 for Sunday."""
    return (days + 3) % 7


def find_calendar(full: Ints, seen: Ints, options: Options, ledger: Ledger) -> Calendar:
    """The calendar of a market with `full` days of trading, and prices on the days `seen`."""
    if len(full) > 2 and np.median(np.diff(full)) > 5:
        return _coarse_calendar(full, options, ledger)
    week = _trading_week(full, options.days_a_week)
    days = np.arange(full[0], full[-1] + 1)
    days = days[week[weekday(days)]]
    if not week.all():
        holidays = _holidays(~np.isin(days, seen))
        ledger.count("holidays", holidays.sum())
        days = days[~holidays]
    ledger.count("off_days", np.sum(~week[weekday(full)]))
    usual = 365 if week.all() else round(252 * week.sum() / 5)
    names = "every day" if week.all() else " ".join(np.array(_NAMES)[week])
    per_year = float(options.days_per_year or usual)
    why = "as given" if options.days_per_year else "by convention"
    ledger.guess("days a year", f"{per_year:g}, {why}; trading {names}", "--days-per-year")
    return Calendar(days if len(days) else full, per_year)


def _trading_week(days: Ints, stated: int | None) -> Mask:
    counts = np.bincount(weekday(days), minlength=7)
    if stated == 7:
        return np.ones(7, dtype=bool)
    week = counts >= counts.max() / 3
    if days[-1] - days[0] < 14:  # too short for every weekday to have had its turn
        week = np.arange(7) < (7 if counts[5:].any() else 5)
    if stated == 5 or (week[:5].all() and not week[5]):  # a Sunday evening's bar is part of Monday
        week[5:] = False
    return week


def _holidays(absent: Mask) -> Mask:
    run = np.cumsum(~absent)
    brief = absent & (np.bincount(run, weights=absent)[run] <= _LONGEST_HOLIDAY)
    few = brief.sum() <= _MOST_HOLIDAYS * np.sum(~absent) + _SLACK_HOLIDAYS
    return brief & few


def _coarse_calendar(days: Ints, options: Options, ledger: Ledger) -> Calendar:
    """Weekly or monthly prices: a step of time is the usual gap between them."""
    gaps = np.diff(days)
    places = np.concatenate([[0], np.cumsum(np.rint(gaps / np.median(gaps)).clip(min=1))])
    per_year = float(options.days_per_year or round(365.25 * places[-1] / (days[-1] - days[0]), 1))
    why = f"one price every {np.median(gaps):.0f} days, which counts as one trading day"
    ledger.guess("days a year", f"{per_year:g}: {why}", "--days-per-year")
    return Calendar(np.rint(np.interp(np.arange(places[-1] + 1), places, days)).astype(np.int64), per_year)
