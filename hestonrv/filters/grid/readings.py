"""What the grid filter takes from each window.

A window's return r is part of its Y, so the two are not independent given V. The squares about the mean
return are, so the filter reads (Y - r^2 / (J eps)) J / (J - 1) for Y. That also frees Y of the drift.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import betaln

from hestonrv._arrays import Floats
from hestonrv.filters.design import Design
from hestonrv.filters.observations import Observations

# Each window has this chance of being wild: of showing anything at all, whatever V is. No window can then
# weigh more than a move of seven standard deviations, and the density of a sound one does not change.
WILD_CHANCE = 1e-12
_WILD_SPREAD_OF_LOG_Y = 3.0
_FEWEST_FOR_Y = 1.5  # returns in a window; with one, Y says nothing that the return does not
_MOST_INFERRED_J = 1e4  # past which a return is no part of Y to speak of
_HEADROOM = 4.0  # V may have been this many times the highest level that lasts


@dataclass(frozen=True, eq=False)
class Readings:
    """`y` and `returns`, all NaN where there are none, and the log `jacobian` from log y to Y as given.

    `J` is the number of returns by which each Y was freed of its own; None where none was taken out.
    """

    y: Floats
    returns: Floats
    jacobian: Floats
    J: float | None
    design: Design
    log_returns: bool
    return_scale: float

    @classmethod
    def of(cls, observations: Observations, J: float | None = None) -> "Readings":
        """`J` is that of an earlier fit, if these windows continue its series."""
        design, nothing = observations.design, np.full(len(observations), np.nan)
        y = nothing if observations.y is None else observations.y
        returns = nothing if observations.returns is None else observations.returns
        own = (
            returns / observations.return_scale
            if observations.own_returns is None
            else observations.own_returns
        )
        J, stretch = J or design.J, np.ones(len(y))
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = np.where(y > 0, own**2 / (design.eps * y), np.nan)
            if np.isnan(ratios).all():
                J = None
            elif J is not None and J < _FEWEST_FOR_Y:
                y, J = np.where(np.isnan(returns), y, np.nan), None
            else:
                J = J or _evident_J(ratios[~np.isnan(ratios)])
                # A return too large to be part of its Y, such as a jump that Y leaves out, is not taken out.
                inside = ratios < J
                stretch[inside] = J / (J - 1)
                y = y * stretch * np.where(inside, 1 - ratios / J, 1)
            y = np.where(y > 0, y, np.nan)
            jacobian = np.nan_to_num(np.log(stretch / y))
        return cls(y, returns, jacobian, J, design, observations.log_returns, observations.return_scale)

    @cached_property
    def has_y(self) -> bool:
        return not np.isnan(self.y).all()

    @cached_property
    def has_returns(self) -> bool:
        return not np.isnan(self.returns).all()

    @cached_property
    def present(self) -> np.ndarray:
        """Marks the windows that have either."""
        return ~(np.isnan(self.y) & np.isnan(self.returns))

    @cached_property
    def degrees(self) -> float | None:
        """How many squared normal variables each y sums under the model, if that is known."""
        return self.design.J if self.J is None else self.J - 1

    @cached_property
    def levels(self) -> Floats:
        """A rough V for each window: y, or where there is none at all, the squared return."""
        if self.has_y:
            return self.y
        return (self.returns - np.nanmedian(self.returns)) ** 2 / (self.design.eps * self.return_scale**2)

    @cached_property
    def highest(self) -> float:
        """A bound on V, which one wild window cannot move."""
        levels = self.levels[~np.isnan(self.levels)]
        runs = sliding_window_view(levels, min(3 if self.has_y else 5, len(levels)))
        return _HEADROOM * float(np.median(runs, axis=1).max())

    def usual_return(self, level: float) -> float:
        """The standard deviation of a window's return where V is at this level."""
        return math.sqrt(level * self.design.eps) * self.return_scale

    @cached_property
    def wild_densities(self) -> Floats:
        """The chance of a wild window times the density of its readings, which have wide Cauchy laws."""
        level = float(np.median(self.levels[self.levels > 0])) if (self.levels > 0).any() else 1.0
        densities = np.full(len(self.y), WILD_CHANCE)
        spreads = _WILD_SPREAD_OF_LOG_Y, self.usual_return(_HEADROOM * level)
        for values, spread in zip((np.log(self.y / level), self.returns), spreads, strict=True):
            densities *= np.nan_to_num(spread / (math.pi * (spread**2 + values**2)), nan=1.0)
        return densities * self.present


def _evident_J(ratios: Floats) -> float:
    """The J that makes r^2 / (eps Y) likeliest: over J it has the beta law of one square among J."""
    from scipy.optimize import minimize_scalar  # slow to import, and seldom needed

    def deviance(log_J: float) -> float:
        J = math.exp(log_J)
        return betaln(0.5, (J - 1) / 2) + log_J / 2 - (J - 3) / 2 * float(np.log1p(-ratios / J).mean())

    fewest = max(float(ratios.max()) * (1 + 1e-6), 2.0)
    if fewest >= _MOST_INFERRED_J:
        return _MOST_INFERRED_J
    return math.exp(minimize_scalar(deviance, bounds=np.log([fewest, _MOST_INFERRED_J]), method="bounded").x)
