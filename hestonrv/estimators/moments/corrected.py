"""The moment estimator with the sampling noise and the window's averaging taken out.

It solves the equations in `filters.design` for K0 and x = kappa eps:

    Var Y - (2/J) theta^2 = K0 (a(x) + (2/J) a(x/J)),    Cov(Y(t), Y(t + u)) = K0 b(x) e^(-x u / eps)
"""

import numpy as np
from scipy.special import exprel

from hestonrv._arrays import Floats
from hestonrv.estimators.moments.base import MomentEstimator, Moments
from hestonrv.filters.design import Design, variance_factor

# Newton's method starts below the root of a concave function, and doubles its digits at each step.
_STEPS_TO_THE_ROOT = 8


class Corrected(MomentEstimator):
    name = "corrected"
    quantities = ("kappa", "theta", "gamma", "rho", "mu", "mean", "K0", "Ku")
    cost = 5.0
    needs_J = True
    removes_noise = True

    def shortest_lag(self, design: Design) -> int:
        return design.stride  # windows that overlap share their noise

    def invert(self, moments: Moments, u: Floats, design: Design) -> dict[str, Floats]:
        theta = np.where(moments.mean > 0, moments.mean, np.nan)
        signal = moments.variance - design.relative_noise * theta**2
        exists = (moments.change_covariance > 0) & (moments.change_covariance * _gain(0.0, design) < signal)
        log_ratio = np.log(np.where(exists, signal / moments.change_covariance, np.nan))
        x = _solve(log_ratio, u / design.eps, design)
        kappa, k0 = x / design.eps, signal / _gain(x, design)
        return {
            "kappa": kappa,
            "theta": theta,
            "gamma": np.sqrt(2 * kappa * k0 / theta),
            "mean": moments.mean,
            "K0": k0,
            "Ku": k0 * np.exp(-kappa * u),
        }


def _gain(x: Floats | float, design: Design) -> Floats:
    """The coefficient of K0 in Var Y."""
    return variance_factor(x) + design.noise_factor(x)


def _solve(log_ratio: Floats, steps: Floats, design: Design) -> Floats:
    """The x at which the two equations' right sides have this log ratio, for a lag of `steps` times eps."""

    def excess(x: Floats | float) -> Floats:
        return np.log(_gain(x, design) / exprel(-x) ** 2) + (steps - 1) * x - log_ratio

    x = -excess(0.0) / steps
    for _ in range(_STEPS_TO_THE_ROOT):
        value, h = excess(x), 1e-6 * (1 + x)
        x = x - value * h / (excess(x + h) - value)
    return x
