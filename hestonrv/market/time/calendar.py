"""Trading time: which days count, and how many of them make a year.

Weekends and holidays take no time. Any other absence is a hole, and its days keep their places. With no
exchange calendar to consult, a holiday is an absence of a few days in a file that has few of them, and over
which the price moves little more than over a night.
"""

from dataclasses import dataclass, replace

import numpy as np

from hestonrv._arrays import Floats, Ints, Mask
from hestonrv.market.ledger import Ledger, Step
from hestonrv.market.settings import Settings

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
LONGEST_HOLIDAY = 3  # weekdays
_MOST_HOLIDAYS = 0.08  # of weekdays: twenty a year, as in Tokyo or Shanghai
_SLACK_HOLIDAYS = 3  # a short file may catch Christmas
_LONGEST_DAILY_GAP = 5  # days between prices, as a rule; more makes them weekly or monthly
_TRADING_WEEKDAY = 1 / 3  # of the busiest weekday's days
_FORTNIGHT = 14  # in less, not every weekday has had its turn
_FEWEST_LOST = 0.04  # of weekdays: fewer are as many as New York's holidays, and move theta by less than that
_FIXED_DATES = 0.2  # of the absences fall on the same date each year: then they are holidays, come what may
_NEARBY_DAYS = 15  # on each side, which say how large a day's move is
# The share of a day's variance that a holiday adds to the night. Where the calendar is an exchange's, closed
# at New Year or Christmas, markets abroad move on its holidays.
_FEASTS = (0, 11 * 31 + 24)
_HOLIDAY_VARIANCE, _IDLE_VARIANCE = 0.5, 0.1
_LOST_GAIN = 2.0  # in log likelihood: odds of seven to one
_DEGREES = 8  # tails as heavy as those of returns over a nearby level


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


@dataclass(frozen=True)
class DayMoves:
    """The log return from each day of trading to the next, and each day's variance apart from those."""

    between: Floats
    within: Floats


def find_calendar(
    full: Ints, seen: Ints, settings: Settings, ledger: Ledger, moves: DayMoves | None = None
) -> Calendar:
    """The calendar of a market with `full` days of trading, and prices on the days `seen`."""
    options = settings.options
    gap = settings.keep("days between prices", lambda: np.median(np.diff(full)) if len(full) > 2 else 1.0)
    if gap > _LONGEST_DAILY_GAP:
        return _coarse_calendar(full, float(gap), settings, ledger)
    week = settings.keep("trading week", lambda: _trading_week(full, options.days_a_week))
    days = np.arange(full[0], full[-1] + 1)
    days = days[week[weekday(days)]]
    absent = ~np.isin(days, seen)
    run = np.cumsum(~absent)
    brief = absent & (np.bincount(run, weights=absent)[run] <= LONGEST_HOLIDAY)
    few = not week.all() and brief.sum() <= _MOST_HOLIDAYS * np.sum(~absent) + _SLACK_HOLIDAYS
    if settings.keep("holidays", lambda: few and not _moved_across(days, brief, full, moves, settings)):
        ledger.count("holidays", brief.sum())
        days = days[~brief]
    elif settings.learning:
        ledger.record(_lost_days(brief, few), brief.sum())
    loss = "Their moves are part of the next day's return." if moves else "Their values are not used."
    ledger.drop("off_days", np.sum(~week[weekday(full)]), len(full), loss)
    usual = 365 if week.all() else round(252 * week.sum() / 5)
    names = "every day" if week.all() else " ".join(np.array(_WEEKDAYS)[week])
    per_year = float(options.days_per_year or usual)
    why = "as given" if options.days_per_year else "by convention"
    ledger.guess("days a year", f"{per_year:g}, {why}; trading {names}", "--days-per-year")
    return Calendar(days if len(days) else full, per_year)


