"""The way from what was read to Y: sources, rows, clock, session, ticks, windows.

`prepare` learns its settings from the prices that it applies them to. A backtest must not: it calls `learn`
on the past, and `apply` on that and what followed.
"""

from dataclasses import dataclass, replace

import numpy as np

from hestonrv._durations import DAY
from hestonrv.errors import DataError
from hestonrv.market.ledger import Ledger
from hestonrv.market.options import Options
from hestonrv.market.prepare.cleaning.bases import check_ratios, is_adjusted, on_sample_basis
from hestonrv.market.prepare.cleaning.costs import cost
from hestonrv.market.prepare.cleaning.leaps import leap_warning
from hestonrv.market.prepare.cleaning.rows import usable_rows
from hestonrv.market.prepare.cleaning.sources import near_the_market
from hestonrv.market.prepare.daily import daily_series
from hestonrv.market.prepare.intraday import intraday_series
from hestonrv.market.prepare.realized import RealizedSeries
from hestonrv.market.prepare.signature import Signature, lagging
from hestonrv.market.prepare.supplied import ready_series
from hestonrv.market.prepare.ticks import clean_ticks
from hestonrv.market.prepare.windows import FEWEST_DAYS, FEWEST_WINDOWS, too_little
from hestonrv.market.settings import Settings
from hestonrv.market.time.misdating import on_one_clock, with_evenings_in_place
from hestonrv.market.time.sessions import find_session, find_spacing
from hestonrv.market.time.zones import market_clock
from hestonrv.measures import MEASURES
from hestonrv.reading import PriceSeries

_FEWEST_ROWS = 3  # two gaps, to have a spacing
# A first sample grows by most of the dates it seems to lack, so as not to overshoot, and within bounds.
_STRIDE, _MOST_GROWTH = 0.95, 2


@dataclass(frozen=True)
class Prepared:
    """The series, its signature where it comes from a sample's prices, and the settings behind it.

    The sample touches the first `learnt` places of the series.
    """

    series: RealizedSeries
    signature: Signature | None
    settings: Settings
    learnt: int


def prepare(prices: PriceSeries, options: Options, ledger: Ledger) -> Prepared:
    """Learn the settings from these prices and apply them, with a warning for each step that cost much."""
    prepared = _learning(prices, Settings(options), ledger)

    def without(step: str) -> RealizedSeries:
        return _learning(prices, Settings(options, skipped=step), Ledger()).series

    ledger.warnings += filter(None, (cost(step, prepared.series, without) for step in ledger.steps))
    enough = prepared.series.windows >= FEWEST_WINDOWS
    if enough and prepared.signature and not MEASURES[options.measure].robust_to_noise:
        ledger.warnings += filter(None, [lagging(prepared.signature, ledger)])
    return prepared


def learn(prices: PriceSeries, options: Options, ledger: Ledger) -> Settings:
    """The settings of a sample: its clock, session, calendar, intraday pattern, overnight scale and more."""
    return _learning(prices, Settings(options), ledger).settings


def learn_from_first(prices: PriceSeries, windows: int, options: Options, ledger: Ledger) -> Settings:
    """The settings of the first whole dates that fill so many windows, found without a look at the rest."""
    dates = prices.time.view(np.int64) // DAY
    ends = np.append(np.flatnonzero(np.diff(dates)) + 1, len(dates))
    count = FEWEST_DAYS
    while count < len(ends):
        try:
            found = len(_learning(prices.take(slice(ends[count - 1])), Settings(options), Ledger()).series.y)
        except DataError:  # the first days may be too few, or too thin, to show what the prices are
            found = 0
        if found >= windows:
            break
        lacking = (windows - found) * count / max(found, 1)
        count += int(np.clip(_STRIDE * lacking, 1, _MOST_GROWTH * count))
    return learn(prices.take(slice(ends[min(count, len(ends)) - 1])), options, ledger)


def apply(prices: PriceSeries, settings: Settings, ledger: Ledger) -> Prepared:
    """The windows of the sample and of the prices that continue it, none of which depends on a later price.

    So prices that are cut anywhere after the sample give the beginning of the same series.
    """
    series, _ = _chain(prices, settings, ledger)
    return Prepared(series, None, settings, settings.learnt["places"])


def _learning(prices: PriceSeries, settings: Settings, ledger: Ledger) -> Prepared:
    series, signature = _chain(prices, settings, ledger)
    places = settings.keep("places", lambda: len(series.y))
    return Prepared(series, signature, replace(settings, learning=False), places)


def _chain(
    prices: PriceSeries, settings: Settings, ledger: Ledger
) -> tuple[RealizedSeries, Signature | None]:
    options = settings.options
    prices = on_sample_basis(prices, settings)
    if prices.realized is not None:
        wall = market_clock(prices, np.ones(len(prices.time), dtype=bool), True, settings, ledger)
        return ready_series(prices, prices.realized, wall, settings, ledger), None
    if options.units:
        raise DataError("--units describes the column named by --realized. Give both, or neither.")
    if settings.learning:
        check_ratios(prices, ledger)
    prices = with_evenings_in_place(near_the_market(prices, settings, ledger), settings, ledger)
    rows = usable_rows(prices, settings, ledger)
    if rows.sum() < _FEWEST_ROWS:
        raise too_little(f"of {len(rows):,} rows, {rows.sum()} have a usable price that moves")
    bars = prices.kind == "bars" and prices.open is not None
    spacing = settings.keep("spacing", lambda: find_spacing(prices.time.view(np.int64)[rows], bars))
    wall = market_clock(prices, rows, spacing.daily, settings, ledger)
    if not spacing.daily:
        wall = on_one_clock(wall, settings, ledger)
        hours, delay = settings.keep("session", lambda: find_session(wall, spacing, bars, options, ledger))
        wall += delay
    bar = spacing.period if bars and not spacing.daily else None
    ticks = clean_ticks(prices, rows, wall, bar, settings, ledger)
    keeps_nights = options.overnight == "scale" and not MEASURES[options.measure].robust_to_jumps
    if settings.learning and (spacing.daily or keeps_nights) and not is_adjusted(prices):
        ledger.warnings += filter(None, [leap_warning(ticks)])
    if spacing.daily:
        return daily_series(ticks, settings, ledger)
    return intraday_series(ticks, hours, spacing, settings, ledger)
