"""The volatility signature: average realized variance against the time between sampled prices.

The model makes it flat. Noise in the prices makes it rise as the sampling gets finer, and prices that lag
make it fall.
"""

import math
from dataclasses import dataclass

import numpy as np

from hestonrv._arrays import Floats, Ints
from hestonrv._durations import DAY, HOUR, ROUND_STEPS, duration_text
from hestonrv._hours import Hours
from hestonrv.market.exceptions import MismatchWarning
from hestonrv.market.ledger import Ledger
from hestonrv.market.prepare.sampling import sample
from hestonrv.market.prepare.ticks import Ticks
from hestonrv.market.time.sessions import Spacing

_MOST_POINTS = 1_500_000  # on one grid, which keeps the signature a small part of the work
_COARSE = 4  # times the fit's step: the sampling that the fit's is compared with
_LAGGING = 0.2  # more variance at that sampling; an average over each step gives 0.375, and markets under 0.1
_LAG_SCORE = 4.0  # standard errors


@dataclass(frozen=True)
class Signature:
    """The mean annualised `variance` at each of the `steps`, and the fit's own `step`, in microseconds.

    `excess` is the share of the variance at the fit's step that is gone at `coarse_step`.
    """

    steps: Ints
    variance: Floats
    step: int
    coarse_step: int
    excess: float
    excess_se: float


def intraday_signature(
    ticks: Ticks, opens: Ints, hours: Hours, spacing: Spacing, step: int, per_year: float
) -> Signature:
    """The signature of plain realized variance within the sessions that open at `opens`."""
    finest = max(spacing.step, len(opens) * hours.length // _MOST_POINTS)
    coarsest = min(max(HOUR, _COARSE * step), hours.length)
    steps = {
        size for size in (finest, *ROUND_STEPS) if finest <= size <= coarsest and size % spacing.step == 0
    }
    coarse = min(_COARSE * step, hours.length)
    days = {}
    for size in steps | {step, coarse}:
        grid = sample(ticks, opens, hours, size)
        days[size] = np.zeros(len(opens))
        days[size][np.searchsorted(opens, grid.opens)] = grid.by_session(grid.returns**2)
    return _signature(days, per_year, step, coarse)


def daily_signature(returns: Floats, per_year: float) -> Signature | None:
    """The signature of consecutive daily returns, at steps of up to ten days."""
    blocks = returns[len(returns) % 20 :].reshape(-1, 20)
    if not len(blocks):
        return None
    rv = {
        n * DAY: np.sum(blocks.reshape(len(blocks), -1, n).sum(axis=2) ** 2, axis=1) for n in (1, 2, 4, 5, 10)
    }
    return _signature(rv, per_year / 20, DAY, _COARSE * DAY)


def lagging(signature: Signature, ledger: Ledger) -> MismatchWarning | None:
    """A warning if returns run on, unless the closes have shown that. They need years to, and this months."""
    gain = -signature.excess
    told = any(step.key == "closes" for step in ledger.steps)
    if told or gain < max(_LAGGING, _LAG_SCORE * signature.excess_se):
        return None
    remedy = "Use closes as they were traded."
    if signature.step < DAY:
        remedy = f"Use traded prices, or else --sampling {duration_text(signature.coarse_step)} or coarser."
    return MismatchWarning(
        f"Returns run on: the variance is {gain:.0%} higher when the steps between prices are {_COARSE} "
        "times as long. So the prices lag, as a moving average, a bar's average price or a thin index does, "
        f"and theta is too low by that much or more. {remedy}"
    )


def _signature(periods: dict[int, Floats], per_year: float, step: int, coarse: int) -> Signature:
    """From the realized variance of each period at each step, with `per_year` periods in a year."""
    total = float(periods[step].sum()) or math.inf
    excess = periods[step] - periods[coarse]
    share = float(excess.sum()) / total
    se = float(np.linalg.norm(excess - share * periods[step])) / total
    steps = sorted(periods)
    variance = per_year * np.array([periods[size].mean() for size in steps])
    return Signature(np.array(steps), variance, step, coarse, share, se)
