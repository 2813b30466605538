"""Estimators that work from the second moments of Y, on many paths at once.

Each supplies `fit`, for kappa, theta and gamma. rho and mu, the intervals and the filter then follow.
"""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from hestonrv._arrays import Floats, Ints
from hestonrv.errors import ApproximationWarning, EstimationError
from hestonrv.estimators.base import FEWEST_WINDOWS_TO_ESTIMATE, Estimator, Progress, no_progress
from hestonrv.estimators.inputs import varying
from hestonrv.estimators.leverage import ReturnSums
from hestonrv.estimators.results import Estimate, ParameterEstimates
from hestonrv.estimators.uncertainty.biases import biases_that_matter
from hestonrv.estimators.uncertainty.intervals import summarise
from hestonrv.estimators.uncertainty.jackknife import batch_edges
from hestonrv.filters.design import Design
from hestonrv.filters.filtered import Filtered
from hestonrv.filters.linear import linear_filter
from hestonrv.filters.observations import Observations
from hestonrv.model import Heston, Sampling


@dataclass
class Fit:
    """One estimator's work on several paths.

    `values` maps a quantity to an array (paths, 1 + batches): the estimate, then the estimate without each
    batch in turn. `memory` is the weight that a good smoother of Y keeps on its past at each step. A failed
    path has NaN values, and its reason in `failures`.
    """

    values: dict[str, Floats]
    memory: Floats
    lag: Floats | None = None
    noise_variance: Floats | None = None
    failures: dict[int, str] = field(default_factory=dict)


class Jackknifed(Estimator):
    """An estimator that is cheap to repeat without each batch of windows."""

    one_by_one = False
    theta_is_mean = True

    @abstractmethod
    def fit(self, series: Floats, design: Design, edges: Ints, lag: int | None) -> Fit:
        """Fit each row of `series`, whose batches are bounded by `edges`."""

    def fit_whole(
        self, lag: int | None, design: Design, edges: Ints, series: Floats, returns: Floats | None = None
    ) -> Fit:
        """`fit`, with rho and mu if there are returns."""
        fit = self.fit(series, design, edges, lag)
        if returns is not None:
            sums = ReturnSums(design, edges, fit.memory)
            sums.add(series, returns)
            fit.values |= sums.values(fit.values, self.observes_v)
        return fit

    def estimate(
        self, observations: Observations, lag: int | None = None, progress: Progress = no_progress
    ) -> ParameterEstimates:
        series, design, scale = observations.y, observations.design, observations.return_scale
        if series is None:
            raise EstimationError(f"the estimator '{self.name}' needs y. For returns alone, choose 'mle'.")
        windows = varying(series, FEWEST_WINDOWS_TO_ESTIMATE).size
        present = np.flatnonzero(observations.present)
        self.check_design(design, int(present[-1] - present[0]) + 1, lag)

        # Batches hold equal numbers of windows present, however long the gaps between them.
        edges = np.concatenate([[0], present[batch_edges(windows)[1:-1]], [series.size]])
        returns = observations.increments
        with np.errstate(all="ignore"):
            # rho needs returns of the size of Y, and mu is then put back on their own scale.
            fit = self.fit_whole(
                lag,
                design,
                edges,
                series[None],
                None if returns is None else _usable(returns, series) / scale,
            )
            if fit.failures:
                raise EstimationError(f"the estimator '{self.name}' has no estimate: {fit.failures[0]}.")
            span = _time_covered(present, fit.values["kappa"][0, 0], design)
            summary = summarise(fit.values, design, windows, span)
        estimates = ParameterEstimates(
            kappa=_estimate("kappa", summary),
            theta=_estimate("theta", summary),
            gamma=_estimate("gamma", summary),
            rho=None if returns is None else _estimate("rho", summary),
            mu=None if returns is None else _estimate("mu", summary, scale),
            estimator=self.name,
            lag=None if fit.lag is None else float(fit.lag[0]),
            windows=windows,
            noise_variance=None if fit.noise_variance is None else float(fit.noise_variance[0]),
        )
        variance = None
        if design.stride == 1 or self.observes_v:
            variance = Filtered(
                mean=linear_filter(
                    series, estimates.values, design, estimates.noise_variance, self.observes_v
                )
            )
        # Only what is surely there counts: the ends of the intervals that lie nearest to zero.
        least = {
            name: float(np.clip(0, *each.ci)) for name in ("rho", "mu") if (each := getattr(estimates, name))
        }
        text = self._left_out({"rho": 0.0, "mu": 0.0} | estimates.values | least, design, windows)
        return replace(estimates, variance=variance, doubts=(ApproximationWarning(text),) if text else ())

    def left_out(self, model: Heston, sampling: Sampling) -> str | None:
        return self._left_out(model.values(), Design.of(sampling), sampling.N)

    def _left_out(self, values: Mapping[str, float], design: Design, windows: int) -> str | None:
        found = [] if self.observes_v else biases_that_matter(values, design, windows)
        if not found:
            return None
        return (
            f"The estimator '{self.name}' leaves out what the drift and rho add to Y. With returns this "
            f"long, that puts {' and '.join(found)}, and the intervals do not allow for it. Use the "
            "estimator 'mle', or more returns in a window."
        )


def _time_covered(present: Ints, kappa: float, design: Design) -> float:
    """A gap hides little of V while it is shorter than 2 / kappa; a longer one counts for no more."""
    gaps = np.diff(present) * design.delta
    return design.delta + np.minimum(gaps, max(design.delta, 2 / kappa)).sum()


def _usable(returns: Floats, series: Floats) -> Floats:
    """The returns as the one row of an array, if they are enough for rho."""
    usable = np.count_nonzero(~np.isnan(returns[:-1] + series[1:]))
    if usable < FEWEST_WINDOWS_TO_ESTIMATE // 2:
        raise EstimationError(
            f"only {usable} returns are followed by a window, too few for rho. Leave the returns out."
        )
    return returns[None]


def _estimate(name: str, summary: dict[str, Floats], scale: float = 1.0) -> Estimate:
    row = summary[name][0] * scale
    if not np.isfinite(row).all():
        raise EstimationError(
            f"{name} rests on one short stretch of the series: without it there is no estimate, so no error "
            "can be stated. Use a longer series, or another estimator or lag."
        )
    estimate, se, low, high = row.tolist()
    return Estimate(estimate, se, (low, high))
