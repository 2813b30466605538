"""Estimates from paths that arrive piece by piece, as a study simulates them."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hestonrv._arrays import Floats, Ints
from hestonrv._validation import count
from hestonrv.errors import HestonError
from hestonrv.estimators.base import Estimator
from hestonrv.estimators.jackknifed import Fit, Jackknifed
from hestonrv.estimators.leverage import ReturnSums
from hestonrv.estimators.moments.base import MomentEstimator
from hestonrv.estimators.moments.lag_sums import LagSums
from hestonrv.estimators.one_by_one import fit_one_by_one
from hestonrv.estimators.registry import named
from hestonrv.estimators.uncertainty.intervals import summarise
from hestonrv.estimators.uncertainty.jackknife import batch_edges
from hestonrv.filters.design import Design
from hestonrv.model import Heston, Sampling


class Request(NamedTuple):
    """An estimator and its lag in windows. None is the automatic lag, or no lag for one that uses none."""

    estimator: str
    lag: int | None = None


class Recorder:
    """Feeds the windows of several paths to several estimators.

    A moment estimator with a fixed lag keeps sums only. The others share one copy of the series they need.
    A path's numbers do not depend on the other requests, the other paths or the sizes of the pieces.

    Parameters
    ----------
    requests, sampling, paths
        What to estimate, from which windows of how many paths.
    J
        The effective number of returns in a window, if Y is not their plain sum of squares.
    estimators
        By name, those that are not ours as they stand: a user's, or one set to fit another model.
    truth
        The model of the paths, if each path's Fisher information is wanted.
    """

    def __init__(
        self,
        requests: Sequence[Request],
        sampling: Sampling,
        paths: int,
        *,
        J: float | None = None,
        estimators: Mapping[str, Estimator] | None = None,
        truth: Heston | None = None,
    ) -> None:
        self._sampling, self._paths, self._truth = sampling, count("paths", paths), truth
        self._design, self._edges = (
            Design(sampling.eps, J or sampling.J, sampling.delta),
            batch_edges(sampling.N),
        )
        self._estimators = {
            request: (estimators or {}).get(request.estimator) or named(request.estimator)
            for request in requests
        }
        self._streams: dict[Request, _Stream] = {}
        self._held: dict[str, Floats] = {}
        self._seen = 0
        for request, estimator in self._estimators.items():
            estimator.check(sampling, request.lag)
            if isinstance(estimator, MomentEstimator) and request.lag is not None:
                self._streams[request] = _Stream(
                    estimator, request.lag, self._design, self._edges, self._paths
                )
            else:
                for name in {*_inputs(estimator)} - {*self._held}:
                    self._held[name] = np.empty((self._paths, sampling.N))

    def add(self, v: Floats, y: Floats, returns: Floats) -> None:
        """Take in the next consecutive windows of every path: three arrays (paths, n)."""
        piece = {
            name: np.require(array, np.float64, ["C", "W"])
            for name, array in (("v", v), ("y", y), ("returns", returns))
        }
        shape = (self._paths, piece["y"].shape[-1])
        if any(array.shape != shape for array in piece.values()):
            shapes = ", ".join(str(array.shape) for array in piece.values())
            raise HestonError(f"v, y and returns must share one shape, ({self._paths}, n), not {shapes}")
        stop = self._seen + shape[1]
        if stop > self._sampling.N:
            raise HestonError(f"{stop} windows were added, but the sampling has only N = {self._sampling.N}")
        for stream in self._streams.values():
            stream.add(*(piece[name] for name in _inputs(stream.estimator)))
        for name, held in self._held.items():
            held[:, self._seen : stop] = piece[name]
        self._seen = stop

    def results(self) -> dict[Request, dict[str, NDArray[Any]]]:
        """For each request and quantity, (paths, 4): the estimate, its standard error and its 95% interval.

        What does not exist on a path is NaN. Estimators that use a lag add "lag", (paths,), as a time.
        Those that fit one path at a time add "given" (the names of its quantities), "failure" and "doubt",
        as UTF-8, and "warranted" (1 if the path needs more than Heston's model). With a `truth`, those that
        can add "information", a matrix a path, and "informed", the names of its rows.
        """
        if self._seen < self._sampling.N:
            raise HestonError(f"only {self._seen} of N = {self._sampling.N} windows were added; add the rest")
        with np.errstate(all="ignore"):
            return {request: self._result(request) for request in self._estimators}

    def _result(self, request: Request) -> dict[str, NDArray[Any]]:
        estimator = self._estimators[request]
        if not isinstance(estimator, Jackknifed):
            return fit_one_by_one(
                estimator, self._design, self._held["y"], self._held["returns"], self._truth
            )
        if request in self._streams:
            fit = self._streams[request].fit()
        else:
            inputs = (self._held[name] for name in _inputs(estimator))
            fit = estimator.fit_whole(request.lag, self._design, self._edges, *inputs)
        windows = self._sampling.N
        summary = summarise(fit.values, self._design, windows, windows * self._design.delta)
        result = {name: summary[name] for name in estimator.quantities}
        return result if fit.lag is None else result | {"lag": fit.lag}


class _Stream:
    """`fit_whole` for a fixed lag, piece by piece."""

    def __init__(self, estimator: MomentEstimator, lag: int, design: Design, edges: Ints, paths: int) -> None:
        self.estimator, self._design, self._lags = estimator, design, np.full(paths, lag)
        self._moments = LagSums(paths, edges, lag)
        self._returns = ReturnSums(design, edges, estimator.memory(self._lags, design))

    def add(self, series: Floats, returns: Floats | None = None) -> None:
        self._moments.add(series)
        if returns is not None:
            self._returns.add(series, returns)

    def fit(self) -> Fit:
        fit = self.estimator.finish(self._moments.sums, self._lags, self._design)
        if "returns" in _inputs(self.estimator):
            fit.values |= self._returns.values(fit.values, self.estimator.observes_v)
        return fit


def _inputs(estimator: Estimator) -> tuple[str, ...]:
    series = "v" if estimator.observes_v else "y"
    return (series, "returns") if "rho" in estimator.quantities or estimator.one_by_one else (series,)
