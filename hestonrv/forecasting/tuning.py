"""The two-factor model, tuned for forecasts of real variance. The result is no estimate of the model.

It departs from the model in four ways:

- Shocks to V grow in proportion to V, not to its square root.
- The level to which V reverts follows V's own average over the last years.
- The fit rewards good forecasts at three horizons, besides the likelihood.
- The parameters are shrunk towards round values, which steadies them on short series.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from hestonrv._arrays import Floats
from hestonrv.estimators.likelihoods import two_factor_search as search
from hestonrv.estimators.likelihoods.search import Slopes, Surface
from hestonrv.filters.two_factor import LaneValues, Variant, mean_ahead, track
from hestonrv.filters.two_factor_units import Scaled
from hestonrv.forecasting.history import History

# These were chosen on eight stock indices, and checked on others: see docs/forecasting.md.
LEVEL_WEIGHT, LEVEL_YEARS = 0.7, 2.0
_WEIGHTS = {1: 1.0, 5: 0.4, 22: 0.1}  # of QLIKE by horizon: long ones overlap, and so tell less
# The usual value in trading days and mean variances, the power of time in it, and the spread of its log.
_PRIORS = {
    "kappa": (0.2, 1.0, 0.3),
    "theta": (0.3, 0.0, 0.3),
    "gamma": (0.35, 0.5, 0.5),
    "kappa2": (0.015, 1.0, 0.3),
    "theta2": (0.7, 0.0, 0.3),
    "gamma2": (0.1, 0.5, 0.5),
}


@dataclass(frozen=True, eq=False)
class Merit:
    """The log likelihood less the weighted QLIKE. `outcomes` are in the filter's unit."""

    data: Scaled
    outcomes: Floats

    @classmethod
    def of(cls, history: History, data: Scaled) -> Self:
        return cls(data, history.outcomes(tuple(_WEIGHTS)) / data.unit)

    def terms(self, values: LaneValues, variant: Variant) -> Floats:
        states = track(values, self.data, variant)
        terms = states.contributions
        for (horizon, weight), outcomes in zip(_WEIGHTS.items(), self.outcomes, strict=True):
            forecasts = mean_ahead(values, states, horizon)
            terms -= weight * ~np.isnan(outcomes) * (np.nan_to_num(outcomes) / forecasts + np.log(forecasts))
        return terms


@dataclass(frozen=True)
class _Shrunk(Surface):
    """With a normal prior on the coordinates."""

    centre: Floats
    precision: Floats

    def slopes(self, point: Floats) -> Slopes:
        bare, pull = super().slopes(point), self.precision * (self.centre - point)
        return Slopes(
            point,
            bare.value - float(pull @ (self.centre - point)) / 2,
            np.column_stack([bare.scores, pull]),
            bare.curvature + np.diag(self.precision),
        )


def tuned_variant(history: History) -> Variant:
    rate = -math.expm1(-history.observations.design.eps / LEVEL_YEARS)
    return Variant(steep=True, level_weight=LEVEL_WEIGHT, level_rate=rate)


def tune(merit: Merit, variant: Variant, days: float, single: search.Values) -> search.Values:
    """For windows of so many trading `days`. What has no prior starts as in the `single` factor."""
    start = single | {name: value * days**power for name, (value, power, _) in _PRIORS.items()}
    start["rho2"] = single.get("rho", 0.0)
    bare = Surface(search.coordinates(merit.data, 2), lambda at: merit.terms(at, variant))
    precision = np.array([_PRIORS[c.name][2] ** -2 if c.name in _PRIORS else 0.0 for c in bare.coordinates])
    shrunk = _Shrunk(bare.coordinates, bare.log_densities, bare.point(start), precision)
    return search.climb(shrunk, start).values
