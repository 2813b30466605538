"""The grid of V.

Its cells are evenly spaced in x = sqrt(V), where a step of the model has the same spread at every level. The
sum over cells is then the midpoint rule for a smooth bell, whose error falls as exp(-20 (sd / spacing)^2).
Near zero the integrated variance has finer features, so the first few cells are narrower.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammainccinv, gammaincinv, zeta

from hestonrv._arrays import Floats
from hestonrv.model import Heston

MOST_CELLS = 600  # a pass takes up to the square of this
_FEWEST_CELLS = 30
# Spacings, in standard deviations of a step of x: given the return, and of x given the Y on both its sides.
_SPACING_GIVEN_RETURN, _SPACING_GIVEN_Y = 1.6, 1.2
_NARROWING, _NARROW_CELLS = (
    0.83,
    5.0,
)  # at zero a cell loses this share of its width, and regains it over these
_LEAST_MASS = 1e-7  # five deviations out on the coarsest grid; a grid twice as fine keeps seven
_UNREACHED = 1e-40  # a tail of V's long-run law that no path visits
_LIKELY = 1e-6  # a tail that a long gap in the data may well reach
_MARGIN = 6  # steps' deviations above the highest level in the data


@dataclass(frozen=True)
class Cells:
    """The cells `first` to `stop` - 1 of the lattice of this spacing in sqrt(V).

    A filter skips those that hold less than `least_mass`.
    """

    spacing: float
    first: int
    stop: int
    least_mass: float

    @classmethod
    def suited_to(
        cls, model: Heston, eps: float, highest: float, has_y: bool, fineness: float = 1
    ) -> "Cells":
        """For windows of length `eps`, in data whose variance rises to `highest`."""
        step = step_deviation(model, eps)
        spacing = step * min(
            _SPACING_GIVEN_RETURN * math.sqrt(1 - model.rho**2), _SPACING_GIVEN_Y if has_y else 1.25
        )
        shape, scale = model.feller_ratio, model.theta / model.feller_ratio
        likely, unreached = np.sqrt(scale * gammainccinv(shape, [_LIKELY, _UNREACHED]))
        start = math.sqrt(model.theta if model.v0 == "stationary" else model.v0)
        seen = math.sqrt(highest) + _MARGIN * step
        top = max(min(seen, 2 * unreached), min(likely, 2 * seen), start + _MARGIN * step)
        bottom = min(math.sqrt(scale * gammaincinv(shape, _UNREACHED)), max(start - _MARGIN * step, 0))
        spacing = np.clip(spacing, (top - bottom) / MOST_CELLS, (top - bottom) / _FEWEST_CELLS) / fineness
        return cls(
            spacing,
            math.floor(bottom / spacing),
            math.ceil(top / spacing + _NARROW_CELLS),
            _LEAST_MASS / fineness**12,
        )

    def __len__(self) -> int:
        return self.stop - self.first

    @cached_property
    def edges(self) -> Floats:
        """In x, one more than there are cells."""
        return self._position(np.arange(self.first, self.stop + 1, dtype=np.float64))

    @cached_property
    def x(self) -> Floats:
        """The cells' middles."""
        return self._position(np.arange(self.first, self.stop, dtype=np.float64) + 0.5)

    def weights(self, feller_ratio: Floats) -> Floats:
        """What a density in V is multiplied by in each cell, (cells, lanes).

        Near zero every density of x goes as x^s, with s = 2 feller_ratio - 1. The midpoint rule's error for
        that power is a value of Hurwitz's zeta function, which the first cell makes up. From s = 2 it is nil.
        """
        slope = 1 - _NARROWING * (1 - np.tanh((np.arange(self.first, self.stop) + 0.5) / _NARROW_CELLS) ** 2)
        weights = np.outer(2 * self.x * self.spacing * slope, np.ones(len(feller_ratio)))
        if self.first == 0:
            s = np.minimum(2 * feller_ratio - 1, 2)
            weights[0] *= 1 - (1 - 2**s) * zeta(-s)
        return weights

    def serves_as(self, wanted: "Cells") -> bool:
        """Whether these cells are near enough to the `wanted` ones that a search need not change them."""
        span = wanted.edges[-1] - wanted.edges[0]
        covers = max(self.edges[0] - wanted.edges[0], wanted.edges[-1] - self.edges[-1]) < span / 8
        return bool(covers and 0.75 < self.spacing / wanted.spacing < 1.1)

    def _position(self, index: Floats) -> Floats:
        return self.spacing * (index - _NARROWING * _NARROW_CELLS * np.tanh(index / _NARROW_CELLS))


def step_deviation(model: Heston, time: float) -> float:
    """The standard deviation of sqrt(V) after this time, from a known start that is not near zero."""
    return model.gamma / 2 * math.sqrt(-math.expm1(-model.kappa * time) / model.kappa)
