"""The nights: what they add to the sessions' variance, and whether the sum agrees with the file's own closes.

If the moves of a day are unrelated, their squares add up to the square of the day's move, on average. Where
they do not, prices lag, bounce, or are out of order.
"""

import math
from dataclasses import dataclass

import numpy as np

from hestonrv._arrays import Floats, Ints, Mask
from hestonrv._durations import DAY, MINUTE, duration_text
from hestonrv._hours import Hours
from hestonrv.market.exceptions import DominantWindowWarning, MismatchWarning
from hestonrv.market.ledger import Ledger, Step
from hestonrv.market.prepare.realized import overnight_scale
from hestonrv.market.prepare.sampling import Grid
from hestonrv.market.prepare.ticks import Ticks
from hestonrv.market.settings import Settings
from hestonrv.measures import MEASURES

_CERTAIN = 3.5  # standard errors: once in 2000 clean files
_BEYOND_DOUBT = 4.0  # for the closes, whose squares have heavy tails; the signature sees a lag sooner
_SUSPECTED = 2.0  # standard errors, where a stale open has shown already that prices lag
_MUCH = 0.05  # of the variance of whole days
_MISMATCH = 0.1  # between whole days and closes: real markets trend or revert by some percent
_SLIGHT = 0.02  # of the variance: what half days and outages can explain
_LONGEST_STALE = 30 * MINUTE  # for which an index may wait for its stocks to open
# In deviations of a night. The first shows that there are jumps; the second finds them, and cuts 3% from
# the variance of normal nights. Either way a jump is larger than a session's move.
_PLAIN_JUMP, _NIGHT_JUMP = 4.5, 3.0
_NORMAL_MEDIAN = 0.455  # of a squared normal variable
_DOMINANT, _DOMINANT_NIGHTS = 0.1, 15  # one night's share of all variance, and that as a number of days


@dataclass(frozen=True)
class Days:
    """For each session that is used: its date, its sum of returns and of their squares, and its coverage.

    `night` is the log return since the session before, NaN where that one is missing.
    """

    date: Ints
    night: Floats
    move: Floats
    squares: Floats
    coverage: Floats


@dataclass(frozen=True)
class NightScale:
    """The variance of whole days over that of sessions, and its standard error.

    Nights cannot take variance away. So a ratio below 1 is the sessions' own error, which `deflation` undoes.
    """

    whole_day: float = 1.0
    se: float = 0.0
    deflation: float = 1.0


