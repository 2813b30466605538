"""What a model offers, so that `mle` can fit it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar

from scipy.special import chdtri

from hestonrv.estimators.base import Information, Progress, no_progress
from hestonrv.estimators.results import ParameterEstimates
from hestonrv.filters.filtered import Filtered
from hestonrv.filters.observations import Observations
from hestonrv.model import Heston, Parameter

_RATIO_TEST_LEVEL = 0.01  # the level of a likelihood ratio test


def needed_gain(added: int) -> float:
    """The gain in log likelihood that this many more parameters seldom reach by chance."""
    return float(chdtri(added, _RATIO_TEST_LEVEL)) / 2


class Likelihood(ABC):
    """A model of prices, with its filter. The windows that it is given never overlap."""

    name: ClassVar[str]
    title: ClassVar[str]
    parameters: ClassVar[tuple[Parameter, ...]]
    cost: ClassVar[float]  # rough CPU time of a window, in ns
    has_jumps: ClassVar[bool] = False  # so that Y should be measured without them

    @abstractmethod
    def fit(self, observations: Observations, progress: Progress = no_progress) -> ParameterEstimates:
        """The maximum of the likelihood, or an EstimationError with the reason why there is none."""

    @abstractmethod
    def filter(
        self, model: Heston, observations: Observations, nuisance: Mapping[str, float] | None = None
    ) -> Filtered:
        """At stated parameters. `nuisance` comes from a fit; without it the noise of Y follows from J."""

    def information(self, model: Heston, observations: Observations) -> Information | None:
        """At the true `model`, if this likelihood is exact."""
        return None
