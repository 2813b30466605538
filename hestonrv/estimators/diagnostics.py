"""What a fit implies, to set beside the data."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.fft import irfft, next_fast_len, rfft

from hestonrv._arrays import Floats
from hestonrv._validation import count
from hestonrv.estimators.inputs import as_variances, varying
from hestonrv.estimators.registry import named
from hestonrv.estimators.results import ParameterEstimates
from hestonrv.filters.design import Design
from hestonrv.filters.linear import linear_filter, state_space


def filter_variance(
    y: ArrayLike, estimates: ParameterEstimates, *, eps: float, J: float | None, delta: float | None = None
) -> Floats:
    """V at each window's end: the best linear estimate from the windows so far, floored at zero.

    Through missing windows it relaxes towards theta. J sets the noise only if `estimates` has none.
    """
    return linear_filter(as_variances(y), *_setting(estimates, Design.checked(eps, J, delta)))


def fitted_autocorrelation(
    estimates: ParameterEstimates, lags: int, *, eps: float, J: float | None, delta: float | None = None
) -> Floats:
    """The autocorrelation of Y at 1 to `lags` windows. J sets the noise only if `estimates` has none."""
    _, decay, w = state_space(*_setting(estimates, Design.checked(eps, J, delta)))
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


def _setting(
    estimates: ParameterEstimates, design: Design
) -> tuple[float, float, float, Design, float | None, bool]:
    kappa, theta, gamma = estimates.kappa.estimate, estimates.theta.estimate, estimates.gamma.estimate
    return kappa, theta, gamma, design, estimates.noise_variance, named(estimates.estimator).observes_v
