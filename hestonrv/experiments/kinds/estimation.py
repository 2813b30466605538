"""How well the estimators recover the model, over many long paths."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hestonrv import theory
from hestonrv._arrays import Floats
from hestonrv.estimators import ESTIMATORS, Recorder, Request
from hestonrv.experiments.config.fields import Field
from hestonrv.experiments.jobs import Job, Recipe, Records, as_records
from hestonrv.experiments.kinds.base import Experiment, Samples
from hestonrv.experiments.rows import Row
from hestonrv.experiments.slopes import slope_table
from hestonrv.model import Heston, Sampling
from hestonrv.simulation import Case, Segment
from hestonrv.simulation.tiles import tile

FIGURES = ("errors", "estimates", "covariances", "lags", "bias", "returns", "comparison")
MOST_WINDOWS_HELD = 10_000_000  # by an estimator that needs a whole path in memory
_MOST_LAGS = 100
_COLUMNS = ("rho", "regime", "J_rule", "eps", "J", "N", "delta")


@dataclass(frozen=True)
class Estimates(Recipe):
    """Keeps, for each request and quantity, the estimate, its standard error and its interval."""

    requests: tuple[Request, ...]

    def collector(self, sampling: Sampling, paths: int) -> "_Recording":
        return _Recording(Recorder(self.requests, sampling, paths))

    def cost(self, sampling: Sampling) -> float:
        return 1e-9 * sampling.N * sum(ESTIMATORS[request.estimator].cost for request in self.requests)


class _Recording(NamedTuple):
    recorder: Recorder

    def add(self, segment: Segment) -> None:
        self.recorder.add(segment.v, segment.y, segment.returns)

    def records(self) -> Records:
        results = self.recorder.results().items()
        return as_records(
            {_field(request, name): array for request, by in results for name, array in by.items()}
        )


class Estimation(Experiment):
    kind = "estimation"
    keys = ("eps", "J", "regimes", "lag", "estimators", "paths", "figures")

    def read(self, section: Field) -> Iterator[Job]:
        self._estimators = section.get("estimators", ["direct", "paper"]).distinct(
            lambda f: f.choice(ESTIMATORS)
        )
        self._lags = section.get("lag", "auto").distinct(Field.text)
        if len(self._lags) > _MOST_LAGS:
            raise section["lag"].error(f"{len(self._lags)} lags are too many; the limit is {_MOST_LAGS}")
        usual: list[Any] = [*FIGURES[:4]] if len(section["eps"].items()) > 1 else ["comparison"]
        self.figures = list(section.get("figures", usual).distinct(lambda field: field.choice(FIGURES)))
        regimes = section["regimes"].entries()
        if not regimes or {"N", "delta"} & regimes.keys():
            raise section["regimes"].error(
                "name each regime, as in `optimal: {N: 50*eps^-1.5, delta: eps^0.5}`"
            )
        for name, regime in regimes.items():
            regime.allow(("N", "delta"))
            for cell in self.grid():
                N, delta = regime["N"].count(eps=cell.eps), regime.get("delta", "eps").positive(eps=cell.eps)
                with regime.blamed():
                    requests = self._requests(Sampling(cell.eps, cell.J, N, delta)).values()
                recipe = Estimates(tuple(sorted(set(requests), key=repr)))
                yield self.job(cell, N, delta, recipe, section["paths"].count(eps=cell.eps), name)

    def _requests(self, sampling: Sampling) -> dict[tuple[str, str], Request]:
        """The request for each estimator and lag rule, checked against the sampling."""
        lags = {rule: _lag_in_windows(field, sampling) for rule, field in self._lags.items()}
        requests = {}
        setting = f"at eps = {sampling.eps:g}, N = {sampling.N} and delta = {sampling.delta:g}, "
        for name, field in self._estimators.items():
            estimator = ESTIMATORS[name]
            for rule, lag in lags.items() if estimator.uses_lag else [("", None)]:
                with (field if lag is None else self._lags[rule]).blamed(setting):
                    estimator.check(sampling, lag)
                if (estimator.holds_path or lag is None) and sampling.N > MOST_WINDOWS_HELD:
                    raise field.error(
                        f"N = {sampling.N:,} at eps = {sampling.eps:g} is above {MOST_WINDOWS_HELD:,}, the "
                        "limit for likelihoods and `lag: auto`, which hold a whole path. Longer paths need "
                        "a moment estimator with a fixed lag."
                    )
                requests[name, rule] = Request(name, lag)
        return requests

    def summarise(self, samples: Samples) -> dict[str, list[Row]]:
        errors = [row for job in self.jobs for row in self._rows(job, np.concatenate(list(samples(job))))]
        curve = ("rho", "regime", "J_rule", "lag_rule", "estimator", "quantity")
        return {"errors": errors, "slopes": slope_table(errors, curve, "rmse", "rmse_se")}

    def _rows(self, job: Job, records: Records) -> Iterator[Row]:
        model, sampling = job.case
        described, returns = job.describe(), _returns_observed(job.case)
        labels = {column: described[column] for column in _COLUMNS}
        for (name, lag_rule), request in self._requests(sampling).items():
            estimator = ESTIMATORS[name]
            lags = records[_field(request, "lag")] if estimator.uses_lag else np.full(job.paths, np.nan)
            lag = _mean(lags[np.isfinite(lags)]) if request.lag is None else request.lag * sampling.delta
            truths = _truths(model, lags if request.lag is None else np.full(job.paths, lag))
            limits, mean_error = _predictions(job.case, request)
            for quantity in estimator.quantities:
                truth = np.broadcast_to(truths[quantity], job.paths)
                scores = _scores(records[_field(request, quantity)], truth)
                yield {
                    **labels,
                    "lag": lag,
                    "estimator": name,
                    "quantity": quantity,
                    **scores,
                    "lag_rule": lag_rule,
                    "returns": returns,
                    "predicted_bias": limits.get(quantity, math.nan) - scores["truth"],
                    "predicted_rmse": mean_error if quantity in ("theta", "mean") else math.nan,
                }


def _field(request: Request, quantity: str) -> str:
    return f"{request.estimator} {request.lag or 'auto'} {quantity}"


def _lag_in_windows(field: Field, sampling: Sampling) -> int | None:
    if field.text() == "auto":
        return None
    windows = field.positive(eps=sampling.eps, delta=sampling.delta) / sampling.delta
    if windows + 0.5 >= sampling.N:
        raise field.error(
            f"the lag {field.text()} spans {windows:.6g} windows at eps = {sampling.eps:g}, "
            f"which is beyond N = {sampling.N}. Shorten the lag or raise N."
        )
    return max(1, math.floor(windows + 0.5))


def _returns_observed(case: Case) -> int:
    """On one path. Overlapping windows share returns if their grids line up."""
    tiling = tile(case)
    sampling = (tiling.tiles if tiling else case).sampling
    return sampling.N * sampling.J


def _truths(model: Heston, lags: Floats) -> Row:
    moments = {
        "mean": model.theta,
        "K0": theory.autocovariance(model, 0),
        "Ku": theory.autocovariance(model, lags),
    }
    return vars(model) | moments


def _predictions(case: Case, request: Request) -> tuple[dict[str, float], float]:
    """From exact theory: what the paper's estimator tends to as N grows, and the RMSE of the sample mean."""
    model, sampling = case
    if request.estimator == "direct":
        return {}, theory.sample_mean_error(model, sampling, realized=False)
    if sampling.overlaps:
        return {}, math.nan
    limits = {}
    if request.estimator == "paper" and request.lag:
        limits = theory.moment_estimator_limit(
            model, request.lag * sampling.delta, eps=sampling.eps, J=sampling.J
        )
    return limits, theory.sample_mean_error(model, sampling)


