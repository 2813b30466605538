"""The models that forecast: with one factor or two through the fast filter, with jumps through the exact."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from scipy.special import exprel

from hestonrv._arrays import Floats, Ints
from hestonrv.errors import HestonWarning
from hestonrv.estimators.base import FEWEST_WINDOWS_TO_ESTIMATE
from hestonrv.estimators.inputs import varying
from hestonrv.estimators.likelihoods import two_factor_search as search
from hestonrv.estimators.likelihoods.bates import Bates
from hestonrv.estimators.results import ParameterEstimates, Support
from hestonrv.estimators.series import filter_observations
from hestonrv.filters.two_factor import describe, mean_ahead, track
from hestonrv.filters.two_factor_units import Scaled
from hestonrv.forecasting.history import History
from hestonrv.forecasting.tuning import Merit, tune, tuned_variant


@dataclass(frozen=True)
class Forecaster:
    """The filter's `fitted` parameters and any `tuned` ones, in its `unit`. Their forecasts are averaged."""

    unit: float
    fitted: search.Values
    tuned: search.Values | None = None

    exact: ClassVar = False
    doubts: ClassVar[tuple[HestonWarning, ...]] = ()

    def forecasts(self, history: History, horizons: Sequence[int]) -> Floats:
        """The expected mean of V over each horizon after every window, (horizons, windows)."""
        data = Scaled.of(history.observations, self.unit)
        made = []
        for values, variant in ((self.fitted, search.PLAIN), (self.tuned, tuned_variant(history))):
            if values:
                states = track(values, data, variant)
                made.append([mean_ahead(values, states, horizon)[0] for horizon in horizons])
        return self.unit * np.mean(made, axis=0)

    def unexplained(self, history: History) -> Ints:
        """The windows that are too far from their predictions for the fitted model to have made them."""
        return describe(self.fitted, Scaled.of(history.observations, self.unit), search.PLAIN).unexplained

    def parameters(self, history: History) -> tuple[search.Values, search.Values | None]:
        """Both sets, in years."""
        data = Scaled.of(history.observations, self.unit)
        return data.unscaled(self.fitted), self.tuned and data.unscaled(self.tuned)


@dataclass(frozen=True)
class JumpForecaster:
    """Bates's model at its `estimates`, with the methods of `Forecaster`."""

    estimates: ParameterEstimates

    exact: ClassVar = True

    @property
    def doubts(self) -> tuple[HestonWarning, ...]:
        return self.estimates.doubts

    def forecasts(self, history: History, horizons: Sequence[int]) -> Floats:
        """The expected mean of V, and of the jumps' squares as far as Y holds them."""
        seen, model = history.observations, self.estimates.stationary_model
        level = model.theta
        if jumps := model.jumps:
            held = self.estimates.nuisance.get("jumps_in_y", 1.0)
            level += held * jumps.rate * (jumps.mean**2 + jumps.sd**2) / seen.return_scale**2
        fading = exprel(-model.kappa * seen.design.eps * np.array(horizons))
        return level + np.outer(fading, filter_observations(self.estimates, seen).mean - model.theta)

    def unexplained(self, history: History) -> Ints:
        return filter_observations(self.estimates, history.observations).unexplained

    def parameters(self, history: History) -> tuple[search.Values, None]:
        return self.estimates.values, None


class Fits:
    """The models fitted to one history. Each builds on the one before, and none is fitted until asked for."""

    def __init__(self, history: History) -> None:
        varying(history.y, FEWEST_WINDOWS_TO_ESTIMATE)
        self._history, self._data = history, Scaled.of(history.observations)

    @cached_property
    def _single(self) -> search.Values:
        return search.one_factor(self._data).values

    def support(self) -> Support:
        """Whether the data need a second factor."""
        return search.support(self._data, self._single)

    def one_factor(self) -> Forecaster:
        return Forecaster(self._data.unit, self._single)

    def two_factors(self) -> Forecaster:
        """With the tuned variant only where it has done better on this history than the model itself."""
        merit, variant = Merit.of(self._history, self._data), tuned_variant(self._history)
        fitted = search.two_factors(search.likelihood(self._data, 2), self._single).values
        tuned = tune(merit, variant, self._history.days, self._single)
        better = merit.terms(tuned, variant).sum() > merit.terms(fitted, search.PLAIN).sum()
        return Forecaster(self._data.unit, fitted, tuned if better else None)

    def jumps(self) -> JumpForecaster:
        return JumpForecaster(Bates().fit(self._history.observations))


SIMPLE, RICH = "heston", "two-factor"
AnyForecaster = Forecaster | JumpForecaster
BACKTESTED: dict[str, Callable[[Fits], AnyForecaster]] = {SIMPLE: Fits.one_factor, RICH: Fits.two_factors}
# The exact filter lays out its grid from all the windows that it is given, which a backtest may not see.
FORECASTERS = BACKTESTED | {Bates.name: Fits.jumps}
