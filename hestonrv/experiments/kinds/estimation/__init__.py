"""How well the estimators recover the model, over many long paths."""

from hestonrv.experiments.kinds.estimation.experiment import Estimation

__all__ = ["Estimation"]
