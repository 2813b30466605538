"""What each step of cleaning cost: the share of the data that it touched, and theta with it and without."""

from collections.abc import Callable

import numpy as np

from hestonrv.errors import DataError, HestonWarning
from hestonrv.market.exceptions import CleaningWarning
from hestonrv.market.ledger import Step
from hestonrv.market.prepare.realized import RealizedSeries

MUCH_DATA = 0.02
_MUCH_THETA = 0.05
_WORTH_A_TRIAL = _MUCH_THETA / 2  # of all squared returns; a step that took less is not undone to see


def cost(
    step: Step, series: RealizedSeries, without: Callable[[str], RealizedSeries]
) -> HestonWarning | None:
    """A warning if the step cost much. `without` prepares the prices again with the named step left out."""
    theta = float(np.nanmean(series.y))
    noted = step.kind is not None or step.share > MUCH_DATA
    if step.effect is not None:
        other = theta * step.effect
    elif step.squares > (0 if noted else _WORTH_A_TRIAL * theta * series.years):
        try:
            other = float(np.nanmean(without(step.key).y))
        except DataError:
            return _warning(step, f"theta is about {theta:.3g}, and without this step there is no fit.")
    else:
        return _warning(step, f"theta is about {theta:.3g} on the rest.") if noted else None
    if not noted and max(theta, other) <= (1 + _MUCH_THETA) * min(theta, other):
        return None
    return _warning(step, f"theta is about {theta:.3g} with this step, and {other:.3g} without.")


def _warning(step: Step, figures: str) -> HestonWarning:
    share = f"That is {step.share:.1%} of the data;" if step.share else ""
    return (step.kind or CleaningWarning)(" ".join(filter(None, (step.text, share, figures, step.advice))))
