"""Jumps that may be no moves at all, but that prices cannot tell from news. They stay, and are named."""

import math

import numpy as np
from scipy.special import bdtrc

from hestonrv._arrays import Floats, Ints, last_of_each
from hestonrv._durations import DAY, HOUR, stamp_text
from hestonrv.market.exceptions import LeapWarning
from hestonrv.market.prepare.cleaning.splits import daily_move, lasts, listed, overnight
from hestonrv.market.prepare.ticks import Ticks
from hestonrv.market.time.calendar import local_mean

_WORTH_NAMING = 0.05  # of the variance
# Short of a bonus of one share for ten; and of three for twenty, where like rises show that news is as large.
_SMALL_LEAP, _LARGE_LEAP = math.log(1.08), math.log(1.13)
_FALL_DAYS, _FALL_MOVES = 30, 6  # as for a split; a lower bar needs a steadier measure of the day's move
_LOOK_BACK = 10  # rows, for the last change of a stale price

_NEARBY_NIGHTS, _JUMP_SIZE = 30, 3  # a jump is so many times the mean size of so many nights on each side
_FEWEST_JUMPS = 6  # to show a timetable; and nights under half the least of so many are of another kind
_ONE_SIDED = 3  # times as many jumps go one way as the other; earnings go either way
_SHORTEST_CYCLE, _CYCLE_SLACK = 20, 0.15  # in days; months differ in length, and expiries wander in them
_ON_CYCLE_BY_CHANCE, _NO_CHANCE = 0.15, 1e-4  # for one gap between random jumps, and for all those found


def leap_warning(ticks: Ticks) -> LeapWarning | None:
    """A warning if jumps that look like rolls or corporate actions hold much of the variance."""
    time, log_price = ticks.time, ticks.log_price
    closes = np.searchsorted(time, np.arange(time[0] // DAY + 1, time[-1] // DAY + 2) * DAY) - 1
    variance = float(np.sum(np.diff(log_price[closes]) ** 2))
    return _regular_jumps(time, log_price, closes[:-1], variance) or _lone_falls(ticks, variance)


def _regular_jumps(time: Ints, log_price: Floats, closes: Ints, variance: float) -> LeapWarning | None:
    """Jumps that go one way and keep a timetable, as a spliced future's do."""
    rows = np.union1d(closes, np.flatnonzero(np.diff(time) >= HOUR))
    dates = time[rows + 1] // DAY
    ends = last_of_each(dates)
    if ends.sum() < _SHORTEST_CYCLE:
        return None
    nights = np.diff(np.cumsum(log_price[rows + 1] - log_price[rows])[ends], prepend=0)
    large = np.abs(nights) > _JUMP_SIZE * local_mean(np.abs(nights), nights != 0, _NEARBY_NIGHTS)
    large &= np.abs(nights) > np.sort(np.abs(nights))[-_FEWEST_JUMPS] / 2
    few, jumps = sorted((np.flatnonzero(large & (way * nights > 0)) for way in (1, -1)), key=len)
    if len(jumps) < max(_ONE_SIDED * len(few), _FEWEST_JUMPS):
        return None
    days = dates[ends][jumps]
    gaps = np.diff(days)
    cycle = np.median(gaps)
    on_cycle = np.sum(np.abs(gaps - cycle) <= _CYCLE_SLACK * cycle) - 1  # the median is on it anyway
    share = _share(nights[jumps], variance)
    regular = (
        cycle >= _SHORTEST_CYCLE and bdtrc(on_cycle - 1, len(gaps) - 1, _ON_CYCLE_BY_CHANCE) < _NO_CHANCE
    )
    if not regular or share < _WORTH_NAMING:
        return None
    named = listed([str(day) for day in days.astype("M8[D]")])
    return LeapWarning(
        f"The price jumps by about {math.expm1(np.median(nights[jumps])):+.1%} every {cycle:.0f} days "
        f"({named}), as at a future's rolls or at dividends. That is at least {share:.0%} of "
        "the variance, and it was kept. Use prices adjusted by ratio, or add a column named symbol with "
        "each row's contract and pass --ticker-column none."
    )


def _lone_falls(ticks: Ticks, variance: float) -> LeapWarning | None:
    """Falls out of a clear sky, that are never made up, and that draw no more trade than other days."""
    time, log_price, volumes = ticks.time, ticks.log_price, ticks.volumes
    returns = np.diff(log_price)

    def is_lone(row: int) -> bool:
        since = row - int(np.argmax(returns[:row][::-1][:_LOOK_BACK] != 0)) if row else 0
        days = max(int(np.busday_count(*(time[[since, row + 1]] // DAY).astype("M8[D]"))), 1)
        usual = daily_move(time, returns, row, _FALL_DAYS, abs(returns[row])) * math.sqrt(days)
        news = volumes and volumes.show_news(time[row], time[row + 1], time[-1], returns[row])
        return bool(abs(returns[row]) > _FALL_MOVES * usual) and lasts(log_price, row) and not news

    leaps = list(filter(is_lone, overnight(time, np.flatnonzero(np.abs(returns) > _SMALL_LEAP)).tolist()))
    least = _LARGE_LEAP if np.any(returns[leaps] > 0) else _SMALL_LEAP
    rows = [row for row in leaps if returns[row] < -least]
    if not rows or (share := _share(returns[rows], variance)) < _WORTH_NAMING:
        return None
    named = [f"{math.expm1(returns[row]):.0%} at {stamp_text(time[row + 1])}" for row in rows]
    return LeapWarning(
        f"The price falls from one day to the next, with calm on both sides ({listed(named)}). That is "
        f"{share:.0%} of the variance, and it was kept. If it is a bonus issue, a spin-off, a dividend or a "
        "contract's roll, that share of theta is false: use adjusted prices."
    )


def _share(jumps: Floats, variance: float) -> float:
    squares = float(jumps @ jumps)
    return squares / max(variance, squares)
