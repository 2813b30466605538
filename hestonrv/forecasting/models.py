"""The models that forecast. Each is fitted through the two-factor filter."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hestonrv._arrays import Floats, Ints
from hestonrv.estimators.base import FEWEST_WINDOWS_TO_ESTIMATE
from hestonrv.estimators.inputs import varying
from hestonrv.estimators.likelihoods import two_factor_search as search
from hestonrv.estimators.results import Support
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


SIMPLE, RICH = "heston", "two-factor"
FORECASTERS: dict[str, Callable[[Fits], Forecaster]] = {SIMPLE: Fits.one_factor, RICH: Fits.two_factors}
