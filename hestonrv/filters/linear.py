"""The best linear estimate of V from Y.

By the moments in `filters.design`, Y less theta is an AR(1) seen through white noise: Kalman's setting.
"""

from collections.abc import Mapping

import numpy as np
from scipy.special import exprel

from hestonrv._arrays import Floats
from hestonrv._jit import kernel
from hestonrv.filters.design import Design, covariance_factor, variance_factor


def linear_filter(
    y: Floats, values: Mapping[str, float], design: Design, noise: float | None, is_v: bool
) -> Floats:
    """V at each window's end, given the windows so far and floored at zero.

    `noise` is the variance of Y about the window's average of V; if None, J sets it. A series that `is_v`
    has neither noise nor averaging.
    """
    kappa, theta, gamma = values["kappa"], values["theta"], values["gamma"]
    x, w = 0.0, 0.0  # kappa times the length averaged over, and the white noise over the AR(1)'s variance
    if not is_v:
        design.refuse_overlap("the fitted law of Y")
        x, k0 = kappa * design.eps, theta * gamma**2 / (2 * kappa)
        variance = design.noise(kappa, theta, k0) if noise is None else noise
        w = float((variance / k0 + variance_factor(x)) / covariance_factor(x) - 1)
    # Cov(V at a window's end, that window or an earlier one) is 1 / exprel(x) times that of the AR(1).
    return np.maximum(theta + _states(y - theta, float(np.exp(-kappa * design.delta)), w) / exprel(x), 0)


@kernel
def _states(deviations: Floats, phi: float, w: float) -> Floats:
    """The AR(1) at each window, given that window and those before it."""
    states = np.empty(len(deviations))
    x, p = 0.0, 1.0
    for i, value in enumerate(deviations):
        if not np.isnan(value):
            gain = p / (p + w)
            x, p = x + gain * (value - x), gain * w
        states[i] = x
        x, p = phi * x, phi * phi * (p - 1) + 1
    return states
