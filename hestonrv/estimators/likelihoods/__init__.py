"""The models that `mle` fits, by name."""

from hestonrv.estimators.likelihoods.base import Likelihood

MODELS: dict[str, Likelihood] = {}
