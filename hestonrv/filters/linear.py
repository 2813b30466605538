"""The best linear estimate of V from Y.

By the moments in `filters.design`, Y less theta is an AR(1) seen through white noise: Kalman's setting.
"""

import numpy as np
from scipy.special import exprel

from hestonrv._arrays import Floats
from hestonrv._jit import kernel
from hestonrv.filters.design import Design, covariance_factor, variance_factor


def linear_filter(
    y: Floats, kappa: float, theta: float, gamma: float, design: Design, noise: float | None, is_v: bool
) -> Floats:
    """V at each window's end, given the windows so far and floored at zero. See `state_space`."""
    x, decay, w = state_space(kappa, theta, gamma, design, noise, is_v)
    # Cov(V at a window's end, that window or an earlier one) is 1 / exprel(x) times that of the AR(1).
    return np.maximum(theta + _states(y - theta, decay, w) / exprel(x), 0)


def state_space(
    kappa: float, theta: float, gamma: float, design: Design, noise: float | None, is_v: bool
) -> tuple[float, float, float]:
    """kappa times the length averaged over, the AR(1)'s decay, and the white noise's variance over its own.

    `noise` is the variance of Y about the window's average of V; if None, J sets it. A series that `is_v`
    has neither noise nor averaging.
    """
    decay = float(np.exp(-kappa * design.delta))
    if is_v:
        return 0.0, decay, 0.0
    design.refuse_overlap("the fitted law of Y")
    x, k0 = kappa * design.eps, theta * gamma**2 / (2 * kappa)
    variance = design.noise(kappa, theta, k0) if noise is None else noise
    return x, decay, float((variance / k0 + variance_factor(x)) / covariance_factor(x) - 1)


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
