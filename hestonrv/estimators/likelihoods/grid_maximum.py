"""The maximum of a grid likelihood, on a grid that suits it and that a finer one confirms."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hestonrv._arrays import Floats
from hestonrv.errors import ConvergenceWarning, EstimationError
from hestonrv.estimators.likelihoods.search import Coordinate, Slopes, Surface
from hestonrv.filters.grid.cells import Cells
from hestonrv.filters.grid.passes import cells_for, log_densities
from hestonrv.filters.grid.readings import Readings

_MOST_GRIDS = 12  # each allows gamma to halve or double
_MOST_HESSIANS = 4
_FINER, _MOST_REFINEMENTS = 1.4, 2
_CLOSE = 0.5  # an expected gain, from a standard error away
# The likelihood of a short series is far from quadratic, and its passes are cheap.
_SHORT, _VERY_CLOSE = 500, 0.005
_NEAR = 0.5  # standard errors: a last Newton step so short is taken on trust


class Summit(NamedTuple):
    """The best `values`, the slopes beside them, the finest cells tried, and the reasons for doubt."""

    values: dict[str, float]
    slopes: Slopes
    surface: Surface
    cells: Cells
    doubts: tuple[ConvergenceWarning, ...]


def surface_on(
    cells: Cells,
    readings: Readings,
    coordinates: Sequence[Coordinate],
    held: Mapping[str, float],
    on_pass: Callable[[], object] = lambda: None,
) -> Surface:
    """The likelihood over these coordinates, with the other parameters `held`."""

    def densities(lanes: dict[str, Floats]) -> Floats:
        constants = {name: np.full(len(lanes["kappa"]), value) for name, value in held.items()}
        with np.errstate(all="ignore"):  # a trial point may be absurd; the search then retreats
            found = log_densities(readings, cells, constants | lanes)
        on_pass()
        return found[:, readings.present]

    return Surface(coordinates, densities)


class GridSearch:
    """Parameters that are no `coordinates` stay at their `start`. `on_pass` is called after each pass."""

    def __init__(
        self,
        readings: Readings,
        coordinates: Sequence[Coordinate],
        start: Mapping[str, float],
        on_pass: Callable[[], object],
    ) -> None:
        self._readings, self._coordinates, self._start, self._on_pass = readings, coordinates, start, on_pass
        self._fineness = 1.0
        self._cells = cells_for(readings, start)
        self._point = self.surface(self._cells).point(start)

    def surface(self, cells: Cells) -> Surface:
        return surface_on(cells, self._readings, self._coordinates, self._start, self._on_pass)

    def approach(self) -> Slopes:
        """Climb, and change the grid whenever the parameters have outgrown it."""
        close = _CLOSE if self._readings.present.sum() > _SHORT else _VERY_CLOSE
        for _ in range(_MOST_GRIDS):
            self._cells = self._wanted(self._point)
            surface = self.surface(self._cells)
            start = _finite(surface.slopes(self._point))
            top = surface.climb(start, lambda point: self._cells.serves_as(self._wanted(point)), close)
            self._point = top.point
            if self._cells.serves_as(self._wanted(top.point)):
                break
        if top.gradient @ (step := surface.step(top)) / 2 < close:  # the Hessian's pass will check this step
            self._point = surface.within_bounds(top.point + step)
        return top

    def summit(self) -> Summit:
        """From where `approach` stopped, settle on the top by the true Hessian, and check the grid."""
        for refinements in range(_MOST_REFINEMENTS + 1):
            if refinements:
                self._fineness *= _FINER
                self.approach()
            surface = self.surface(self._cells)
            top = self._settle(surface)
            finer = self._wanted(top.point, _FINER)
            check = _finite(self.surface(finer).slopes(top.point))._replace(curvature=top.curvature)
            shift = _length(surface.step(check) - surface.step(top), top)
            if shift < _NEAR:
                break
        doubts, remaining = [], _distance(surface, top)
        if not remaining < _NEAR:
            doubts.append(
                f"The search did not converge: it stopped about {remaining:.1f} standard errors short of a "
                "maximum. The estimates and their intervals may be wrong."
            )
        elif shift >= _NEAR:
            doubts.append(
                f"The estimates move by {shift:.1f} standard errors when the grid of V is refined from "
                f"{len(self._cells)} cells to {len(finer)}. Allow for that much more error."
            )
        point = top.point if doubts else top.point + surface.step(check)
        values = surface.values(surface.within_bounds(point))
        return Summit({**self._start, **values}, top, surface, finer, tuple(map(ConvergenceWarning, doubts)))

    def _settle(self, surface: Surface) -> Slopes:
        top = _finite(surface.curvatures(self._point))
        for _ in range(_MOST_HESSIANS - 1):
            if _distance(surface, top) < _NEAR:
                break
            sizes, axes = np.linalg.eigh(top.curvature)
            upwards = top._replace(curvature=axes * np.abs(sizes) @ axes.T)
            self._point = surface.climb(upwards, settled=_VERY_CLOSE).point
            top = _finite(surface.curvatures(self._point))
        return top

    def _values(self, point: Floats) -> dict[str, float]:
        return {**self._start, **self.surface(self._cells).values(point)}

    def _wanted(self, point: Floats, finer: float = 1.0) -> Cells:
        return cells_for(self._readings, self._values(point), self._fineness * finer)


def _finite(slopes: Slopes) -> Slopes:
    if not (np.isfinite(slopes.scores).all() and np.isfinite(slopes.curvature).all()):
        raise EstimationError("its likelihood overflows. Check the units of eps, y and the returns")
    return slopes


def _distance(surface: Surface, top: Slopes) -> float:
    """To the maximum, in standard errors. At a saddle, a unit step up its rise is the least."""
    free = ~surface.pressed(top)
    rise = -np.linalg.eigvalsh(top.curvature[np.ix_(free, free)]).min(initial=0)
    return float(np.sqrt(max(top.gradient @ surface.step(top), rise)))


def _length(step: Floats, top: Slopes) -> float:
    """In standard errors: the most that the step moves any function of the parameters."""
    return float(np.sqrt(abs(step @ top.curvature @ step)))
