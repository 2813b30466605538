"""Fisher scoring of many Gaussian likelihoods at once. No problem's result depends on the others'.

The objective is -2 log L = n s + sum log F + e^-s sum e^2 / F, a function of the filter's coordinates
(log k, w, s), where e^s is the variance of the AR(1). An estimator maps its own parameters to these.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hestonrv.estimators import kalman
from hestonrv.estimators.design import Ints
from hestonrv.model import Floats

MOST_STEPS = 200
LONGEST_STEP = 1.0
SYMMETRIC = [[0, 1], [1, 2]]


@dataclass(frozen=True)
class Problems:
    """Problem i is the likelihood of series[rows[i]] about mean[i], less the windows in the range omit[i]."""

    series: Floats
    rows: Ints
    mean: Floats
    omit: Ints
    coordinates: Callable[[Floats], Floats]
    lower: Floats
    upper: Floats

    def sums(self, which: Ints, points: Floats) -> Floats:
        """The filter's sums for these problems, at these points."""
        log_k, w, _ = self.coordinates(points).T.copy()
        edges = np.zeros((len(which), 4), dtype=np.int64)
        edges[:, 1:3], edges[:, 3] = self.omit[which], self.series.shape[1]
        parts = kalman.likelihood_sums(
            self.series, self.rows[which], self.mean[which], np.exp(log_k), w, edges
        )
        return parts[:, 0] + parts[:, 2]

    def objective(self, points: Floats, sums: Floats) -> Floats:
        s = self.coordinates(points)[:, 2]
        return sums[:, kalman.COUNT] * s + sums[:, kalman.LOG_F] + sums[:, kalman.SQUARES] * np.exp(-s)

    def steps(self, points: Floats, sums: Floats) -> tuple[Floats, Floats]:
        """The scoring step that holds a parameter pressed against its bound, and the step that does not."""
        nudges = 1e-5 * np.eye(points.shape[1])
        ahead, behind = (self.coordinates(points[:, None] + sign * nudges) for sign in (1, -1))
        jacobian = (ahead - behind) / 2e-5
        gradient, information = _derivatives(sums, self.coordinates(points)[:, 2])
        gradient = np.einsum("nia,na->ni", jacobian, gradient)
        information = np.einsum("nia,nab,njb->nij", jacobian, information, jacobian)
        unbounded = _solve(information, -gradient)
        free = ~(((points <= self.lower) & (unbounded < 0)) | ((points >= self.upper) & (unbounded > 0)))
        return _solve(information * free[:, None] * free[..., None], -gradient * free), unbounded

    def descend(
        self, start: Floats, sums: Floats, tolerance: float
    ) -> tuple[Floats, Floats, NDArray[np.bool_]]:
        """From `start`, where the filter gave `sums`, step until the next step is within the tolerance.

        Returns the last points, the unbounded step from each, and whether each got there.
        """
        points, sums = start.copy(), sums.copy()
        remainder, length = np.zeros_like(points), np.ones(len(points))
        converged, which = np.zeros(len(points), dtype=bool), np.arange(len(points))
        for _ in range(MOST_STEPS):
            step, remainder[which] = self.steps(points[which], sums[which])
            size = np.abs(step).max(axis=1)
            # Where no short step helps either, the objective is flat to rounding.
            converged[which] = size * length[which] < tolerance
            going = ~converged[which] & np.isfinite(size)
            which, step, size = which[going], step[going], size[going]
            if not which.size:
                break
            step *= (length[which] * np.minimum(1, LONGEST_STEP / size))[:, None]
            trial = (points[which] + step).clip(self.lower, self.upper)
            trial_sums = self.sums(which, trial)
            better = self.objective(trial, trial_sums) < self.objective(points[which], sums[which])
            points[which[better]], sums[which[better]] = trial[better], trial_sums[better]
            length[which] = np.where(better, np.minimum(1, 2 * length[which]), length[which] / 4)
        return points, remainder, converged


def _derivatives(sums: Floats, s: Floats) -> tuple[Floats, Floats]:
    """The objective's gradient and expected Hessian in the filter's coordinates."""
    precision = np.exp(-s)[:, None]
    gradient, information = np.empty((len(sums), 3)), np.empty((len(sums), 3, 3))
    gradient[:, :2] = sums[:, kalman.LOG_F_SLOPE] + precision * sums[:, kalman.SQUARES_SLOPE]
    gradient[:, 2] = sums[:, kalman.COUNT] - precision[:, 0] * sums[:, kalman.SQUARES]
    block = 2 * precision * sums[:, kalman.ERROR_MATRIX] + sums[:, kalman.LOG_F_MATRIX]
    information[:, :2, :2] = block[:, SYMMETRIC]
    information[:, :2, 2] = information[:, 2, :2] = sums[:, kalman.LOG_F_SLOPE]
    information[:, 2, 2] = sums[:, kalman.COUNT]
    return gradient, information


def _solve(matrices: Floats, vectors: Floats) -> Floats:
    """The ridge keeps one singular problem from raising an error for all."""
    ridge = 1e-12 * (1 + np.trace(matrices, axis1=1, axis2=2))[:, None, None] * np.eye(vectors.shape[1])
    return np.linalg.solve(matrices + ridge, vectors[..., None])[..., 0]
