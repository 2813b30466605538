"""From the rows of a file to clean log prices at instants on the market's clock."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from hestonrv._arrays import Floats, Ints, Mask
from hestonrv._durations import DAY
from hestonrv.market.ledger import Ledger, Step
from hestonrv.market.prepare.cleaning.bases import is_adjusted, opens_agree
from hestonrv.market.prepare.cleaning.prints import bad_prints, usual_move
from hestonrv.market.prepare.cleaning.sources import roll_factors
from hestonrv.market.prepare.cleaning.splits import Volumes, without_splits
from hestonrv.market.settings import Settings
from hestonrv.reading import PriceSeries

_CONFIRMED = 0.25  # of a bar's move: the next bar opens at least so near its close


@dataclass(frozen=True)
class Ticks:
    """Log prices and the ascending instants at which they held; and the `rolls`, when contracts began."""

    time: Ints
    log_price: Floats
    rolls: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    volumes: Volumes | None = None


def clean_ticks(
    series: PriceSeries, rows: Mask, time: Ints, bar: int | None, settings: Settings, ledger: Ledger
) -> Ticks:
    """The prices of these rows at these times, and for bars of length `bar` the opens after each pause."""
    closes, opens = series.price[rows], None
    if bar and series.open is not None:
        given, trusted = series.open[rows], not settings.cleans("foreign_opens")
        if settings.keep("opens", lambda: trusted or opens_agree(time, given, closes, bar, ledger)):
            opens = given
    rolls = np.empty(0, dtype=np.int64)
    if series.symbol is not None and settings.cleans("rolls"):
        rolls, factors = roll_factors(series.symbol[rows].astype(np.int64), opens, closes, ledger)
        closes, opens = closes * factors, None if opens is None else opens * factors
    if bar and opens is not None:
        ticks, vouched = _bar_ticks(time, opens, closes, bar)
    else:
        ticks, vouched = Ticks(time, np.log(closes)), None
    volumes = (
        None if series.volume is None else Volumes(time, series.volume[slice(None) if rows.all() else rows])
    )
    ticks = replace(ticks, rolls=time[rolls], volumes=volumes)
    sample_end = settings.keep("last tick", lambda: int(time[-1]) if len(time) else 0)
    if settings.cleans("bad_prints"):
        ticks = _without_bad_prints(ticks, vouched, sample_end, settings, ledger)
    if not settings.cleans("splits") or is_adjusted(series):
        return ticks
    sight = partial(settings.sight, ticks.time, sample_end=sample_end)
    return replace(ticks, log_price=without_splits(ticks.time, ticks.log_price, volumes, sight, ledger))


def day_numbers(wall: Ints, settings: Settings) -> Ints:
    """The day of each daily stamp. One that daylight saving moves across midnight stays on its day."""
    usual = settings.keep("time of day", lambda: int(np.quantile(wall % DAY, 0.5, method="lower")))
    return (wall - usual + DAY // 2) // DAY


def _bar_ticks(close_time: Ints, opens: Floats, closes: Floats, length: int) -> tuple[Ticks, Mask]:
    """Each bar's close, and its open after a pause; and which of them the next bar's open confirms."""
    vouched = np.zeros(len(closes), dtype=bool)
    with np.errstate(invalid="ignore"):
        reopening, move = opens[2:] - closes[1:-1], np.diff(closes[:-1])
        move *= _CONFIRMED
        np.less(np.abs(reopening, out=reopening), np.abs(move, out=move), out=vouched[1:-1])
    after_pause = np.concatenate([[True], np.diff(close_time) > length])
    rows = np.flatnonzero(after_pause & (opens > 0) & np.isfinite(opens))
    time = np.insert(close_time, rows, close_time[rows] - length)
    prices = np.insert(closes, rows, opens[rows])
    return Ticks(time, np.log(prices, out=prices)), np.insert(vouched, rows, False)


def _without_bad_prints(
    ticks: Ticks, vouched: Mask | None, sample_end: int, settings: Settings, ledger: Ledger
) -> Ticks:
    time, log_price = ticks.time, ticks.log_price
    usual = settings.keep("usual move", lambda: usual_move(log_price))
    bad = bad_prints(log_price, usual, vouched, partial(settings.sight, time, sample_end=sample_end))
    if not (rows := np.flatnonzero(bad)).size:
        return ticks
    moves = log_price[rows] - log_price.take(rows + np.array([[-1], [1]]), mode="clip")
    text = f"{len(rows):,} price(s) leap away and straight back, and were dropped as bad prints."
    step = Step("bad_prints", text, share=len(rows) / len(time), squares=float(np.sum(moves**2)))
    ledger.record(step, len(rows))
    return replace(ticks, time=time[~bad], log_price=log_price[~bad])
