"""From daily closes to Y: each window holds several days' returns."""

import numpy as np

from hestonrv._arrays import last_of_each
from hestonrv._durations import DAY
from hestonrv.errors import DataError
from hestonrv.market.ledger import Ledger
from hestonrv.market.options import Options
from hestonrv.market.prepare.realized import RealizedSeries, increments_of_r
from hestonrv.market.prepare.signature import Signature, daily_signature
from hestonrv.market.prepare.ticks import Ticks, day_numbers
from hestonrv.market.prepare.windows import days_a_window, group_days, measure_windows
from hestonrv.market.time.calendar import find_calendar
from hestonrv.measures.windowed import WindowedReturns


def daily_series(ticks: Ticks, options: Options, ledger: Ledger) -> tuple[RealizedSeries, Signature | None]:
    """Y in each window, and its average level at coarser samplings."""
    _check_options(options)
    days = day_numbers(ticks.time)
    last = last_of_each(days)
    ledger.count("duplicate_stamps", np.sum(~last))
    calendar = find_calendar(days[last], days[last], options, ledger)
    returns = np.diff(calendar.spread(days[last], ticks.log_price[last]))
    length = days_a_window(1, options)
    ledger.guess("window", f"{length} close-to-close returns", "--window")

    window, ends = group_days(len(returns), length)
    kept = ~np.isnan(returns) & (window >= 0)
    ones = np.ones(kept.sum())
    data = WindowedReturns(returns[kept], ones, ones, window[kept], len(ends))
    rate, effective_J = measure_windows(data, length, options, ledger)
    y, eps = rate * calendar.per_year, length / calendar.per_year
    series = RealizedSeries(
        time=calendar.days[ends + 1].astype("M8[D]"),
        y=y,
        returns=increments_of_r(data.log_returns(), y, eps),
        eps=eps,
        J=length,
        effective_J=effective_J,
        days_per_year=calendar.per_year,
        scale=1.0,
        scale_se=0.0,
        session_variance=None,
        whole_day_variance=float(np.nanmean(y)),
    )
    return series, daily_signature(data.returns, calendar.per_year)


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
