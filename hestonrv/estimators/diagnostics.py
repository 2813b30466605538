"""What a fit implies, to set beside the data."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.fft import irfft, next_fast_len, rfft
from scipy.special import exprel

from hestonrv._arrays import Floats
from hestonrv._validation import count
from hestonrv.estimators.inputs import as_variances, varying
from hestonrv.estimators.registry import named
from hestonrv.estimators.results import ParameterEstimates
from hestonrv.filters import linear
from hestonrv.filters.design import Design, covariance_factor, variance_factor


def filter_variance(
    y: ArrayLike, estimates: ParameterEstimates, *, eps: float, J: float | None, delta: float | None = None
) -> Floats:
    """V at each window's end: the best linear estimate from the windows so far, floored at zero.

    Through missing windows it relaxes towards theta. J sets the noise only if `estimates` has none.
    """
    x, decay, w = _state_space(estimates, Design.checked(eps, J, delta))
    theta = estimates.theta.estimate
    # Cov(V at a window's end, that window or an earlier one) is 1 / exprel(x) times that of the AR(1).
    return np.maximum(theta + linear.filtered(as_variances(y) - theta, decay, w) / exprel(x), 0)


def fitted_autocorrelation(
    estimates: ParameterEstimates, lags: int, *, eps: float, J: float | None, delta: float | None = None
) -> Floats:
    """The autocorrelation of Y at 1 to `lags` windows. J sets the noise only if `estimates` has none."""
    _, decay, w = _state_space(estimates, Design.checked(eps, J, delta))
    return decay ** np.arange(1, count("lags", lags) + 1) / (1 + w)


def sample_autocorrelation(y: ArrayLike, lags: int) -> Floats:
    """The autocorrelation at 1 to `lags` windows, over the pairs present; NaN at a lag that has none."""
    series, lags = as_variances(y), count("lags", lags)
    present = varying(series, 2)
    size = next_fast_len(series.size + lags + 1)
    products, pairs = (
        irfft(np.abs(rfft(values, size)) ** 2, size)[1 : lags + 1]
        for values in (np.nan_to_num(series - present.mean()), 1.0 - np.isnan(series))
    )
    return products / np.where(pairs > 0.5, pairs.round(), np.nan) / present.var()


def _state_space(estimates: ParameterEstimates, design: Design) -> tuple[float, float, float]:
    """kappa times the length averaged over, and the decay and noise ratio w of `filters.linear`."""
    kappa, theta, gamma = estimates.kappa.estimate, estimates.theta.estimate, estimates.gamma.estimate
    decay = float(np.exp(-kappa * design.delta))
    if named(estimates.estimator).observes_v:
        return 0.0, decay, 0.0
    design.refuse_overlap("the fitted law of Y")
    x, k0 = kappa * design.eps, theta * gamma**2 / (2 * kappa)
    noise = design.noise(kappa, theta, k0) if estimates.noise_variance is None else estimates.noise_variance
    return x, decay, float((noise / k0 + variance_factor(x)) / covariance_factor(x) - 1)
