"""The way from what was read to Y: rows, clock, session, ticks, windows."""

import numpy as np

from hestonrv._arrays import Ints, Mask
from hestonrv.errors import DataError
from hestonrv.market.ledger import Ledger
from hestonrv.market.options import Options
from hestonrv.market.prepare.daily import daily_series
from hestonrv.market.prepare.intraday import intraday_series
from hestonrv.market.prepare.realized import RealizedSeries
from hestonrv.market.prepare.signature import Signature
from hestonrv.market.prepare.supplied import ready_series
from hestonrv.market.prepare.ticks import Ticks, bar_ticks, cleaned, usable_rows
from hestonrv.market.prepare.windows import too_little
from hestonrv.market.time.sessions import find_session, find_spacing
from hestonrv.market.time.zones import market_clock
from hestonrv.reading import PriceSeries


def realize(series: PriceSeries, options: Options, ledger: Ledger) -> tuple[RealizedSeries, Signature | None]:
    """The realized variances, and their signature where they come from prices."""
    if series.realized is not None:
        wall = market_clock(series, np.ones(len(series.time), dtype=bool), True, options, ledger)
        return ready_series(series, series.realized, wall, options, ledger), None
    if options.units:
        raise DataError("--units describes the column named by --realized. Give both, or neither.")
    rows = usable_rows(series, ledger)
    if rows.sum() < 3:
        raise too_little(f"of {len(rows):,} rows, {rows.sum()} have a usable price that moves")
    bars = series.kind == "bars" and series.open is not None
    spacing = find_spacing(series.time.view(np.int64)[rows], bars)
    wall = market_clock(series, rows, spacing.daily, options, ledger)
    if spacing.daily:
        return daily_series(_ticks(series, rows, wall, None, options, ledger), options, ledger)
    hours, delay = find_session(wall, spacing, bars, options, ledger)
    wall += delay
    ticks = _ticks(series, rows, wall, spacing.period if bars else None, options, ledger)
    return intraday_series(ticks, hours, spacing, options, ledger)


def _ticks(
    series: PriceSeries, rows: Mask, time: Ints, bar: int | None, options: Options, ledger: Ledger
) -> Ticks:
    if bar and series.open is not None:
        ticks, vouched = bar_ticks(time, series.open[rows], series.price[rows], bar)
    else:
        ticks, vouched = Ticks(time, np.log(series.price[rows])), None
    return cleaned(ticks, vouched, ledger) if options.clean else ticks
