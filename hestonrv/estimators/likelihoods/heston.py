"""The Heston model's exact likelihood, by the grid filter."""

import itertools
import math
from collections.abc import Callable, Mapping
from typing import ClassVar

import numpy as np

from hestonrv.errors import EstimationError
from hestonrv.estimators.base import FEWEST_WINDOWS_TO_ESTIMATE, Information, Progress, no_progress
from hestonrv.estimators.inputs import varying
from hestonrv.estimators.likelihoods.base import Likelihood, needed_gain
from hestonrv.estimators.likelihoods.error_bars import with_errors
from hestonrv.estimators.likelihoods.grid_maximum import GridSearch, Summit, surface_on
from hestonrv.estimators.likelihoods.search import FISHER_Z, LOG, Coordinate, linear
from hestonrv.estimators.likelihoods.starting_values import constant_variance_likelihood, starting_values
from hestonrv.estimators.quasi.base import FASTEST_DECAY, FEWEST_RELAXATIONS
from hestonrv.estimators.results import ParameterEstimates
from hestonrv.filters.filtered import Filtered
from hestonrv.filters.grid import noise
from hestonrv.filters.grid.passes import cells_for, filtered
from hestonrv.filters.grid.readings import Readings
from hestonrv.filters.observations import Observations
from hestonrv.model import Heston, Parameter

_FURTHEST_FROM_START = 100.0  # theta and gamma are sought within this factor of their start
_STRONGEST_RHO = 0.99  # the grid's spacing goes to zero with 1 - rho^2
_Y_SCALES, _Y_SHAPES = (1e-3, 3.0), (-1.5, 2.5)  # from two million returns in a window to less than one
_UNCHECKED_FINENESS = 2.0  # of a grid that no finer one confirms


class HestonLikelihood(Likelihood):
    name = "heston"
    title = "Heston"
    parameters: ClassVar[tuple[Parameter, ...]] = Heston.parameters
    cost = 75_000.0
    usual_passes = 10

    def fit(self, observations: Observations, progress: Progress = no_progress) -> ParameterEstimates:
        readings = Readings.of(observations)
        varying(readings.levels, FEWEST_WINDOWS_TO_ESTIMATE)
        passes = itertools.count(1)
        try:
            return self._fit(readings, lambda: progress(math.tanh(1.5 * next(passes) / self.usual_passes)))
        except EstimationError as error:
            raise EstimationError(f"the estimator 'mle' has no estimate: {error}.") from None

    def filter(
        self, model: Heston, observations: Observations, nuisance: Mapping[str, float] | None = None
    ) -> Filtered:
        readings = Readings.of(observations, (nuisance or {}).get("J"))
        if not readings.present.any():
            raise EstimationError("there is nothing to filter: every window is missing.")
        values = self._stated(model, readings, nuisance or {})
        return filtered(
            readings, cells_for(readings, values, _UNCHECKED_FINENESS, model.v0), values, model.v0
        )

    def information(self, model: Heston, observations: Observations) -> Information | None:
        """The outer product of the scores. The noise of Y is taken as known, since J tells it."""
        if model.values().keys() != {parameter.name for parameter in self.parameters}:
            return None
        readings = Readings.of(observations)
        values = self._stated(model, readings, {})
        coordinates = [c._replace(low=-np.inf, high=np.inf) for c in self._coordinates(readings, values)]
        coordinates = [c for c in coordinates if c.name in model.values()]
        surface = surface_on(cells_for(readings, values), readings, coordinates, values)
        scores = surface.slopes(surface.point(values)).scores
        scores /= np.array([[c.scale.slope(np.array(values[c.name]))] for c in coordinates])
        return Information(tuple(c.name for c in coordinates), scores @ scores.T)

    def _fit(self, readings: Readings, on_pass: Callable[[], object]) -> ParameterEstimates:
        start = starting_values(readings)
        coordinates = self._coordinates(readings, start)
        search = GridSearch(readings, coordinates, start, on_pass)
        added = len(coordinates) - 1 - readings.has_y - readings.has_returns  # beyond theta, y_scale and mu
        if search.approach().value - constant_variance_likelihood(readings) < needed_gain(added):
            raise EstimationError(
                "the series cannot be told from noise about a constant variance. Use a longer series, more "
                "returns in a window, or windows closer together"
            )
        return self._estimates(readings, search.summit())

    def _coordinates(self, readings: Readings, start: Mapping[str, float]) -> list[Coordinate]:
        span, delta = len(readings.y) * readings.design.delta, readings.design.delta
        found = [Coordinate("kappa", LOG, FEWEST_RELAXATIONS / span, FASTEST_DECAY / delta)]
        found += [
            Coordinate(name, LOG, start[name] / _FURTHEST_FROM_START, start[name] * _FURTHEST_FROM_START)
            for name in ("theta", "gamma")
        ]
        if readings.has_returns:
            found += [
                Coordinate("rho", FISHER_Z, -_STRONGEST_RHO, _STRONGEST_RHO),
                Coordinate("mu", linear(readings.usual_return(start["theta"]) / readings.design.eps)),
            ]
        if readings.has_y:
            found += [Coordinate("y_scale", LOG, *_Y_SCALES), Coordinate("y_shape", linear(1.0), *_Y_SHAPES)]
        return found

    def _estimates(self, readings: Readings, summit: Summit) -> ParameterEstimates:
        names = [parameter.name for parameter in self.parameters]
        found, doubts = with_errors(summit, names, int(readings.present.sum()) * readings.design.delta)
        fitted = {c.name: summit.values[c.name] for c in summit.surface.coordinates}
        variance = filtered(readings, summit.cells, summit.values)
        return ParameterEstimates(
            found.pop("kappa"),
            found.pop("theta"),
            found.pop("gamma"),
            found.pop("rho", None),
            found.pop("mu", None),
            estimator="mle",
            lag=None,
            windows=int(readings.present.sum()),
            noise_variance=_noise_variance(summit.values, readings),
            family=self.name,
            declared=self.parameters,
            extra=found,
            nuisance={name: fitted[name] for name in fitted if name not in names}
            | ({"J": readings.J} if readings.J else {}),
            log_likelihood=variance.log_likelihood,
            variance=variance,
            doubts=doubts,
        )

    def _stated(self, model: Heston, readings: Readings, nuisance: Mapping[str, float]) -> dict[str, float]:
        """The model's values with the law of Y's noise, as fitted or else as J implies."""
        if readings.has_returns and abs(model.rho) == 1:
            raise EstimationError("the filter needs rho strictly between -1 and 1. Leave the returns out.")
        if not readings.has_y or "y_scale" in nuisance:
            return {**model.values(), **nuisance}
        if readings.design.J is None:
            raise EstimationError(
                "the noise of Y is unknown. Give J, or the estimates of 'mle' as the model."
            )
        return {**model.values(), **noise.of_squares(readings.degrees or readings.design.J), **nuisance}


def _noise_variance(values: Mapping[str, float], readings: Readings) -> float | None:
    """Of Y as given, with its own return back in it."""
    if not readings.has_y:
        return None
    kappa, theta, gamma, scale, shape = (values[k] for k in ("kappa", "theta", "gamma", "y_scale", "y_shape"))
    own = 1 / readings.J if readings.J else 0.0
    relative = noise.relative_variance(np.array([scale]), np.array([shape]))[0] * (1 - own) ** 2 + 2 * own**2
    return float(relative * (theta**2 + theta * gamma**2 / (2 * kappa)))
