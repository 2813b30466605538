"""The maximum of a model's own likelihood."""

import numpy as np

from hestonrv.errors import EstimationError
from hestonrv.estimators.base import FEWEST_WINDOWS_TO_ESTIMATE, Estimator, Information, Progress, no_progress
from hestonrv.estimators.inputs import varying
from hestonrv.estimators.likelihoods import MODELS, Likelihood
from hestonrv.estimators.results import ParameterEstimates
from hestonrv.filters.design import Design
from hestonrv.filters.observations import Observations
from hestonrv.model import Heston


class Mle(Estimator):
    name = "mle"
    models = tuple(MODELS)
    single_returns = True

    def __init__(self, likelihood: Likelihood) -> None:
        self._likelihood = likelihood
        self.quantities = tuple(parameter.name for parameter in likelihood.parameters)
        self.cost = likelihood.cost

    def for_model(self, model: str) -> "Mle":
        if model not in MODELS:
            raise EstimationError(f"there is no model {model!r}. Choose one of {', '.join(MODELS)}.")
        return Mle(MODELS[model])

    def check_design(self, design: Design, windows: int, lag: int | None) -> None:
        self.check_for_likelihood(design, windows)

    def estimate(
        self, observations: Observations, lag: int | None = None, progress: Progress = no_progress
    ) -> ParameterEstimates:
        seen = observations.y if observations.y is not None else np.square(np.asarray(observations.returns))
        self.check_design(observations.design, varying(seen, FEWEST_WINDOWS_TO_ESTIMATE).size, lag)
        return self._likelihood.fit(observations, progress)

    def information(self, model: Heston, observations: Observations) -> Information | None:
        return self._likelihood.information(model, observations)
