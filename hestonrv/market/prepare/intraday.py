"""From intraday prices to Y."""

from dataclasses import dataclass

import numpy as np

from hestonrv._arrays import Floats, Ints, Mask
from hestonrv._durations import DAY, MINUTE, duration_text
from hestonrv._hours import Hours
from hestonrv.errors import DataError
from hestonrv.market.checks.estimates import dominant_night
from hestonrv.market.ledger import Ledger
from hestonrv.market.options import Options
from hestonrv.market.prepare.realized import RealizedSeries, increments_of_r, overnight_scale
from hestonrv.market.prepare.sampling import Grid, sample, session_opens
from hestonrv.market.prepare.signature import Signature, intraday_signature
from hestonrv.market.prepare.ticks import Ticks
from hestonrv.market.prepare.windows import (
    LEAST_COVERAGE,
    days_a_window,
    group_days,
    measure_windows,
    too_little,
)
from hestonrv.market.time.calendar import Calendar, find_calendar
from hestonrv.market.time.sessions import Spacing
from hestonrv.measures.windowed import WindowedReturns

_FULL_SESSION = 0.9  # one with less of the usual variance covered is counted as short
_LEAST_RETURNS = 0.1  # of the usual number, for a session to be used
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
    ticks: Ticks, hours: Hours, spacing: Spacing, options: Options, ledger: Ledger
) -> tuple[RealizedSeries, Signature]:
    """Y in each window, and its average level at other samplings."""
    step = _step(spacing, hours, options, ledger)
    opens = session_opens(ticks, hours)
    grid = sample(ticks, opens, hours, step)
    inside = np.searchsorted(ticks.time, opens + hours.length, "right") - np.searchsorted(ticks.time, opens)
    ledger.count("outside_session", max(len(ticks.time) - inside.sum(), 0))
    _check_hours(grid, hours, step, options)
    sessions = _sessions(grid, hours, step, options, ledger)
    ledger.count("sparse_days", _days_beyond(ticks, opens, hours, grid.opens[sessions.used]))
    windows = _windows(grid, sessions, hours, step, options, ledger)

    kept = sessions.used[grid.session] & (windows.of_return >= 0)
    shares = grid.shares
    if windows.days >= 1:
        shares = shares * (grid.coverage / grid.by_session(shares))[grid.session]
    data = WindowedReturns(
        grid.returns[kept], shares[kept], grid.spans[kept], windows.of_return[kept], len(windows.ends)
    )
    rate, effective_J = measure_windows(data, windows.share, options, ledger)
    per_year, level = sessions.calendar.per_year, float(np.nanmean(rate))
    never_closes = hours.length == DAY and bool(np.all(np.diff(sessions.calendar.days) == 1))
    whole_day, se = (1.0, 0.0) if never_closes else _scale(grid, sessions, level)
    scale, scale_se = (whole_day, se) if options.overnight == "scale" else (1.0, 0.0)

    log_returns = data.log_returns()
    if options.overnight == "scale":  # a night belongs to the window that follows it
        opening = np.diff(grid.session, prepend=-1) > 0
        log_returns += data.total((np.nan_to_num(sessions.night)[grid.session] * opening)[kept])
        days = sessions.calendar.days[sessions.place]
        if warning := dominant_night(days, sessions.night, level * sessions.used.sum()):
            ledger.warnings.append(warning)
    y, eps = rate * per_year * scale, windows.days / per_year
    series = RealizedSeries(
        time=windows.ends.astype("M8[us]").astype("M8[s]"),
        y=y,
        returns=increments_of_r(log_returns, y, eps),
        eps=eps,
        J=windows.J,
        effective_J=effective_J,
        days_per_year=per_year,
        scale=scale,
        scale_se=scale_se,
        session_variance=level * per_year,
        whole_day_variance=level * per_year * whole_day,
    )
    return series, intraday_signature(ticks, grid.opens[sessions.used], hours, spacing, step, per_year)


def _step(spacing: Spacing, hours: Hours, options: Options, ledger: Ledger) -> int:
    # A kernel copes with noise, and needs the extra returns to be as precise as the other measures.
    usual = MINUTE if options.measure == "kernel" else 5 * MINUTE
    step = options.step or max(usual, spacing.step)
    if spacing.period and step < spacing.period:
        raise DataError(
            f"--sampling {options.sampling} is finer than the prices, which are "
            f"{duration_text(spacing.period)} apart. Choose that or coarser."
        )
    why = "as given" if options.step else "the file's own spacing" if step == spacing.step else "the default"
    ledger.guess("sampling", f"{duration_text(step)}, {why}", "--sampling")
    return min(step, hours.length)


