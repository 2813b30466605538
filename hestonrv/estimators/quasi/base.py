"""What the two quasi-likelihood estimators share.

By the moments in `filters.design`, Y is an AR(1) of variance b K0 and decay e^(-kappa delta), plus white
noise of variance noise + (a - b) K0: an ARMA(1,1). Its Gaussian likelihood uses second moments only, so its
maximum is consistent though Y is far from Gaussian. theta is the sample mean: left free, it trades against
the noise on real data. The parameters are without units and nearly uncorrelated:

    log k = log(kappa delta),    log d = log(k K0 / theta^2),    log(1 + noise / (d theta^2))

The last is there only where the noise is free.
"""

from abc import abstractmethod
from dataclasses import replace
from functools import partial
from typing import ClassVar

import numpy as np

from hestonrv._arrays import Floats, Ints
from hestonrv.estimators.jackknifed import Fit, Jackknifed
from hestonrv.estimators.moments.lag_sums import LagSums
from hestonrv.estimators.quasi import kalman
from hestonrv.estimators.quasi.scoring import Problems
from hestonrv.estimators.uncertainty.jackknife import leave_one_out
from hestonrv.filters.design import Design, covariance_factor, variance_factor
from hestonrv.model import Heston

FASTEST_DECAY = 6.0  # kappa delta; neighbouring windows are then all but independent
FEWEST_RELAXATIONS = 0.01  # kappa T
LEAST_EVIDENCE = 6.0  # twice the log likelihood ratio against white noise: 5% for two parameters
TOLERANCE = 1e-5
REPLICATE_TOLERANCE = 0.05  # a shorter step is taken on trust, which spares long series any refit
# (k, w) to start from. On real data the likelihood can have a fast and a slow mode.
STARTS = [(k, k * ratio) for k in (0.002, 0.03, 0.4) for ratio in (1, 10, 300)]


class QuasiLikelihood(Jackknifed):
    """The Gaussian likelihood of Y, given a rule for the noise variance."""

    quantities = tuple(parameter.name for parameter in Heston.parameters)
    cost = 120.0
    parameters: ClassVar[int]

    @abstractmethod
    def noise(self, points: Floats, design: Design) -> Floats:
        """The noise variance over theta^2, at points (..., parameters)."""

    def check_design(self, design: Design, windows: int, lag: int | None) -> None:
        super().check_design(design, windows, lag)
        self.check_for_likelihood(design, windows)

    def coordinates(self, points: Floats, design: Design) -> Floats:
        """The filter's (log k, w, s) at points (..., parameters)."""
        x, k0 = np.exp(points[..., 0]) * design.eps / design.delta, np.exp(points[..., 1] - points[..., 0])
        b = covariance_factor(x)
        w = (self.noise(points, design) / k0 + variance_factor(x)) / b - 1
        return np.stack([points[..., 0], w, np.log(b * k0)], axis=-1)

    def fit(self, series: Floats, design: Design, edges: Ints, lag: int | None) -> Fit:
        paths, windows = series.shape
        stream = LagSums(paths, edges, 1)
        stream.add(series)
        count, total, squares = leave_one_out(stream.sums[:3])
        theta = total / count
        problems = Problems(
            series,
            rows=np.arange(paths),
            mean=theta[:, 0].copy(),
            omit=np.zeros((paths, 2), dtype=np.int64),
            coordinates=partial(self.coordinates, design=design),
            lower=np.array([np.log(FEWEST_RELAXATIONS / windows), -40, 0])[: self.parameters],
            upper=np.array([np.log(FASTEST_DECAY), 20, 30])[: self.parameters],
        )
        best, remainder, converged = problems.descend(_start(problems), TOLERANCE)

        log_k, w, _ = problems.coordinates(best).T.copy()
        k = np.exp(log_k)
        sums = kalman.likelihood_sums(series, problems.rows, problems.mean, k, w, np.tile(edges, (paths, 1)))
        sums = leave_one_out(sums.transpose(0, 2, 1)).transpose(0, 2, 1)
        white = count[:, 0] * np.log(squares[:, 0] / total[:, 0] / theta[:, 0] - 1)
        failures = _failures(problems, best, converged, white - _profile(sums[:, 0]))
        best[list(failures)] = np.nan

        replicates = (
            _replicates(problems, best, sums[:, 1:], theta[:, 1:], edges) - remainder.clip(-1, 1)[:, None]
        )
        points = np.concatenate([best[:, None], replicates], axis=1)
        values = {
            "kappa": np.exp(points[..., 0]) / design.delta,
            "theta": np.where(theta > 0, theta, np.nan),
            "gamma": np.sqrt(2 * np.exp(points[..., 1]) * theta / design.delta),
        }
        noise = self.noise(best, design) * theta[:, 0] ** 2
        return Fit(values, _memory(k, w), noise_variance=noise, failures=failures)


