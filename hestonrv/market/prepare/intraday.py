"""From intraday prices to Y."""

from dataclasses import dataclass

import numpy as np

from hestonrv._arrays import Floats, Ints, Mask
from hestonrv._durations import DAY, MINUTE, duration_text
from hestonrv._hours import Hours
from hestonrv.errors import DataError
from hestonrv.market.ledger import Ledger
from hestonrv.market.options import Options
from hestonrv.market.prepare.cleaning.stale import are_stale
from hestonrv.market.prepare.nights import Days, find_scale, stale_opening
from hestonrv.market.prepare.realized import RealizedSeries, increments_of_r
from hestonrv.market.prepare.sampling import Grid, Pattern, Weights, find_pattern, sample, session_opens
from hestonrv.market.prepare.signature import Signature, intraday_signature
from hestonrv.market.prepare.ticks import Ticks
from hestonrv.market.prepare.windows import (
    LEAST_COVERAGE,
    check_returns,
    days_a_window,
    group_days,
    measure_windows,
    session_parts,
    too_little,
)
from hestonrv.market.settings import Settings
from hestonrv.market.time.calendar import Calendar, DayMoves, find_calendar
from hestonrv.market.time.sessions import Spacing
from hestonrv.measures import MEASURES, WindowedReturns

_FULL_SESSION = 0.9  # one with less of the usual variance covered is counted as short
_USUAL_COVERAGE = 0.75  # the quantile of coverage that stands for a full session
_LEAST_RETURNS = 0.1  # of the usual number, for a session to be used
_LEAST_OF_HOURS = 1 / 3  # of stated hours have prices on most days, or they were meant on another clock
_HOLE = 30 * MINUTE


@dataclass(frozen=True)
class _Sessions:
    """For each session of a grid: its place in the calendar, and the log return since the session before.

    That return is NaN where the session before is missing, or this one is not `used`.
    """

    calendar: Calendar
    place: Ints
    used: Mask
    night: Floats


@dataclass(frozen=True)
class _Windows:
    """Each return's window (-1 for none); each window's end and share of a day; and a window's usual size."""

    of_return: Ints
    ends: Ints
    share: Floats | float
    days: float
    J: int


def intraday_series(
    ticks: Ticks, hours: Hours, spacing: Spacing, settings: Settings, ledger: Ledger
) -> tuple[RealizedSeries, Signature | None]:
    """Y in each window and, for a sample, its average level at other samplings."""
    options = settings.options
    step = _step(spacing, hours, options, ledger)
    grid, hours = _sampled(ticks, hours, step, settings, ledger)
    pattern = settings.keep("pattern", lambda: find_pattern(grid))
    weights = pattern.weigh(grid)
    sessions = _sessions(ticks, grid, weights, hours, step, settings, ledger)
    windows = _windows(grid, pattern, sessions, hours, step, settings, ledger)

    kept = sessions.used[grid.session] & (windows.of_return >= 0)
    shares = weights.shares
    if windows.days >= 1:
        shares = shares * (weights.coverage[grid.session] / grid.by_session(shares)[grid.session])
    data = WindowedReturns(
        grid.returns[kept], shares[kept], weights.spans[kept], windows.of_return[kept], len(windows.ends)
    )
    measured = measure_windows(data, windows.share, settings, ledger)
    per_year, level = sessions.calendar.per_year, float(np.nanmean(measured.rate))
    never_closes = hours.length == DAY and bool(np.all(np.diff(sessions.calendar.days) == 1))
    scale = settings.keep(
        "overnight scale",
        lambda: find_scale(_days(grid, weights, sessions), level, never_closes, settings, ledger),
    )
    scaled = options.overnight == "scale"
    factor = scale.deflation * (scale.whole_day if scaled else 1.0)

    log_returns = data.log_returns()
    if scaled:  # a night belongs to the window that follows it
        opening = np.diff(grid.session, prepend=-1) > 0
        log_returns += data.total((np.nan_to_num(sessions.night)[grid.session] * opening)[kept])
    # A step without a trade is no stale price, unless repeats were merged into such steps.
    steps = data.spans.sum() if settings.learnt["stale"] else len(data.returns)
    y, eps = measured.rate * per_year * factor, windows.days / per_year
    series = RealizedSeries(
        time=windows.ends.astype("M8[us]").astype("M8[s]"),
        y=y,
        returns=increments_of_r(log_returns, y, eps, settings),
        eps=eps,
        J=windows.J,
        effective_J=measured.effective_J,
        days_per_year=per_year,
        scale=scale.whole_day if scaled else 1.0,
        scale_se=scale.se if scaled else 0.0,
        session_variance=level * per_year * scale.deflation,
        whole_day_variance=level * per_year * scale.deflation * scale.whole_day,
        log_returns=log_returns,
        own_returns=measured.own_returns * np.sqrt(factor * windows.days / windows.share),
        zero_share=1 - np.count_nonzero(data.returns) / float(steps),
    )
    if not settings.learning:  # the window that the prices end in may yet change
        return series.head(int(np.searchsorted(windows.ends, ticks.time[-1], "right"))), None
    if settings.skipped:
        return series, None
    return series, intraday_signature(ticks, grid.opens[sessions.used], hours, spacing, step, per_year)


