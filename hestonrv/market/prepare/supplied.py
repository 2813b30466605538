"""From a ready daily series of realized variances or volatilities to Y."""

import math

import numpy as np

from hestonrv._arrays import Floats, Ints, last_of_each
from hestonrv._durations import DAY
from hestonrv.errors import DataError
from hestonrv.market.ledger import Ledger
from hestonrv.market.options import Options
from hestonrv.market.prepare.cleaning.rows import drop_unusable
from hestonrv.market.prepare.realized import RealizedSeries, increments_of_r, overnight_scale
from hestonrv.market.prepare.supplied_units import annual_variance, find_units
from hestonrv.market.prepare.ticks import clean_ticks, day_numbers
from hestonrv.market.prepare.windows import too_little
from hestonrv.market.settings import Settings
from hestonrv.market.time.calendar import find_calendar
from hestonrv.market.time.dates import find_date_fault, true_days
from hestonrv.measures import MEASURES
from hestonrv.reading import PriceSeries

_NEGATIVE_ODDS = 0.25  # for each positive value; a realized kernel is negative on a few days in a thousand
_ONE_A_DAY = 0.6  # days over rows: above one half, so that two rows a day are not taken for repeats


def ready_series(
    series: PriceSeries, column: Floats, wall: Ints, settings: Settings, ledger: Ledger
) -> RealizedSeries:
    """Y from the column, one window a day. Prices beside it give rho, mu and the overnight scale."""
    options = settings.options
    _check_options(options)
    days = day_numbers(wall, settings)
    days = true_days(days, settings.keep("date fault", lambda: find_date_fault(days)), ledger)
    last = last_of_each(days)
    if last.mean() < _ONE_A_DAY:
        raise DataError(
            "--realized takes one value a day, and most days here have several rows. Leave it out."
        )
    ledger.drop("duplicate_stamps", np.sum(~last), len(last))
    usable = last & (column > 0) & np.isfinite(column)
    if settings.learning:
        _check_signs(column)
    drop_unusable("unusable_realized", column, last & ~usable, ledger)
    if usable.sum() < 2:
        raise too_little(f"the --realized column has {usable.sum()} positive values")
    calendar = find_calendar(days[usable], days, settings, ledger)
    values = calendar.spread(days[usable], column[usable])
    ledger.count("missing_windows", np.isnan(values).sum())

    priced = last & (series.price > 0) & np.isfinite(series.price)
    closes = clean_ticks(series, priced, days[priced] * DAY, None, settings, ledger)
    returns = np.diff(calendar.spread(closes.time // DAY, closes.log_price), prepend=np.nan)
    paired = ~np.isnan(returns + values)
    has_prices = settings.keep("has prices", lambda: bool(paired.sum() > usable.sum() / 2))

    per_year = calendar.per_year
    units: str | None = options.units
    why = "as given"
    if units is None:
        name = series.realized_column or ""
        units, why = settings.keep(
            "units", lambda: find_units(values, returns if has_prices else None, name, per_year, ledger)
        )
    ledger.guess("realized units", f"{units}, {why}", "--units")
    within = annual_variance(values, units, per_year)
    whole_day, se = settings.keep(
        "overnight scale",
        lambda: (
            overnight_scale(returns[paired] ** 2 * per_year, within[paired]) if has_prices else (1.0, 0.0)
        ),
    )
    scale, scale_se = (whole_day, se) if options.overnight == "scale" else (1.0, 0.0)
    ledger.guess("overnight", _overnight_text(has_prices, options), "--overnight")

    J = math.ceil(options.hours.length / options.step) if options.hours and options.step else None
    return RealizedSeries(
        time=calendar.days.astype("M8[D]"),
        y=within * scale,
        returns=increments_of_r(returns, within * whole_day, 1 / per_year, settings) if has_prices else None,
        eps=1 / per_year,
        J=J,
        effective_J=J,
        days_per_year=per_year,
        scale=scale,
        scale_se=scale_se,
        session_variance=float(np.nanmean(within)),
        whole_day_variance=float(np.nanmean(within)) * whole_day if has_prices else None,
        return_scale=math.sqrt(whole_day / scale),
        log_returns=returns if has_prices else None,
    )


def _check_options(options: Options) -> None:
    if not MEASURES[options.measure].sum_of_squares or (options.window_length or DAY) != DAY:
        raise DataError(
            "--measure and --window shape variances computed from prices. Leave them out with --realized."
        )


def _check_signs(column: Floats) -> None:
    negative = column[column < 0]
    # One value over and over, such as -999, stands for a blank.
    if len(negative) > _NEGATIVE_ODDS * np.sum(column > 0) and len(np.unique(negative)) > 2:
        raise DataError(
            f"{len(negative) / np.sum(~np.isnan(column)):.0%} of the --realized values are negative, so "
            "they are no variances. If they are logarithms, give their exponentials; if they are returns, "
            "name the column with --returns instead."
        )


def _overnight_text(has_prices: bool, options: Options) -> str:
    if not has_prices:
        return "the series as given: there are no prices to scale it by"
    if options.overnight == "drop":
        return "the series as given"
    return "the series scaled to the variance of the close-to-close returns"
