"""Realized variances in, Heston parameters with their error bars out."""

from hestonrv.estimators.base import Estimator
from hestonrv.estimators.diagnostics import filter_variance, fitted_autocorrelation, sample_autocorrelation
from hestonrv.estimators.likelihoods import MODELS
from hestonrv.estimators.recorder import Recorder, Request
from hestonrv.estimators.registry import ESTIMATORS
from hestonrv.estimators.results import Estimate, ParameterEstimates
from hestonrv.estimators.series import estimate_parameters, filter_series

__all__ = [
    "ESTIMATORS",
    "MODELS",
    "Estimate",
    "Estimator",
    "ParameterEstimates",
    "Recorder",
    "Request",
    "estimate_parameters",
    "filter_series",
    "filter_variance",
    "fitted_autocorrelation",
    "sample_autocorrelation",
]