def _step(spacing: Spacing, hours: Hours, options: Options, ledger: Ledger) -> int:
    step = options.step or max(MEASURES[options.measure].usual_step, spacing.step)
    if spacing.period and step < spacing.period:
        raise DataError(
            f"--sampling {options.sampling} is finer than the prices, which are "
            f"{duration_text(spacing.period)} apart. Choose that or coarser."
        )
    why = "as given" if options.step else "the file's own spacing" if step == spacing.step else "the default"
    ledger.guess("sampling", f"{duration_text(step)}, {why}", "--sampling")
    return min(step, hours.length)


def _sampled(ticks: Ticks, hours: Hours, step: int, settings: Settings, ledger: Ledger) -> tuple[Grid, Hours]:
    """The returns of each session, and its hours, less any time that its open takes to be a true price."""
    opens = session_opens(ticks.time, hours)
    grid = sample(ticks, opens, hours, step)
    inside = np.searchsorted(ticks.time, opens + hours.length, "right") - np.searchsorted(ticks.time, opens)
    ledger.count("outside_session", max(len(ticks.time) - inside.sum(), 0))
    covered = np.median(grid.by_session(grid.slot - grid.start + 1.0)) * step if len(grid.opens) else 0
    if settings.options.hours and settings.learning and covered < _LEAST_OF_HOURS * hours.length:
        raise DataError(
            f"Few prices, or none, fall within --session {hours}. Leave it out to see the hours found; "
            "if those are on another clock, name the clocks with --timezone and --stamped-in."
        )
    if not grid.returns.any():
        raise too_little("no session has two prices that differ")
    wanted = settings.cleans("stale_opens") and settings.cleans("foreign_opens")  # one would hide the other
    if late := settings.keep(
        "stale open", lambda: wanted and stale_opening(ticks, grid, hours, step, ledger)
    ):
        hours = Hours(hours.open + late, hours.length - late)
        grid = sample(ticks, opens + late, hours, step)
    stale = are_stale(grid.returns / np.sqrt(grid.slot - grid.start + 1), settings, ledger)
    return grid.without_repeats() if stale else grid, hours


