"""The rows that hold a price of their own: not missing, not superseded, not filler."""

import numpy as np

from hestonrv._arrays import Floats, Ints, Mask, last_of_each
from hestonrv._durations import DAY, HOUR, MINUTE
from hestonrv.market.ledger import Ledger
from hestonrv.market.prepare.cleaning.costs import MUCH_DATA
from hestonrv.market.settings import Settings
from hestonrv.market.time.calendar import weekday
from hestonrv.reading import PriceSeries

_FILLER_ROWS = 6  # flat for so many rows, and an hour, a market is closed and not just quiet
_SHORTEST_DAY = 23 * HOUR
_TRADED_ROWS = 0.1  # with volume in fewer rows the column is a blank, and a zero means nothing
_QUIET_TICKS = 2.5  # a calm ends with a tick or two, and a spell that hid moves with more
_FIRST_ROWS = 1000  # enough to tell ticks from bars


def usable_rows(series: PriceSeries, settings: Settings, ledger: Ledger) -> Mask:
    """Marks the rows with a positive price that are the last at their stamp and are not filler."""
    rows = (series.price > 0) & np.isfinite(series.price)
    drop_unusable("unusable_prices", series.price, ~rows, ledger)
    time = series.time.view(np.int64)[rows]
    last = last_of_each(time)
    gaps = np.diff(time[:_FIRST_ROWS])
    dense = np.sum(gaps >= MINUTE) <= np.sum(gaps > 0) / 2
    if series.kind in ("trades", "quotes") or (series.kind != "bars" and dense):
        ledger.count("duplicate_stamps", np.sum(~last))  # ticks crowd, and sampling wants only the last
    else:
        ledger.drop("duplicate_stamps", np.sum(~last), len(rows))
    rows[rows] = last
    if rows.any() and series.kind != "trades":
        filler = _filler(series, rows, time if last.all() else time[last], settings)
        quiet = _quiet_rows(series.price[rows], filler) if filler.mean() > MUCH_DATA else 0
        ledger.count("filler_rows", quiet)
        ledger.drop(
            "filler_rows", filler.sum() - quiet, len(rows), "They repeat a price, so no move is lost."
        )
        rows[rows] = ~filler
    return rows


def drop_unusable(key: str, values: Floats, unusable: Mask, ledger: Ledger) -> None:
    """Record these rows. Blanks before a column begins and after it ends are counted, but are no loss."""
    filled = ~np.isnan(values)
    inner = unusable[filled.argmax() : len(values) - filled[::-1].argmax()]
    ledger.count(key, unusable.sum() - inner.sum())
    ledger.drop(key, inner.sum(), len(inner))


def _quiet_rows(price: Floats, filler: Mask) -> int:
    """The filler in spells that end with a move of a tick or two. They hide no moves, so are no flaw."""
    moved = np.flatnonzero(np.diff(price)) + 1
    if not len(moved):
        return 0
    moves = np.abs(price[moved] - price[moved - 1])
    ending = moves.take(np.searchsorted(moved, np.flatnonzero(filler)), mode="clip")
    return int(np.sum(ending < _QUIET_TICKS * moves.min()))


def _filler(series: PriceSeries, rows: Mask, time: Ints, settings: Settings) -> Mask:
    """Marks, among the `rows` kept so far, those that only repeat the last price while nothing trades."""
    price, volume = series.price[rows], series.volume
    flat = np.concatenate([[False], price[1:] == price[:-1]])
    if series.high is not None and series.low is not None:
        flat &= ~(series.high > series.low)[rows]

    def closed(starts: Ints, ends: Ints) -> Mask:
        """Whether the market was closed, if the price is flat after each of the starts up to its end."""
        return (ends - starts >= _FILLER_ROWS) & (time[ends] - time[starts] >= HOUR)

    runs = np.flatnonzero(np.diff(flat, append=False)).reshape(-1, 2)
    starts, ends = runs[closed(runs[:, 0], runs[:, 1])].T
    run = np.repeat(np.arange(len(starts)), ends - starts)
    inside = np.arange(len(run)) + (ends - np.cumsum(ends - starts))[run] + 1
    sampled = settings.keep("rows", lambda: len(time))  # after those, a run is judged by its length so far
    filler = np.zeros_like(flat)
    filler[inside] = closed(starts[run], np.maximum(inside, np.minimum(ends[run], sampled - 1)))
    repeats = np.flatnonzero(flat)
    daily = repeats[time[repeats] - time[repeats - 1] >= _SHORTEST_DAY]
    filler[daily[weekday(time[daily] // DAY) >= 5]] = True
    if volume is not None and settings.keep("has volume", lambda: np.mean(volume > 0) > _TRADED_ROWS):
        filler |= flat & (volume == 0)[rows]
    return filler
