"""The units of the two-factor filter: a window for time, and about the mean of V for variance."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from hestonrv._arrays import Floats
from hestonrv.errors import EstimationError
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
        Y is without the square of the window's own return, which would otherwise be counted twice.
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
        eps, J = observations.design.eps, observations.design.J
        y, returns = (
            np.full(len(observations), np.nan) if each is None else each
            for each in (observations.y, observations.returns)
        )
        stretch = np.ones(len(y))
        if J is not None and J >= 2:
            own = observations.own_returns
            own = returns / observations.return_scale if own is None else own
            stretch = np.where(np.isnan(own), 1.0, J / (J - 1))
            y = np.maximum(y - np.nan_to_num(own) ** 2 / (J * eps), 0.0)
        move = observations.return_scale * math.sqrt(unit * eps)
        factor = (1 / eps, unit, math.sqrt(unit / eps), 1.0)
        return cls(
            y=y * stretch / unit,
            returns=returns / move,
            unit=unit,
            gap=max(observations.design.delta / eps - 1, 0.0),
            drag=move / 2 if observations.log_returns else 0.0,
            constants=~np.isnan(y) * np.log(stretch / unit) - ~np.isnan(returns) * math.log(move),
            sizes=dict(zip(NAMES, (*factor, *factor, move / eps, 1.0), strict=True)),
        )

    def __len__(self) -> int:
        return len(self.y)

    def head(self, windows: int) -> Self:
        """The first windows alone, in the same units."""
        y, returns, constants = (each[:windows] for each in (self.y, self.returns, self.constants))
        return replace(self, y=y, returns=returns, constants=constants)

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
