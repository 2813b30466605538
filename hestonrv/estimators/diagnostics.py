"""What a fit implies, to set beside the data."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.fft import irfft, next_fast_len, rfft

from hestonrv._arrays import Floats
from hestonrv._validation import count
from hestonrv.estimators.inputs import as_variances, varying
from hestonrv.estimators.registry import named
from hestonrv.estimators.results import ParameterEstimates
from hestonrv.filters.design import Design, covariance_factor, variance_factor
from hestonrv.filters.linear import linear_filter


def filter_variance(
    y: ArrayLike, estimates: ParameterEstimates, *, eps: float, J: float | None, delta: float | None = None
) -> Floats:
    """V at each window's end: the best linear estimate from the windows so far, floored at zero.

    Through missing windows it relaxes towards theta. J sets the noise only if `estimates` has none.
    """
    design, is_v = Design.checked(eps, J, delta), named(estimates.estimator).observes_v
    return linear_filter(as_variances(y), estimates.values, design, estimates.noise_variance, is_v)


def fitted_autocorrelation(
    estimates: ParameterEstimates, lags: int, *, eps: float, J: float | None, delta: float | None = None
) -> Floats:
    """The autocorrelation of Y at 1 to `lags` windows. J sets the noise only if `estimates` has none."""
    design = Design.checked(eps, J, delta)
    times = design.delta * np.arange(1, count("lags", lags) + 1)
    if named(estimates.estimator).observes_v:
        return np.exp(-estimates.kappa.estimate * times)
    design.refuse_overlap("the fitted law of Y")
    values = estimates.values
    factors = [suffix for suffix in ("", "2") if f"kappa{suffix}" in values]
    kappa, theta, gamma = (
        np.array([values[name + each] for each in factors]) for name in ("kappa", "theta", "gamma")
    )
    x, k0, noise = kappa * design.eps, theta * gamma**2 / (2 * kappa), estimates.noise_variance
    if noise is None:
        noise = float(design.relative_noise * theta.sum() ** 2 + design.noise_factor(x) @ k0)
    return np.exp(-np.outer(times, kappa)) @ (covariance_factor(x) * k0) / (variance_factor(x) @ k0 + noise)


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
