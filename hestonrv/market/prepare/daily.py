"""From daily closes to Y: a window holds several days' returns, or one for an estimator that needs no Y."""

import numpy as np

from hestonrv._arrays import Floats, last_of_each
from hestonrv._durations import DAY
from hestonrv.errors import DataError
from hestonrv.market.ledger import Ledger
from hestonrv.market.options import Options
from hestonrv.market.prepare.cleaning.stale import are_stale
from hestonrv.market.prepare.realized import RealizedSeries, increments_of_r
from hestonrv.market.prepare.signature import Signature, daily_signature
from hestonrv.market.prepare.ticks import Ticks, day_numbers
from hestonrv.market.prepare.windows import check_returns, days_a_window, group_days, measure_windows
from hestonrv.market.settings import Settings
from hestonrv.market.time.calendar import LONGEST_HOLIDAY, Calendar, DayMoves, find_calendar
from hestonrv.market.time.dates import find_date_fault, true_days
from hestonrv.measures import MEASURES, WindowedReturns


def daily_series(ticks: Ticks, settings: Settings, ledger: Ledger) -> tuple[RealizedSeries, Signature | None]:
    """Y in each window, and its average level at coarser samplings."""
    options = settings.options
    _check_options(options)
    calendar, closes, contract = _closes(ticks, settings, ledger)
    single = options.single_returns and MEASURES[options.measure].sum_of_squares
    length = 1 if single and not options.window_length else days_a_window(1, options)
    if not single:
        check_returns(length, 1, options)
    ledger.guess("window", f"{length} close-to-close return{'s' * (length > 1)}", "--window")

    # A window of several days can do without the return across a missing one. A single return cannot.
    longest = 1 + LONGEST_HOLIDAY * (length == 1)
    places = np.flatnonzero(~np.isnan(closes))
    returns, spans = np.diff(closes[places]), np.diff(places).astype(np.float64)
    known = (spans <= longest) & (np.diff(contract[places]) == 0)
    returns, spans, places = returns[known], spans[known], places[1:][known]
    zero_share = float(np.sum(returns == 0) / max(len(returns), 1))
    window, ends = group_days(len(closes) - 1, length, settings)
    signature = daily_signature(returns[window[places - 1] >= 0], calendar.per_year)
    if are_stale(returns / np.sqrt(spans), settings, ledger):
        moved = returns != 0
        returns, spans, places = returns[moved], np.diff(np.cumsum(spans)[moved], prepend=0), places[moved]

    kept = window[places - 1] >= 0
    data = WindowedReturns(returns[kept], spans[kept], spans[kept], window[places - 1][kept], len(ends))
    measured = measure_windows(data, length, settings, ledger)
    y, eps = measured.rate * calendar.per_year, length / calendar.per_year
    log_returns = measured.own_returns if length == 1 else data.log_returns()
    series = RealizedSeries(
        time=calendar.days[ends + 1].astype("M8[D]"),
        y=y,
        returns=increments_of_r(log_returns, y, eps, settings),
        eps=eps,
        J=length,
        effective_J=measured.effective_J,
        days_per_year=calendar.per_year,
        scale=1.0,
        scale_se=0.0,
        session_variance=None,
        whole_day_variance=float(np.nanmean(y)),
        log_returns=log_returns,
        own_returns=measured.own_returns,
        zero_share=zero_share,
    )
    return series, signature


def _closes(ticks: Ticks, settings: Settings, ledger: Ledger) -> tuple[Calendar, Floats, Floats]:
    """The calendar, and at each of its places the log close and the number of its contract, or NaN."""
    stamped = day_numbers(ticks.time, settings)
    days = true_days(stamped, settings.keep("date fault", lambda: find_date_fault(stamped)), ledger)
    last = last_of_each(days)
    ledger.drop("duplicate_stamps", np.sum(~last), len(last))
    days, closes = days[last], ticks.log_price[last]
    calendar = find_calendar(days, days, settings, ledger, DayMoves(np.diff(closes), np.zeros(len(days))))
    contract = np.searchsorted(ticks.rolls, ticks.time[last], "right").astype(np.float64)
    return calendar, calendar.spread(days, closes), calendar.spread(days, contract)


def _check_options(options: Options) -> None:
    intraday_only = {
        "--session with hours": options.hours is not None,
        "--sampling under 1d": (options.step or DAY) < DAY,
        "--window under 1d": (options.window_length or DAY) < DAY,
        "--overnight drop": options.overnight == "drop",
    }
    for flag, given in intraday_only.items():
        if given:
            raise DataError(f"{flag} needs intraday prices, and these are at most one a day. Leave it out.")
