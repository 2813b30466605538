"""From the rows of a file to clean log prices at instants on the market's clock."""

from dataclasses import dataclass

import numpy as np

from hestonrv._arrays import Floats, Ints, Mask, last_of_each
from hestonrv._durations import DAY
from hestonrv.market.ledger import Ledger
from hestonrv.market.prepare.cleaning import bad_prints, filler_rows, without_splits
from hestonrv.reading import PriceSeries


@dataclass(frozen=True)
class Ticks:
    """Log prices and the ascending instants at which they held."""

    time: Ints
    log_price: Floats


def usable_rows(series: PriceSeries, ledger: Ledger) -> Mask:
    """Marks the rows with a positive price that are the last at their stamp and are not filler."""
    rows = (series.price > 0) & np.isfinite(series.price)
    ledger.count("unusable_prices", np.sum(~rows))
    last = last_of_each(series.time.view(np.int64)[rows])
    ledger.count("duplicate_stamps", np.sum(~last))
    rows[rows] = last
    if rows.any():
        filler = filler_rows(series, rows)
        ledger.count("filler_rows", filler.sum())
        rows[rows] = ~filler
    return rows


def day_numbers(wall: Ints) -> Ints:
    """The day of each daily stamp. One that daylight saving moves across midnight stays on its day."""
    usual = int(np.quantile(wall % DAY, 0.5, method="lower"))
    return (wall - usual + DAY // 2) // DAY


def bar_ticks(close_time: Ints, opens: Floats, closes: Floats, length: int) -> tuple[Ticks, Mask]:
    """Each bar's close, and its open after a pause; and which of them the next bar's open confirms."""
    vouched = np.zeros(len(closes), dtype=bool)
    with np.errstate(invalid="ignore"):
        reopening, move = opens[2:] - closes[1:-1], np.diff(closes[:-1])
        move /= 4
        np.less(np.abs(reopening, out=reopening), np.abs(move, out=move), out=vouched[1:-1])
    after_pause = np.concatenate([[True], np.diff(close_time) > length])
    rows = np.flatnonzero(after_pause & (opens > 0) & np.isfinite(opens))
    time = np.insert(close_time, rows, close_time[rows] - length)
    prices = np.insert(closes, rows, opens[rows])
    return Ticks(time, np.log(prices, out=prices)), np.insert(vouched, rows, False)


def cleaned(ticks: Ticks, vouched: Mask | None, ledger: Ledger) -> Ticks:
    """The ticks without bad prints and splits."""
    bad = bad_prints(ticks.log_price, vouched)
    ledger.count("bad_prints", bad.sum())
    if bad.any():
        ticks = Ticks(ticks.time[~bad], ticks.log_price[~bad])
    return Ticks(ticks.time, without_splits(ticks.time, ticks.log_price, ledger))
