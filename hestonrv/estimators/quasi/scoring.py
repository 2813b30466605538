"""Fisher scoring of many Gaussian likelihoods at once. No problem's result depends on the others'.

The objective is -2 log L = n s + sum log F + e^-s sum e^2 / F, a function of the filter's coordinates
(log k, w, s), where e^s is the variance of the AR(1). An estimator maps its own parameters to these.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hestonrv._arrays import Floats, Ints
from hestonrv.estimators.quasi import kalman

MOST_SCORING_STEPS = 200
LONGEST_SCORING_STEP = 1.0
NUDGE = 1e-5  # for the slopes of the coordinates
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

    def descend(
        self, start: Floats, tolerance: float, sums: Floats | None = None
    ) -> tuple[Floats, Floats, NDArray[np.bool_]]:
        """Step from `start` until the next step is within the tolerance. `sums` are the filter's, if known.

        Returns the last points, the step from each that ignores the bounds, and whether each is a minimum.
        """
        points, which, length = start.copy(), np.arange(len(start)), np.ones(len(start))
        objective, step, unbounded = self._assess(which, points, sums)
        for _ in range(MOST_SCORING_STEPS):
            size = np.abs(step).max(axis=1)
            which = np.flatnonzero(size * length >= tolerance)
            if not which.size:
                break
            shortened = step[which] * (length * np.minimum(1, LONGEST_SCORING_STEP / size))[which, None]
            trial = self._within_bounds(points[which], shortened)
            assessed = self._assess(which, trial)
            better = assessed[0] < objective[which]
            for held, new in zip((points, objective, step, unbounded), (trial, *assessed), strict=True):
                held[which[better]] = new[better]
            length[which] = np.where(better, np.minimum(1, 2 * length[which]), length[which] / 4)
        # Rounding can stall the search just short of the tolerance. A stall any further off is a failure.
        return points, unbounded, np.abs(step).max(axis=1) < 1000 * tolerance

    def _assess(
        self, which: Ints, points: Floats, sums: Floats | None = None
    ) -> tuple[Floats, Floats, Floats]:
        """The objective, the step that holds a parameter pressed to its bound, and the step that does not."""
        size = points.shape[1]
        nudges = NUDGE * np.vstack([np.zeros(size), np.eye(size), -np.eye(size)])
        around = self.coordinates(points[:, None] + nudges)
        jacobian = (around[:, 1 : size + 1] - around[:, size + 1 :]) / (2 * NUDGE)
        log_k, w, s = around[:, 0].T.copy()
        sums = self._filter(which, np.exp(log_k), w) if sums is None else sums
        objective = sums[:, kalman.COUNT] * s + sums[:, kalman.LOG_F] + sums[:, kalman.SQUARES] * np.exp(-s)

        gradient, information = _derivatives(sums, s)
        gradient = np.einsum("nia,na->ni", jacobian, gradient)
        information = np.einsum("nia,nab,njb->nij", jacobian, information, jacobian)
        unbounded = _solve(information, -gradient)
        free = ~np.where(unbounded < 0, points <= self.lower, points >= self.upper)
        return objective, _solve(information * free[:, None] * free[..., None], -gradient * free), unbounded

    def _filter(self, which: Ints, k: Floats, w: Floats) -> Floats:
        edges = np.zeros((len(which), 4), dtype=np.int64)
        edges[:, 1:3], edges[:, 3] = self.omit[which], self.series.shape[1]
        parts = kalman.likelihood_sums(self.series, self.rows[which], self.mean[which], k, w, edges)
        return parts[:, 0] + parts[:, 2]

    def _within_bounds(self, points: Floats, step: Floats) -> Floats:
        """Stop at the first bound on the way. Clipping alone would turn the step, perhaps uphill."""
        room = np.where(step < 0, points - self.lower, self.upper - points)
        share = np.where(room > 0, room / np.abs(step), np.inf).min(axis=1, keepdims=True)
        return (points + step * np.minimum(1, share + 1e-6)).clip(self.lower, self.upper)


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
    sound = np.isfinite(matrices).all(axis=(1, 2))
    solutions = np.full_like(vectors, np.nan)
    solutions[sound] = np.linalg.solve((matrices + ridge)[sound], vectors[sound, :, None])[..., 0]
    return solutions
