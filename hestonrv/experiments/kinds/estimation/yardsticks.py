"""What estimates are set against: the true values, the errors that theory predicts, the Cramér-Rao bound."""

import functools
import math
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from hestonrv import theory
from hestonrv._arrays import Floats
from hestonrv.estimators import Estimator
from hestonrv.experiments.kinds.base import exact_or_nan
from hestonrv.experiments.rows import Row
from hestonrv.measures import MEASURES
from hestonrv.model import Factor, Heston
from hestonrv.simulation import Case
from hestonrv.simulation.tiles import tile

# Where a component is absent its amount is zero, and its other parameters have no value.
_ABSENT = {"jump_rate": 0.0, "noise_sd": 0.0, "noise_tick": 0.0, "theta2": 0.0}


def truths(model: Heston, quantities: Collection[str], lags: Floats) -> Row:
    """Those that exist. The sum of two factors has a mean, but no one kappa, gamma or rho."""
    values = _ABSENT | effective(model).values()
    if model.second and not any(each.name in quantities for each in Factor.parameters):
        values = {name: value for name, value in values.items() if name not in Factor.parameters_by_key()}
        values["theta"] = model.mean_variance
    elif model.second and model.second.kappa > model.kappa:  # estimators call the slower factor the second
        for key, parameter in Factor.parameters_by_key().items():
            values[key], values[parameter.name] = values[parameter.name], values[key]
    covariances = {"K0": theory.autocovariance(model, 0), "Ku": theory.autocovariance(model, lags)}
    return values | {"mean": model.mean_variance} | covariances


def effective(model: Heston) -> Heston:
    """The model without the components that do nothing, such as jumps at the rate 0."""
    idle: dict[str, Any] = {key: None for key in model.components if not getattr(model, key)}
    return replace(model, **idle)


def predictions(case: Case, estimator: Estimator, lag: int | None) -> tuple[dict[str, float], float]:
    """What the estimates tend to as N grows, and the RMSE of theta, where exact theory knows them."""
    model, sampling = case
    limits, error = {}, math.nan
    if MEASURES[sampling.measure].sum_of_squares:
        with suppress(theory.NoExactValueError):
            limits = estimator.limit(model, sampling, lag)
    if estimator.theta_is_mean and (estimator.observes_v or not sampling.overlaps):
        error = _sample_mean_error(case, realized=not estimator.observes_v)
    return limits, error


@functools.lru_cache  # the same for all estimators and lags of a cell
def _sample_mean_error(case: Case, realized: bool) -> float:
    return exact_or_nan(theory.sample_mean_error, *case, realized=realized)


def has_information(estimator: Estimator) -> bool:
    """Whether it can give a path's Fisher information."""
    return type(estimator).information is not Estimator.information


def knows_bound(estimator: Estimator, case: Case) -> bool:
    """The likelihood of another model than the simulated one bounds nothing."""
    fits_the_model = effective(case.model).values().keys() == {*estimator.quantities}
    return has_information(estimator) and fits_the_model and MEASURES[case.sampling.measure].sum_of_squares


def bounds(names: list[str], information: Floats) -> dict[str, float]:
    """The least spread of an unbiased estimate of each parameter, from each path's Fisher information."""
    usable = information[np.isfinite(information).all(axis=(1, 2))]
    with suppress(np.linalg.LinAlgError):
        if usable.size and ((variances := np.diag(np.linalg.inv(usable.mean(axis=0)))) > 0).all():
            return dict(zip(names, np.sqrt(variances).tolist(), strict=True))
    return {}


def returns_observed(case: Case) -> int:
    """On one path. Overlapping windows share returns if their grids line up."""
    tiling = tile(case)
    sampling = (tiling.tiles if tiling else case).sampling
    return sampling.N * sampling.J