def _sessions(
    ticks: Ticks, grid: Grid, weights: Weights, hours: Hours, step: int, settings: Settings, ledger: Ledger
) -> _Sessions:
    days = (grid.opens - hours.open) // DAY + hours.date_shift
    covered, counts = weights.coverage, np.bincount(grid.session, minlength=len(days))
    fewest = settings.keep("fewest returns", lambda: _LEAST_RETURNS * np.median(counts))
    busy = (covered >= LEAST_COVERAGE) & (counts >= fewest)
    if not busy.any():
        raise too_little("no session is full")
    sampled = settings.keep("sessions", lambda: busy)
    if (
        not settings.learning and settings.learnt["windows a session"] > 1
    ):  # a morning cannot wait for its afternoon
        busy = np.concatenate([sampled[:-1], counts[len(sampled) - 1 :] > 0])
    moves = DayMoves(grid.first[busy][1:] - grid.last[busy][:-1], grid.by_session(grid.returns**2)[busy])
    calendar = find_calendar(days[busy], days, settings, ledger, moves)
    place, listed = calendar.locate(days)
    used = busy & listed
    if not used.any():
        raise too_little("no session falls in the trading week")
    full = _FULL_SESSION * np.quantile(covered[busy], _USUAL_COVERAGE)
    ledger.count("short_sessions", np.sum(used & (covered < full)))
    ledger.count("holes", np.sum(((weights.spans - 1) * step >= _HOLE) & used[grid.session]))
    ledger.drop("thin_days", np.sum(listed & ~busy), int(listed.sum()))
    first, last = calendar.days[[0, -1]].astype("M8[D]")
    beyond = _days_beyond(ticks, hours, grid.opens[used])
    advice = f"The fit is of {first} to {last}, and its current variance is that of the last day."
    ledger.drop("sparse_days", beyond, beyond + int(listed.sum()), advice)

    night = np.full(len(days), np.nan)
    rows = np.flatnonzero(used)
    follows = np.diff(place[rows]) == 1
    night[rows[1:][follows]] = (grid.first[rows[1:]] - grid.last[rows[:-1]])[follows]
    return _Sessions(calendar, place, used, night)


def _days_beyond(ticks: Ticks, hours: Hours, used: Ints) -> int:
    """The sessions with a price after their open that come before the first one used, or after the last."""
    first, last = np.searchsorted(ticks.time, [used[0], used[-1] + DAY])
    beyond = session_opens(np.concatenate([ticks.time[:first], ticks.time[last:]]), hours)
    start, end = np.searchsorted(ticks.time, [beyond, beyond + hours.length], "right")
    return int(np.sum(end > start))


def _days(grid: Grid, weights: Weights, sessions: _Sessions) -> Days:
    dates, squares = sessions.calendar.days[sessions.place], grid.by_session(grid.returns**2)
    columns = (sessions.night, grid.last - grid.first, squares, weights.coverage)
    return Days(dates[sessions.used], *(column[sessions.used] for column in columns))


def _windows(
    grid: Grid,
    pattern: Pattern,
    sessions: _Sessions,
    hours: Hours,
    step: int,
    settings: Settings,
    ledger: Ledger,
) -> _Windows:
    options, active = settings.options, pattern.active_slots
    length = options.window_length
    opens = (sessions.calendar.days - hours.date_shift) * DAY + hours.open
    place = sessions.place[grid.session]
    if length and length < 2 * step:
        raise DataError(
            f"--window {options.window} must hold two returns, which are {duration_text(step)} long."
        )
    counts = np.bincount(grid.session, minlength=len(grid.opens))
    usual = settings.keep("returns a session", lambda: int(np.median(counts[sessions.used])))
    parts = session_parts(len(active), step, length) if length and length < DAY else 1
    if settings.keep("windows a session", lambda: parts) <= 1:
        days = days_a_window(usual, options)
        check_returns(days * usual, usual, options)
        ledger.guess("window", f"{days} session{'s' * (days > 1)}", "--window")
        window, last = group_days(len(opens), days, settings)
        settings.window_ends = np.array([hours.open + hours.length])
        return _Windows(window[place], opens[last] + hours.length, days, days, days * len(active))

    check_returns(len(active) // parts, usual, options)
    ledger.guess("window", f"1/{parts} of a session, with the intraday pattern removed", "--window")
    rank = np.searchsorted(active, np.arange(len(grid.slot_ends))).clip(max=len(active) - 1)
    part = rank * parts // len(active)
    ends = grid.slot_ends[np.diff(part, append=parts) > 0]
    settings.window_ends = hours.open + ends
    share = np.tile(np.bincount(part, pattern.shares).astype(np.float64), len(opens))
    J = round(len(active) / parts)
    return _Windows(place * parts + part[grid.slot], (opens[:, None] + ends).ravel(), share, 1 / parts, J)