def stale_opening(ticks: Ticks, grid: Grid, hours: Hours, step: int, ledger: Ledger) -> int:
    """How long the price takes to catch up with the night; 0 if the open is a true price.

    Until it has, the move since the last close foretells the next return.
    """
    slots = min(max(_LONGEST_STALE // step, 1), len(grid.slot_ends) - 2)
    if hours.length == DAY or slots < 1:
        return 0
    rows = np.searchsorted(ticks.time, grid.opens[1:, None] + grid.slot_ends[: slots + 1], "right") - 1
    first, last = grid.first[1:, None], grid.last[:-1, None]
    opened = ticks.time[rows] >= grid.opens[1:, None]
    moves = np.hstack([first, np.where(opened, ticks.log_price[rows], first)]) - last
    products = moves[:, :-1] * np.diff(moves)
    variance = moves[:, 0] @ moves[:, 0] + grid.returns @ grid.returns
    least = np.maximum(_MUCH * variance / 2, _CERTAIN * np.linalg.norm(products, axis=0))
    foretold = np.abs(products.sum(axis=0)) > least
    if not foretold.any() or foretold[-1]:  # what lasts longer is no fault of the open
        return 0
    late = (int(np.flatnonzero(foretold)[-1]) + 1) * step
    text = (
        "The night's return foretells the session's first, so the open is no true price, as with an index "
        f"whose stocks open late. The first {duration_text(late)} were joined to the night."
    )
    ledger.record(Step("stale_opens", text), len(grid.opens))
    return late


def find_scale(
    days: Days, level: float, never_closes: bool, settings: Settings, ledger: Ledger
) -> NightScale:
    """The overnight scale, where the chosen measure finds the variance `level` in an average session.

    The hours that a short session lacks are in its nights, so a whole day adds the squares as they are.
    """
    if not level > 0:
        return NightScale()
    measure, scaled = MEASURES[settings.options.measure], settings.options.overnight == "scale"
    within = days.squares / days.coverage
    relative, known = level / within.mean(), ~np.isnan(days.night)
    whole = relative * days.squares + days.night**2
    ratio, se = overnight_scale(whole[known], relative * within[known])
    if measure.robust_to_jumps and (jumps := _night_jumps(days.night, within)).any():
        with_jumps = ratio
        ratio, se = overnight_scale(whole[known & ~jumps], relative * within[known & ~jumps])
        text = f"{jumps.sum():,} night(s) hold a jump, which was left out as --measure {measure.name} asks."
        effect = with_jumps / ratio if scaled else 1.0
        ledger.record(Step("night_jumps", text, "--measure rv keeps all jumps.", effect=effect), jumps.sum())
    elif scaled:
        _check_dominant(days, level, ledger)
    plain = abs(ratio - 1) < max(_SLIGHT, _CERTAIN * se)
    if never_closes and plain:
        ratio, se = 1.0, 0.0
    deflation = 1.0
    if ratio < 1 and (scaled or not plain):
        text = (
            "Sessions with few prices at their ends were scaled up beyond the variance of whole days, as "
            "when bars close by volume or value. They were brought down to it."
        )
        ledger.steps.append(Step("deflation", text, "", effect=1 / ratio))
        ratio, se, deflation = 1.0, se / ratio, ratio
    parts = days.squares + days.night**2 if measure.robust_to_jumps else whole  # closes keep their jumps
    lag, error = _reconciled(parts[known], days.night[known], days.move[known], settings, ledger)
    return NightScale(ratio * lag, math.hypot(se * lag, ratio * error), deflation)


def _night_jumps(night: Floats, within: Floats) -> Mask:
    """Marks nights far beyond the usual, for the sessions beside them, if they hold much of the variance."""
    nearby = (within + np.roll(within, 1)) / 2
    known = ~np.isnan(night) & (nearby > 0)
    if not known.any():
        return known
    usual = np.median(night[known] ** 2 / nearby[known]) / _NORMAL_MEDIAN
    sizes = np.where(known, night**2 / np.maximum(nearby, np.median(nearby[known])), 0)
    plain = sizes > max(_PLAIN_JUMP**2 * usual, 1)
    evident = bool(np.sum(night[plain] ** 2) > _SLIGHT * (np.nansum(night**2) + within.sum()))
    return (sizes > max(_NIGHT_JUMP**2 * usual, 1)) & evident


def _reconciled(
    parts: Floats, night: Floats, move: Floats, settings: Settings, ledger: Ledger
) -> tuple[float, float]:
    """The factor that brings the variance of each day's `parts` to that of the closes, and its error.

    Closes that move more than the parts show prices that lag, and they are believed. Closes that move less
    show noise, which no factor removes.
    """
    closes = (night + move) ** 2
    ratio, se = overnight_scale(closes, parts)
    if not se:
        return 1.0, 0.0
    by_chance = math.sqrt(2 * max(float(parts @ parts - np.sum(night**4)), 0)) / parts.sum()
    score = abs(ratio - 1) / max(se, by_chance)
    if abs(ratio - 1) < _MISMATCH or score < (_SUSPECTED if ledger.counts["stale_opens"] else _BEYOND_DOUBT):
        return 1.0, 0.0
    found = f"The variance from close to close is {ratio:.2f} times that of the sessions and nights."
    if ratio < 1:
        text = (
            f"{found} So moves within the day are undone, as by bounce, bad prints, several venues or "
            f"tickers in one series, or rows out of order. By the closes theta is {1 - ratio:.0%} lower."
        )
        ledger.warnings.append(MismatchWarning(text))
        return 1.0, 0.0
    found += " So prices lag, as those of an index, a thin market or an average do."
    if settings.options.overnight == "scale" and settings.cleans("closes"):
        ledger.steps.append(Step("closes", f"{found} Y was scaled to the closes.", effect=1 / ratio))
        return ratio, se
    ledger.warnings.append(MismatchWarning(f"{found} By the closes theta is {ratio - 1:.0%} higher."))
    return 1.0, 0.0


def _check_dominant(days: Days, level: float, ledger: Ledger) -> None:
    """A jump overnight is in no window, but scales them all."""
    squares = np.nan_to_num(days.night) ** 2
    worst = int(squares.argmax())
    share = squares[worst] / (squares.sum() + level * len(squares))
    if share >= max(_DOMINANT, _DOMINANT_NIGHTS / len(squares)):
        ledger.warnings.append(
            DominantWindowWarning(
                f"One night, before {days.date[worst].astype('M8[D]')}, moves the price by "
                f"{math.expm1(days.night[worst]):+.0%} and holds {share:.0%} of all the variance, so theta "
                "and gamma lean on it. If it is a split, a dividend or a contract's roll, use adjusted "
                "prices; --overnight drop leaves the nights out."
            )
        )