def _profile(sums: Floats) -> Floats:
    """The objective at the best s, less a constant."""
    count = sums[..., kalman.COUNT]
    return count * np.log(sums[..., kalman.SQUARES] / count) + sums[..., kalman.LOG_F]


def _start(problems: Problems) -> Floats:
    """The best of STARTS for each path, as parameters; the window's averaging can be ignored here."""
    paths, windows = problems.series.shape
    k, w = np.tile(np.array(STARTS).T, paths)
    rows = problems.rows.repeat(len(STARTS))
    edges = np.tile([0, windows], (len(rows), 1))
    sums = kalman.likelihood_sums(problems.series, rows, problems.mean[rows], k, w, edges)[:, 0]
    best = _profile(sums).reshape(paths, -1).argmin(axis=1) + len(STARTS) * problems.rows
    k, w, variance = k[best], w[best], sums[best, kalman.SQUARES] / sums[best, kalman.COUNT]
    points = np.column_stack([np.log(k), np.log(k * variance), np.log1p(w / k)])
    return points[:, : len(problems.lower)].clip(problems.lower, problems.upper)


def _replicates(problems: Problems, best: Floats, sums: Floats, theta: Floats, edges: Ints) -> Floats:
    """The maximum without each batch in turn, (paths, batches, parameters).

    The last step ignores the bounds. A noise variance held at zero is still uncertain, and that must show in
    the other parameters' errors.
    """
    paths, batches = theta.shape
    rows = problems.rows.repeat(batches)
    omit = np.tile(np.column_stack([edges[:-1], edges[1:]]), (paths, 1))
    sums, mean = sums.reshape(len(rows), -1).copy(), theta.ravel()
    for columns in (slice(kalman.SQUARES, kalman.SQUARES + 1), kalman.SQUARES_SLOPE, kalman.ERROR_MATRIX):
        sums[:, columns] *= (problems.mean[rows] / mean)[:, None] ** 2  # into units of the replicate's mean
    reduced = replace(problems, rows=rows, mean=mean, omit=omit)
    points, remainder, _ = reduced.descend(best[rows], REPLICATE_TOLERANCE, sums)
    return (points + remainder.clip(-1, 1)).reshape(paths, batches, -1)


def _failures(problems: Problems, best: Floats, converged: np.ndarray, evidence: Floats) -> dict[int, str]:
    """Why a path has no estimate. A later reason overrides an earlier one."""
    reasons = {
        "the likelihood's maximum was not found. Try the estimator 'corrected'": ~converged,
        "the series shows no mean reversion. It must span several half-lives of the variance": (
            best[:, 0] <= problems.lower[0]
        ),
        "the series cannot be told from noise about a constant variance. Use a longer series, more returns "
        "in a window, or windows closer together": (
            (best[:, 0] >= problems.upper[0]) | ~(evidence > LEAST_EVIDENCE)
        ),
    }
    return {path: reason for reason, failed in reasons.items() for path in np.flatnonzero(failed).tolist()}


def _memory(k: Floats, w: Floats) -> Floats:
    """The weight that the settled filter keeps on its past: the ARMA's moving-average root, if positive."""
    phi = np.exp(-k)
    correlation = np.maximum(phi * w, 0) / (1 - phi**2 + (1 + phi**2) * w)
    return 2 * correlation / (1 + np.sqrt(1 - 4 * correlation**2))