def _check_hours(grid: Grid, hours: Hours, step: int, options: Options) -> None:
    """Stated hours that mostly miss the prices were meant on another clock."""
    covered = np.median(grid.by_session(grid.slot - grid.start + 1.0)) * step if len(grid.opens) else 0
    if options.hours and covered < hours.length / 3:
        raise DataError(
            f"Few prices, or none, fall within --session {hours}. Leave it out to see the hours found; "
            "if those are on another clock, name the clocks with --timezone and --stamped-in."
        )
    if not covered:
        raise too_little("no session has two prices")


def _sessions(grid: Grid, hours: Hours, step: int, options: Options, ledger: Ledger) -> _Sessions:
    days = grid.opens // DAY + hours.date_shift
    covered, counts = grid.coverage, np.bincount(grid.session)
    busy = (covered >= LEAST_COVERAGE) & (counts >= _LEAST_RETURNS * np.median(counts))
    if not busy.any():
        raise too_little("no session is full")
    calendar = find_calendar(days[busy], days, options, ledger)
    place, listed = calendar.locate(days)
    used = busy & listed
    if not used.any():
        raise too_little("no session falls in the trading week")
    ledger.count(
        "short_sessions", np.sum(used & (covered < _FULL_SESSION * np.quantile(covered[busy], 0.75)))
    )

    ledger.count("holes", np.sum(((grid.spans - 1) * step >= _HOLE) & used[grid.session]))

    night = np.full(len(days), np.nan)
    rows = np.flatnonzero(used)
    follows = np.diff(place[rows]) == 1
    night[rows[1:][follows]] = (grid.first[rows[1:]] - grid.last[rows[:-1]])[follows]
    return _Sessions(calendar, place, used, night)


def _days_beyond(ticks: Ticks, opens: Ints, hours: Hours, used: Ints) -> int:
    """The sessions with a price after their open that come before the first one used, or after the last."""
    beyond = opens[(opens < used[0]) | (opens > used[-1])]
    start, end = np.searchsorted(ticks.time, [beyond, beyond + hours.length], "right")
    return int(np.sum(end > start))


def _windows(
    grid: Grid, sessions: _Sessions, hours: Hours, step: int, options: Options, ledger: Ledger
) -> _Windows:
    active, length = grid.active_slots, options.window_length
    opens = (sessions.calendar.days - hours.date_shift) * DAY + hours.open
    place = sessions.place[grid.session]
    if length and length < 2 * step:
        raise DataError(
            f"--window {options.window} must hold two returns, which are {duration_text(step)} long."
        )
    parts = min(round(len(active) * step / length), len(active) // 2) if length and length < DAY else 0
    if parts <= 1:
        usual = int(np.median(np.bincount(grid.session)[sessions.used]))
        days = 1 if length and length < DAY else days_a_window(usual, options)
        ledger.guess("window", f"{days} session{'s' * (days > 1)}", "--window")
        window, last = group_days(len(opens), days)
        return _Windows(window[place], opens[last] + hours.length, days, days, days * len(active))

    ledger.guess("window", f"1/{parts} of a session, with the intraday pattern removed", "--window")
    rank = np.searchsorted(active, np.arange(len(grid.slot_ends))).clip(max=len(active) - 1)
    part = rank * parts // len(active)
    ends = opens[:, None] + grid.slot_ends[np.diff(part, append=parts) > 0]
    share = np.tile(np.bincount(part, grid.pattern).astype(np.float64), len(opens))
    return _Windows(
        place * parts + part[grid.slot], ends.ravel(), share, 1 / parts, round(len(active) / parts)
    )


def _scale(grid: Grid, sessions: _Sessions, level: float) -> tuple[float, float]:
    """The overnight scale, where the chosen measure finds the variance `level` in an average session.

    The hours that a short session lacks are in its nights, so a whole day adds the squares as they are.
    """
    squares = grid.by_session(grid.returns**2)
    within = squares / grid.coverage
    if not level > 0:
        return 1.0, 0.0
    relative, known = level / within[sessions.used].mean(), ~np.isnan(sessions.night)
    return overnight_scale((relative * squares + sessions.night**2)[known], relative * within[known])
