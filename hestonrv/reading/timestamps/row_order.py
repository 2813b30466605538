"""What it means where the stamps of a file step back. Rows come here in the order in which they happened."""

import numpy as np

from hestonrv._arrays import Floats, Ints, Mask
from hestonrv._durations import DAY, HOUR

_NOON_STEPS = 0.3  # of all steps back; rows in random order go from 12 to 1 o'clock far more seldom
_EARLIEST_EVENING = 15 * HOUR  # times sorted as text step back too, but from a day that begins at 10:00
_LEFT_OVER = 0.1  # the share of steps back that may remain once the evenings are moved
_VETO = 2  # standard errors by which the prices must speak against moving them


def runs_backwards(micros: Ints) -> bool:
    return bool(np.count_nonzero(micros[1:] < micros[:-1]) > np.count_nonzero(micros[1:] > micros[:-1]))


def steps_back(micros: Ints) -> Ints:
    """The rows after which the time steps back."""
    return np.flatnonzero(micros[1:] < micros[:-1])


def lacks_half_day(micros: Ints, back: Ints) -> bool:
    """Whether the times mostly step back from 12:xx to 01:xx of the same day."""
    before, after = micros[back] // HOUR, micros[back + 1] // HOUR
    return bool(np.sum((before % 24 == 12) & (before - after == 11)) > _NOON_STEPS * len(back))


def evenings_dated_ahead(wall: Ints, back: Ints, price: Floats) -> Mask | None:
    """The rows of an evening session that carry the next trading day's date, if the file has such.

    Each date then begins at night and steps back to its morning, and the price runs on across that step.
    """
    day, clock = np.divmod(wall, DAY)
    firsts = np.flatnonzero(np.diff(day, prepend=day[0] - 1))
    seams = back[day[back] == day[back + 1]]
    dates = np.searchsorted(firsts, seams, side="right") - 1
    starts, ends = firsts[dates], np.append(firsts[1:], len(wall))[dates] - 1
    dated_ahead = (clock[starts] >= _EARLIEST_EVENING) & (clock[starts] > clock[ends])
    if not dated_ahead.any():
        return None
    evening = clock >= clock[starts[dated_ahead]].min()
    as_listed, as_stamped = np.abs(price[seams + 1] - price[seams]), np.abs(price[starts] - price[ends])
    against = np.sum(as_listed > as_stamped) - np.sum(as_listed < as_stamped)
    mended = len(steps_back(wall - DAY * evening)) <= _LEFT_OVER * len(back)
    return evening if mended and against <= _VETO * np.sqrt(len(seams)) else None
