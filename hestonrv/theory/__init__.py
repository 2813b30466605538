"""Exact results for the Heston model: the law and moments of V, the moments of Y, and ||Y - V||_q.

Each allows for the model's jumps, noise and second factor, or raises `NoExactValueError`.
"""

from hestonrv.theory.exceptions import NoExactValueError
from hestonrv.theory.realized import (
    best_J,
    lq_error,
    moment_estimator_limit,
    realized_covariance,
    realized_moment,
    sample_mean_error,
)
from hestonrv.theory.variance import (
    autocovariance,
    conditional_moment,
    mixed_moment,
    moment,
    moments_to_parameters,
    stationary_density,
    stationary_moment,
    transition_density,
)

__all__ = [
    "NoExactValueError",
    "autocovariance",
    "best_J",
    "conditional_moment",
    "lq_error",
    "mixed_moment",
    "moment",
    "moment_estimator_limit",
    "moments_to_parameters",
    "realized_covariance",
    "realized_moment",
    "sample_mean_error",
    "stationary_density",
    "stationary_moment",
    "transition_density",
]
