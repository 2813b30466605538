"""Bates's model: Heston's, with normal jumps in the log price at a constant rate.

A window's return is a mixture, with and without a jump. Y may hold a jump's square or not, as the measure and
the time of day have it, so the chance that it does is fitted too.

References
----------
Bates (1996), Jumps and stochastic volatility, Review of Financial Studies 9.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from hestonrv.errors import ConvergenceWarning, EstimationError
from hestonrv.estimators.likelihoods.base import needed_gain
from hestonrv.estimators.likelihoods.grid_maximum import GridSearch
from hestonrv.estimators.likelihoods.heston import HestonLikelihood
from hestonrv.estimators.likelihoods.search import LOG, Coordinate, linear
from hestonrv.estimators.results import Estimate, ParameterEstimates, Support
from hestonrv.filters.grid.passes import cells_for, log_densities
from hestonrv.filters.grid.readings import Readings
from hestonrv.model import Heston, Jumps

# A jump is rare and large. Many small ones of one sign would only stand in for the skew of ordinary returns.
_MOST_A_WINDOW = 0.2
_SPREADS = (0.5, 100.0)  # in a window's usual returns
_FEWEST_TO_SIZE = 5  # from which to tell a mean and a spread
_ALWAYS = 0.999  # a chance that leaves the derivatives room below 1
_SUSPECTS = 0.01  # the share of the returns, those least well predicted, from which the search starts


class Bates(HestonLikelihood):
    name = "bates"
    title = "Bates"
    parameters = (*Heston.parameters, *Jumps.parameters)
    cost = 450_000.0
    usual_passes = 35
    has_jumps = True

    def _fit(self, readings: Readings, on_pass: Callable[[], object]) -> ParameterEstimates:
        if not readings.has_returns:
            raise EstimationError(
                "jumps are found in the returns, and there are none. Give prices, or fit heston"
            )
        plain = HestonLikelihood()._fit(readings, on_pass)
        fitted = {**plain.values, **plain.nuisance}
        start = fitted | _suspected_jumps(readings, plain)
        coordinates = self._coordinates(readings, start)
        search = GridSearch(readings, coordinates, start, on_pass)
        added = len(coordinates) - len(super()._coordinates(readings, start))
        needed, base = needed_gain(added), plain.log_likelihood or 0.0
        without = {name: np.array([value]) for name, value in fitted.items()}
        gain = search.approach().value - float(
            log_densities(readings, cells_for(readings, fitted), without).sum()
        )
        if gain > needed:  # on the search's coarse grid; now on the fine one
            estimates = self._estimates(readings, search.summit())
            if (gain := (estimates.log_likelihood or 0.0) - base) > needed:
                doubts = (*estimates.doubts, *_few_jumps(estimates))
                return replace(estimates, warranted=Support(gain, needed), doubts=doubts)
        # Of jumps large enough to see there were none, and a Poisson count of 0 bounds its mean by 3.
        span = plain.windows * readings.design.eps
        none = {"jump_rate": Estimate(0.0, 1 / span, (0.0, -math.log(0.05) / span))}
        support = Support(max(gain, 0.0), needed)
        return replace(plain, family=self.name, declared=self.parameters, extra=none, warranted=support)

    def _coordinates(self, readings: Readings, start: Mapping[str, float]) -> list[Coordinate]:
        usual, eps = readings.usual_return(start["theta"]), readings.design.eps
        return [
            *super()._coordinates(readings, start),
            Coordinate("jump_rate", LOG, 0.1 / (len(readings.y) * eps), _MOST_A_WINDOW / eps),
            Coordinate("jump_mean", linear(2 * usual)),
            Coordinate("jump_sd", LOG, *(usual * spread for spread in _SPREADS)),
            *[Coordinate("jumps_in_y", linear(1.0), 0.0, _ALWAYS)] * readings.has_y,
        ]

    def _stated(self, model: Heston, readings: Readings, nuisance: Mapping[str, float]) -> dict[str, float]:
        return {"jumps_in_y": 1.0} | super()._stated(model, readings, nuisance)


def _few_jumps(estimates: ParameterEstimates) -> list[ConvergenceWarning]:
    assert estimates.variance and estimates.variance.jump_chances is not None
    seen = int(np.sum(estimates.variance.jump_chances > 0.5))
    text = (
        f"The jumps' mean and spread rest on {seen} clear jump(s). So few leave the likelihood flat, with "
        "several maxima, and the intervals of both are not to be trusted. Use a longer history."
    )
    return [ConvergenceWarning(text)] * (seen < _FEWEST_TO_SIZE)


def _suspected_jumps(readings: Readings, plain: ParameterEstimates) -> dict[str, float]:
    assert plain.variance and plain.variance.return_residuals is not None
    count = max(round(_SUSPECTS * plain.windows), 3)
    worst = readings.returns[np.argsort(-np.abs(plain.variance.return_residuals))[:count]]
    return {
        "jump_rate": count / (plain.windows * readings.design.eps),
        "jump_mean": float(worst.mean()),
        "jump_sd": float(worst.std()),
        "jumps_in_y": 0.5,
    }
