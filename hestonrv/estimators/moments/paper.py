"""The paper's estimator, which treats the realized variance Y as if it were V.

    mean = (1/N) sum W_k,    K(u) = (1/(N - U)) sum W_k W_(k+U) - mean^2,    u = U delta
    theta = mean,    kappa = -log(K(u) / K(0)) / u,    gamma^2 = 2 K(0) kappa / theta

The noise of Y inflates K(0), so kappa and gamma are too high unless J is large.
"""

import numpy as np

from hestonrv._arrays import Floats
from hestonrv.estimators.moments.base import MomentEstimator, Moments
from hestonrv.filters.design import Design
from hestonrv.model import Heston, Sampling
from hestonrv.theory import moment_estimator_limit, moments_to_parameters


class Paper(MomentEstimator):
    name = "paper"
    quantities = ("kappa", "theta", "gamma", "mean", "K0", "Ku")
    cost = 1.0

    def invert(self, moments: Moments, u: Floats, design: Design) -> dict[str, Floats]:
        # Leaving a batch out makes two new ends, whose effect on the paper's K(u) is no part of its error.
        ku = np.column_stack([moments.product_covariance[:, 0], moments.change_covariance[:, 1:]])
        kappa, theta, gamma = moments_to_parameters(moments.mean, moments.variance, ku, u)
        return dict(
            zip(self.quantities, (kappa, theta, gamma, moments.mean, moments.variance, ku), strict=True)
        )

    def limit(self, model: Heston, sampling: Sampling, lag: int | None) -> dict[str, float]:
        if self.observes_v or sampling.overlaps or not lag:
            return {}
        return moment_estimator_limit(model, lag * sampling.delta, eps=sampling.eps, J=sampling.J)
