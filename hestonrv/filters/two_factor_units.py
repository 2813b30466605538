"""The units of the two-factor filter: a window for time, and about the mean of V for variance."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from hestonrv._arrays import Floats
from hestonrv.errors import EstimationError
from hestonrv.filters.grid.readings import Readings
from hestonrv.filters.observations import Observations

# `noise` is the variance of Y over the window's average of V.
NAMES = ("kappa", "theta", "gamma", "rho", "kappa2", "theta2", "gamma2", "rho2", "mu", "noise")
_ORDINARY = 0.995  # values above this quantile count as that much in the unit, so one wild day cannot set it


@dataclass(frozen=True, eq=False)
class Scaled:
    """Observations in those units, with NaN for what is not seen.

    Attributes
    ----------
    y, returns
        Where J is known, Y is without the window's own return, as in `Readings`.
    unit
        The variance that counts as 1.
    gap
        The time between two windows.
    drag
        A return's mean falls by this much for each unit of variance: zero for increments of R.
    constants
        What the change of units adds to the log density of each window.
    sizes
        What each of `NAMES` is multiplied by, to be in the units of the observations.
    """

    y: Floats
    returns: Floats
    unit: float
    gap: float
    drag: float
    constants: Floats
    sizes: Mapping[str, float]

    @classmethod
    def of(cls, observations: Observations, unit: float | None = None) -> Self:
        """By default the unit comes from the observations themselves."""
        unit = unit or usual_variance(observations)
        design, eps = observations.design, observations.design.eps
        returns = np.full(len(observations), np.nan) if observations.returns is None else observations.returns
        if design.J is None:  # inferring J would let later windows change earlier ones
            observations = replace(observations, returns=None, own_returns=None)
        readings = Readings.of(observations)
        y = readings.y / unit
        move = observations.return_scale * math.sqrt(unit * eps)
        factor = (1 / eps, unit, math.sqrt(unit / eps), 1.0)
        return cls(
            y=y,
            returns=returns / move,
            unit=unit,
            gap=design.gap / eps,
            drag=move / 2 if observations.log_returns else 0.0,
            constants=readings.jacobian + np.nan_to_num(np.log(y)) - ~np.isnan(returns) * math.log(move),
            sizes=dict(zip(NAMES, (*factor, *factor, move / eps, 1.0), strict=True)),
        )

    def __len__(self) -> int:
        return len(self.y)

    @property
    def has_y(self) -> bool:
        return not np.isnan(self.y).all()

    @property
    def has_returns(self) -> bool:
        return not np.isnan(self.returns).all()

    @property
    def windows(self) -> int:
        """The number of windows of which something is seen."""
        return int(np.count_nonzero(~(np.isnan(self.y) & np.isnan(self.returns))))

    def scaled(self, values: Mapping[str, float]) -> dict[str, float]:
        """Parameters in the units of the observations, brought to those of the filter."""
        return {name: values[name] / size for name, size in self.sizes.items() if name in values}

    def unscaled(self, values: Mapping[str, float]) -> dict[str, float]:
        return {name: values[name] * size for name, size in self.sizes.items() if name in values}


def usual_variance(observations: Observations, windows: int | None = None) -> float:
    """About the mean of V over the first `windows`."""
    y = observations.y
    if y is None:
        y = (np.asarray(observations.returns) / observations.return_scale) ** 2 / observations.design.eps
    seen = y[:windows][y[:windows] > 0]
    if not seen.size:
        raise EstimationError("the price never moves, so there is no variance to model.")
    return float(np.minimum(seen, np.quantile(seen, _ORDINARY)).mean())
