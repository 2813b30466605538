"""Climbing a likelihood whose filter takes several nearby points at once, which gives its derivatives."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hestonrv._arrays import Floats

_SLOPE_NUDGE, _CURVATURE_NUDGE = 1e-6, 2e-4  # each about balances rounding against the next derivative
_LONGEST_STEP = 0.8  # in any coordinate: a factor of two or so
_FAR = 30.0  # an expected gain beyond which the curvature is not yet worth remembering
_SETTLED = 0.04  # an expected gain, from under a third of a standard error away
_MOST_STEPS, _MOST_RETREATS = 80, 5


class Scale(NamedTuple):
    """A map from the real line to a parameter's range, its inverse, and its slope at a parameter's value."""

    value: Callable[[Floats], Floats]
    position: Callable[[Floats], Floats]
    slope: Callable[[Floats], Floats]


LOG = Scale(np.exp, np.log, lambda value: value)
FISHER_Z = Scale(np.tanh, np.arctanh, lambda value: 1 - value**2)


def linear(unit: float) -> Scale:
    """For a parameter of any sign, whose usual size is `unit`."""
    return Scale(lambda x: x * unit, lambda value: value / unit, lambda value: unit + 0 * value)


class Coordinate(NamedTuple):
    """A parameter as the search sees it, with the least and the most that it may try."""

    name: str
    scale: Scale
    low: float = -np.inf
    high: float = np.inf


class Slopes(NamedTuple):
    """At a `point`: the log likelihood, the scores (coordinates, windows), and minus the Hessian."""

    point: Floats
    value: float
    scores: Floats
    curvature: Floats

    @property
    def gradient(self) -> Floats:
        return self.scores.sum(axis=1)


@dataclass(frozen=True)
class Surface:
    """A log likelihood. `log_densities` takes each parameter's value by lane, and gives (lanes, windows)."""

    coordinates: Sequence[Coordinate]
    log_densities: Callable[[dict[str, Floats]], Floats]

    def point(self, values: Mapping[str, float]) -> Floats:
        """The coordinates of these values, brought within the bounds."""
        return np.array([c.scale.position(np.clip(values[c.name], c.low, c.high)) for c in self.coordinates])

    def values(self, point: Floats) -> dict[str, float]:
        return {c.name: float(c.scale.value(x)) for c, x in zip(self.coordinates, point, strict=True)}

    def slopes(self, point: Floats) -> Slopes:
        """With the outer product of the scores in place of the Hessian, as the model has it near the top."""
        densities = self._around(point, _SLOPE_NUDGE * np.eye(len(point)))
        scores = (densities[1:] - densities[0]) / _SLOPE_NUDGE
        centred = scores - scores.mean(axis=1, keepdims=True)
        return Slopes(point, float(densities[0].sum()), scores, centred @ centred.T)

    def curvatures(self, point: Floats) -> Slopes:
        """With the Hessian itself, at several times the cost."""
        size, single = len(point), np.eye(len(point))
        rows, columns = np.triu_indices(size)
        densities = self._around(
            point, _CURVATURE_NUDGE * np.vstack([single, single[rows] + single[columns]])
        )
        once, twice = np.split(densities[1:] - densities[0], [size])
        totals, curvature = once.sum(axis=1), np.empty((size, size))
        curvature[rows, columns] = curvature[columns, rows] = (
            totals[rows] + totals[columns] - twice.sum(axis=1)
        )
        scores = (2 * once - twice[rows == columns] / 2) / _CURVATURE_NUDGE
        return Slopes(point, float(densities[0].sum()), scores, curvature / _CURVATURE_NUDGE**2)

    def climb(
        self, start: Slopes, valid: Callable[[Floats], bool] = lambda point: True, settled: float = _SETTLED
    ) -> Slopes:
        """Quasi-Newton steps, until one would gain less than `settled`, or the surface is not `valid`."""
        here = start
        for _ in range(_MOST_STEPS):
            step = self.step(here)
            if not (gain := here.gradient @ step / 2) > settled:
                break
            for _ in range(_MOST_RETREATS):
                there = self.slopes(self.within_bounds(here.point + step))
                if there.value > here.value and np.isfinite(there.scores).all():
                    break
                step /= 4
            else:
                break
            moved, turned = there.point - here.point, here.gradient - there.gradient
            curvature = there.curvature if gain > _FAR else here.curvature
            if moved @ turned > 0:  # the update of Broyden, Fletcher, Goldfarb and Shanno
                expected = curvature @ moved
                curvature = curvature - np.outer(expected, expected) / (moved @ expected)
                curvature += np.outer(turned, turned) / (moved @ turned)
            here = there._replace(curvature=curvature)
            if not valid(here.point):
                break
        return here

    def step(self, slopes: Slopes) -> Floats:
        """Newton's step, with the coordinates that press on a bound held, and damped until it is short."""
        free, step = ~self.pressed(slopes), np.zeros(len(slopes.point))
        sizes, axes = np.linalg.eigh(slopes.curvature[np.ix_(free, free)])
        for damping in 1e-3 * 3.0 ** np.arange(30):
            step[free] = axes @ (axes.T @ slopes.gradient[free] / (np.abs(sizes) + damping))
            if np.abs(step).max() <= _LONGEST_STEP:
                break
        return step

    def within_bounds(self, point: Floats) -> Floats:
        return point.clip(*self._bounds)

    def pressed(self, slopes: Slopes) -> np.ndarray:
        """Marks the coordinates that sit on a bound and would go past it."""
        low, high = self._bounds
        return np.where(slopes.gradient < 0, slopes.point <= low, slopes.point >= high)

    @property
    def _bounds(self) -> Floats:
        return np.array([c.scale.position(np.array([c.low, c.high])) for c in self.coordinates]).T

    def _around(self, point: Floats, nudges: Floats) -> Floats:
        points = np.vstack([point, point + nudges]).T
        return self.log_densities(
            {c.name: c.scale.value(x) for c, x in zip(self.coordinates, points, strict=True)}
        )
