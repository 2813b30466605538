"""A user's function, made to look like any other estimator."""

import math
import pickle
import reprlib
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from numbers import Real
from typing import Any, ClassVar, TypeAlias

import numpy as np

from hestonrv._arrays import Floats
from hestonrv.errors import EstimationError, RunError
from hestonrv.estimators.base import Estimator, Progress, no_progress
from hestonrv.estimators.plugins.fingerprint import Fingerprint, in_library
from hestonrv.estimators.results import Estimate, ParameterEstimates
from hestonrv.filters.observations import Observations
from hestonrv.model import Heston, Parameter, Sampling
from hestonrv.model.parameters import ANY_SIGN

PathFunction: TypeAlias = Callable[[Floats, Floats, Sampling], Any]

_DECLARED = {
    each.name: each
    for each in (
        *Heston.parameters,
        *(parameter for kind in Heston.components.values() for parameter in kind.parameters),
        Parameter("mean", "mean of V", ANY_SIGN),
        Parameter("K0", "variance of V", ANY_SIGN),
    )
}
_NO_ESTIMATE = Estimate(math.nan, math.nan, (math.nan, math.nan))
_AS_GOOD_AS_INFINITE = 1e50  # a search that diverged. The standard error of an RMSE takes fourth powers


@dataclass(frozen=True)
class Plugin(Estimator):
    """`digest` stands for the function's source. A stored run is summarised by the name alone."""

    name: str
    digest: str = ""
    function: PathFunction | None = field(default=None, repr=False, compare=False)

    quantities: ClassVar = tuple(_DECLARED)  # type: ignore[misc]
    cost: ClassVar = 20_000.0  # type: ignore[misc]  # unknown, so that of a likelihood written in Python

    def estimate(
        self, observations: Observations, lag: int | None = None, progress: Progress = no_progress
    ) -> ParameterEstimates:
        design = observations.design
        assert self.function and design.J
        sampling = Sampling(design.eps, round(design.J), len(observations), design.delta)
        try:  # on copies, since other estimators read these arrays too
            answer = self.function(np.array(observations.y), np.array(observations.returns), sampling)
        except (Exception, SystemExit) as error:
            raise EstimationError(with_its_line(error)) from error
        found = _checked(answer)
        usual: Any = {each.name: found.get(each.name, _NO_ESTIMATE) for each in Heston.parameters}
        return ParameterEstimates(
            **usual,
            estimator=self.name,
            lag=None,
            windows=sampling.N,
            noise_variance=None,
            declared=tuple(_DECLARED[name] for name in found),
            extra=found,
        )

    def __reduce__(self) -> tuple[Any, ...]:
        """By value, with the user's own modules: the workers of a cluster need none of these files."""
        if self.function is None:
            return Plugin, (self.name, self.digest)
        cloudpickle = import_module("cloudpickle")  # comes with Dask

        modules = Fingerprint(self.function).modules
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        try:
            return _received, (self.name, self.digest, cloudpickle.dumps(self.function))
        except Exception as error:
            raise RunError(f"the estimator '{self.name}' cannot be sent to a cluster: {error}") from None
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)


def _received(name: str, digest: str, pickled: bytes) -> Plugin:
    try:
        return Plugin(name, digest, pickle.loads(pickled))
    except ImportError as error:
        raise RunError(f"a worker lacks what the estimator '{name}' imports: {error}") from None


def with_its_line(error: BaseException) -> str:
    """An exception of the user's code, and the last line of that code on the way to it."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if not in_library(frame.filename)]
    place = f" (line {frames[-1].lineno}, in {frames[-1].name})" if frames else ""
    return f"{type(error).__name__}: {error}".removesuffix(": ") + place


def _checked(answer: object) -> dict[str, Estimate]:
    if isinstance(answer, ParameterEstimates):
        answer = answer.parameters
    if not isinstance(answer, Mapping) or not answer:
        raise EstimationError(f"it must return a dict such as {{'kappa': 5.1}}, not {reprlib.repr(answer)}")
    if unknown := [name for name in answer if name not in _DECLARED]:
        raise EstimationError(f"it returned {unknown[0]!r}, which is none of {', '.join(_DECLARED)}")
    return {name: _as_estimate(name, value) for name, value in answer.items()}


def _as_estimate(name: str, value: Any) -> Estimate:
    if not isinstance(value, Estimate):
        return Estimate(_number(name, value), _NO_ESTIMATE.se, _NO_ESTIMATE.ci)
    try:
        low, high = value.ci
    except (TypeError, ValueError):
        raise EstimationError(f"the interval of {name} must be (low, high), not {value.ci!r}") from None
    estimate, se, low, high = (_number(name, each) for each in (value.estimate, value.se, low, high))
    if low > high:
        raise EstimationError(f"the interval of {name} must be (low, high), and its ends are the other way")
    return Estimate(estimate, se, (low, high))


def _number(name: str, value: Any) -> float:
    if getattr(value, "size", None) == 1:  # optimisers give arrays of one number
        value = value.item()
    if value is not None and (isinstance(value, bool) or not isinstance(value, Real)):
        raise EstimationError(f"{name} must be a number or an Estimate, not {type(value).__name__}")
    number = math.nan if value is None else float(value)
    return math.copysign(math.inf, number) if abs(number) > _AS_GOOD_AS_INFINITE else number