def _scores(results: Floats, truth: Floats) -> Row:
    """Statistics over the paths that gave an estimate. Such a path without an interval counts as a miss."""
    estimate, _, low, high = results.T
    found = np.isfinite(estimate)
    error, covered = (estimate - truth)[found], ((low <= truth) & (truth <= high))[found]
    rmse, rmse_se = _root_mean_square(error)
    spread, spread_se = _root_mean_square(error - _mean(error))
    return {
        "truth": _mean(truth[np.isfinite(truth)]),
        "mean": _mean(estimate[found]),
        "bias": _mean(error),
        "rmse": rmse,
        "rmse_se": rmse_se,
        "failed": int(np.sum(~found)),
        "paths": found.size,
        "coverage": _mean(covered),
        "coverage_se": math.sqrt(_mean(covered) * _mean(~covered) / max(1, covered.size)),
        "bias_se": spread / math.sqrt(error.size - 1) if error.size > 1 else math.nan,
        "spread": spread,
        "spread_se": spread_se,
    }


def _root_mean_square(values: Floats) -> tuple[float, float]:
    """With its standard error, by the delta method."""
    root = math.sqrt(_mean(values**2))
    if values.size < 2 or root == 0:
        return root, math.nan
    return root, float(np.std(values**2, ddof=1)) / math.sqrt(values.size) / (2 * root)


def _mean(values: Floats) -> float:
    return float(values.mean()) if values.size else math.nan