def _trading_week(days: Ints, stated: int | None) -> Mask:
    counts = np.bincount(weekday(days), minlength=7)
    if stated == 7:
        return np.ones(7, dtype=bool)
    week = counts >= _TRADING_WEEKDAY * counts.max()
    if days[-1] - days[0] < _FORTNIGHT:
        week = np.arange(7) < (7 if counts[5:].any() else 5)
    if stated == 5 or (week[:5].all() and not week[5]):  # a Sunday evening's bar is part of Monday
        week[5:] = False
    return week


def _lost_days(absent: Mask, few: bool) -> Step:
    """If they are `few` enough for holidays, it took the evidence of cleaning to tell that they are not."""
    why = "the price moves across them as on a day of trading" if few else "holidays cannot explain that"
    text = (
        f"{absent.sum():,} days of the trading week have no prices, and {why}. They were taken for lost "
        "days, which keep their place in time, and not for holidays."
    )
    step = Step("lost_days", text, share=float(absent.mean()))
    return step if few else replace(step, advice="", squares=0.0)


def _moved_across(days: Ints, brief: Mask, full: Ints, moves: DayMoves | None, settings: Settings) -> bool:
    """Whether the brief absences are days of trading that the file lacks, as the moves across them tell."""
    if moves is None or brief.mean() < _FEWEST_LOST or not settings.cleans("lost_days"):
        return False
    dates = days.astype("M8[D]")
    months = dates.astype("M8[M]")
    of_year = months.astype(np.int64) % 12 * 31 + (dates - months).astype(np.int64)
    years, closed_years = np.bincount(of_year), np.bincount(of_year, brief)
    always = (closed_years == years)[of_year] & brief
    if np.sum(always & (years[of_year] > 1)) >= _FIXED_DATES * brief.sum():
        return False
    missed = np.diff(np.searchsorted(days[brief], full))
    plain = np.diff(np.searchsorted(days, full)) == 1
    night = local_mean(moves.between**2, plain, _NEARBY_DAYS)
    day = night + local_mean(moves.within[1:], plain, _NEARBY_DAYS)
    closed = _HOLIDAY_VARIANCE if np.isin(of_year[always], _FEASTS).any() else _IDLE_VARIANCE
    across = (missed > 0) & (day > 0)
    as_holidays, as_lost = (
        _log_likelihood(moves.between[across], (night + share * missed * day)[across])
        for share in (closed, 1)
    )
    return as_lost >= as_holidays + _LOST_GAIN


def _log_likelihood(returns: Floats, variance: Floats) -> float:
    """Under Student's law, up to a constant, so that one crash cannot decide."""
    squares = returns**2 / (variance * (_DEGREES - 2))
    return float(-np.sum(np.log(variance) + (_DEGREES + 1) * np.log1p(squares)) / 2)


def _coarse_calendar(days: Ints, gap: float, settings: Settings, ledger: Ledger) -> Calendar:
    """Weekly or monthly prices: a step of time is the usual gap between them."""
    places = np.concatenate([[0], np.cumsum(np.rint(np.diff(days) / gap).clip(min=1))])
    found = settings.keep("steps a year", lambda: round(365.25 * places[-1] / (days[-1] - days[0]), 1))
    per_year = float(settings.options.days_per_year or found)
    why = f"one price every {gap:.0f} days, which counts as one trading day"
    ledger.guess("days a year", f"{per_year:g}: {why}", "--days-per-year")
    return Calendar(np.rint(np.interp(np.arange(places[-1] + 1), places, days)).astype(np.int64), per_year)


def local_mean(values: Floats, counted: Mask, reach: int) -> Floats:
    """At each place, the mean of the `counted` values within `reach` of it; 0 if there are none."""
    sums, counts = (
        np.convolve(np.pad(part, reach), np.ones(2 * reach + 1), "valid")
        for part in (np.where(counted, values, 0.0), counted)
    )
    return np.asarray(sums / np.maximum(counts, 1), dtype=np.float64)
