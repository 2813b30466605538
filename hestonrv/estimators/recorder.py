"""Estimates from paths that arrive piece by piece, as a study simulates them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hestonrv._arrays import Floats, Ints
from hestonrv._validation import count
from hestonrv.errors import HestonError
from hestonrv.estimators.base import Estimator
from hestonrv.estimators.jackknifed import Fit, Jackknifed
from hestonrv.estimators.leverage import ReturnSums
from hestonrv.estimators.moments.base import MomentEstimator
from hestonrv.estimators.moments.lag_sums import LagSums
from hestonrv.estimators.registry import named
from hestonrv.estimators.uncertainty.intervals import summarise
from hestonrv.estimators.uncertainty.jackknife import batch_edges
from hestonrv.filters.design import Design
from hestonrv.model import Sampling


class Request(NamedTuple):
    """An estimator and its lag in windows. None is the automatic lag, or no lag for one that uses none."""

    estimator: str
    lag: int | None = None


class Recorder:
    """Feeds the windows of several paths to several estimators.

    A moment estimator with a fixed lag keeps sums only. The others share one copy of the series they need.
    A path's numbers do not depend on the other requests, the other paths or the sizes of the pieces.
    """

    def __init__(self, requests: Sequence[Request], sampling: Sampling, paths: int) -> None:
        self._sampling, self._paths = sampling, count("paths", paths)
        self._design, self._edges = Design.of(sampling), batch_edges(sampling.N)
        self._estimators = {request: named(request.estimator) for request in requests}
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

    def results(self) -> dict[Request, dict[str, Floats]]:
        """For each request and quantity, (paths, 4): the estimate, its standard error and its 95% interval.

        What does not exist on a path is NaN. Estimators that use a lag add "lag", (paths,), as a time.
        """
        if self._seen < self._sampling.N:
            raise HestonError(f"only {self._seen} of N = {self._sampling.N} windows were added; add the rest")
        with np.errstate(all="ignore"):
            return {request: self._result(request) for request in self._estimators}

    def _result(self, request: Request) -> dict[str, Floats]:
        estimator = self._estimators[request]
        if request in self._streams:
            fit = self._streams[request].fit()
        else:
            inputs = (self._held[name] for name in _inputs(estimator))
            assert isinstance(estimator, Jackknifed)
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
    return (series, "returns") if "rho" in estimator.quantities else (series,)
