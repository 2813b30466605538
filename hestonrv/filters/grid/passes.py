"""The likelihood and the filter on a given grid."""

from collections.abc import Mapping

import numpy as np

from hestonrv._arrays import Floats, Ints
from hestonrv.filters.filtered import BAND_LEVELS, Filtered
from hestonrv.filters.grid import predictions, recursions
from hestonrv.filters.grid.cells import Cells
from hestonrv.filters.grid.readings import Readings
from hestonrv.filters.grid.tables import Lanes, first_lane, initial_law, jump_table, pair_table, transitions
from hestonrv.model import Heston
from hestonrv.model.components import InitialVariance

_ROWS_AT_ONCE = 4096


def cells_for(
    readings: Readings, values: Mapping[str, float], fineness: float = 1, v0: InitialVariance = "stationary"
) -> Cells:
    """The grid that suits these readings at these parameters, with `fineness` times the cells."""
    model = Heston.from_values({each.name: values[each.name] for each in Heston.parameters}, v0)
    return Cells.suited_to(model, readings.design.eps, readings.highest, readings.has_y, fineness)


def log_densities(
    readings: Readings, cells: Cells, lanes: Lanes, v0: InitialVariance = "stationary"
) -> Floats:
    """The log density of each window given those before it, (lanes, windows)."""
    model, steps = _tables(readings, cells, lanes), _steps(readings)
    no_laws, no_spans = np.empty((0, 0), np.float32), np.empty((0, 4), np.int64)
    initial, width = initial_law(cells, lanes, v0), len(lanes["kappa"])
    densities = recursions.forward(model, steps, initial, width, cells.least_mass, no_laws, no_spans)
    return np.log(densities[~steps.is_gap].T) + readings.jacobian


def filtered(
    readings: Readings, cells: Cells, values: Mapping[str, float], v0: InitialVariance = "stationary"
) -> Filtered:
    """All that the filter can tell, at one set of parameters."""
    lanes = {name: np.array([value]) for name, value in values.items()}
    model, steps = _tables(readings, cells, lanes), _steps(readings)
    windows, feller_ratio = np.flatnonzero(~steps.is_gap), first_lane(lanes).feller_ratio
    laws = np.zeros((len(steps.wild) + 1, len(cells)), np.float32)
    spans = np.empty((len(laws), 4), np.int64)
    densities = recursions.forward(
        model, steps, initial_law(cells, lanes, v0), 1, cells.least_mass, laws, spans
    )
    y_residuals = predictions.y_residuals(model.pairs, model.jumps, laws, steps.squares)
    return_residuals = predictions.return_residuals(model.pairs, model.jumps, laws, steps.returns)
    mean, band = _mean_and_band(cells, laws, windows + 1, feller_ratio)
    jump_chances = recursions.backward(model, steps, laws, spans)[windows]
    smoothed, smoothed_band = _mean_and_band(cells, laws, windows + 1, feller_ratio)
    return Filtered(
        mean=mean,
        band=band,
        smoothed=smoothed,
        smoothed_band=smoothed_band,
        contributions=np.log(densities[windows, 0]) + readings.jacobian,
        y_residuals=None if y_residuals is None else y_residuals[windows],
        return_residuals=None if return_residuals is None else return_residuals[windows],
        jump_chances=jump_chances if len(model.jumps.chance) else None,
    )


def _tables(readings: Readings, cells: Cells, lanes: Lanes) -> recursions.Model:
    eps, gap = readings.design.eps, readings.design.gap
    between = transitions(cells, lanes, gap) if gap else np.empty((0, 0))
    pairs = pair_table(cells, lanes, readings)
    known_from = np.where(pairs.integral_ratio > 1, np.arange(1, pairs.chance.shape[1] + 1), 0).max(axis=1)
    return recursions.Model(pairs, jump_table(cells, lanes, eps), between, known_from)


def _steps(readings: Readings) -> recursions.Steps:
    """Where windows lie apart, a gap comes before each."""
    values = np.array([readings.y * readings.design.eps, readings.returns, readings.wild_densities])
    is_gap = np.tile([True, False] if readings.design.gap else [False], len(readings.y))
    steps = np.full((3, len(is_gap)), np.nan)
    steps[:, ~is_gap] = values
    return recursions.Steps(steps[0], steps[1], steps[2], is_gap)


def _mean_and_band(cells: Cells, laws: np.ndarray, rows: Ints, feller_ratio: float) -> tuple[Floats, Floats]:
    """Quantiles take the mass of a cell as spread evenly over it, but next to zero by the power law there."""
    mean, band = np.empty(len(rows)), np.empty((len(rows), len(BAND_LEVELS)))
    for first in range(0, len(rows), _ROWS_AT_ONCE):
        part = slice(first, first + _ROWS_AT_ONCE)
        masses = laws[rows[part]].astype(np.float64)
        below, each = masses.cumsum(axis=1), np.arange(len(masses))
        mean[part] = masses @ cells.x**2 / below[:, -1]
        for column, level in enumerate(BAND_LEVELS):
            cell = (below < level * below[:, -1:]).sum(axis=1)
            short = (below[each, cell] - level * below[:, -1]) / masses[each, cell]
            short = np.where(cell + cells.first, short, 1 - (1 - short).clip(0) ** (0.5 / feller_ratio))
            band[part, column] = (cells.edges[cell + 1] - short * np.diff(cells.edges)[cell]) ** 2
    return mean, band
