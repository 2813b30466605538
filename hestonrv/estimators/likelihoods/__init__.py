"""The models that `mle` fits, by name."""

from hestonrv.estimators.likelihoods.base import Likelihood
from hestonrv.estimators.likelihoods.bates import Bates
from hestonrv.estimators.likelihoods.heston import HestonLikelihood
from hestonrv.estimators.likelihoods.two_factor import TwoFactor

MODELS: dict[str, Likelihood] = {model.name: model for model in (HestonLikelihood(), Bates(), TwoFactor())}
