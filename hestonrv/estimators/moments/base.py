"""What the moment estimators share: sample moments at one lag, and the choice of that lag."""

from abc import abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from hestonrv._arrays import Floats, Ints
from hestonrv.errors import EstimationError
from hestonrv.estimators.jackknifed import Fit, Jackknifed
from hestonrv.estimators.moments.lag_sums import LagSums
from hestonrv.estimators.uncertainty.jackknife import leave_one_out
from hestonrv.filters.design import Design

# The paper asks for exp(-kappa u) between 0.3 and 0.7; the automatic lag aims at the middle.
TARGET_CORRELATION = 0.5


class Moments(NamedTuple):
    """Sample moments of the series W. The two covariances differ by end effects only."""

    mean: Floats
    variance: Floats
    product_covariance: Floats  # mean(W' W) - mean^2, the paper's
    change_covariance: Floats  # variance - mean((W - W')^2) / 2, which gaps and ends disturb far less

    @classmethod
    def of(cls, sums: Floats) -> "Moments":
        windows, total, squares, pairs, products, changes = sums
        mean = total / windows
        variance = squares / windows - mean**2
        return cls(mean, variance, products / pairs - mean**2, variance - changes / (2 * pairs))


class MomentEstimator(Jackknifed):
    """An estimator that is a function of the mean, the variance and one autocovariance."""

    uses_lag = True
    holds_path = False
    removes_noise: ClassVar[bool] = False

    @abstractmethod
    def invert(self, moments: Moments, u: Floats, design: Design) -> dict[str, Floats]:
        """kappa, theta, gamma, mean, K0 and Ku, each (paths, 1 + batches), from moments at the lag u."""

    def shortest_lag(self, design: Design) -> int:
        return 1

    def check_design(self, design: Design, windows: int, lag: int | None) -> None:
        super().check_design(design, windows, lag)
        shortest = self.shortest_lag(design)
        if lag is not None and lag < shortest:
            raise EstimationError(
                f"the estimator '{self.name}' needs a lag of at least {shortest} windows "
                f"({shortest * design.delta:g}), not {lag}. Choose a longer lag."
            )
        if (lag or shortest) >= windows:
            raise EstimationError(
                f"a lag of {lag or shortest} windows leaves no pairs among N = {windows} windows. "
                "Choose a shorter lag or a longer series."
            )

    def fit(self, series: Floats, design: Design, edges: Ints, lag: int | None) -> Fit:
        if lag is None:
            return self.finish(*self._choose_lags(series, design, edges), design)
        return self.finish(_sums(series, edges, lag), np.full(len(series), lag), design)

    def finish(self, sums: Floats, lags: Ints, design: Design) -> Fit:
        """The fit from `LagSums.sums`, and the lag of each path."""
        u = lags.astype(np.float64) * design.delta
        values = self.invert(Moments.of(leave_one_out(sums)), u[:, None], design)
        fit = Fit(values, self.memory(lags, design), lag=u)
        kappa, theta, k0 = (values[name][:, 0] for name in ("kappa", "theta", "K0"))
        if self.removes_noise:
            fit.noise_variance = design.noise(kappa, theta, k0)
        for path in np.flatnonzero(np.isnan(kappa)).tolist():
            fit.failures[path] = _failure(sums[:, path].sum(axis=-1), lags[path])
        return fit

    def memory(self, lags: Ints, design: Design) -> Floats:
        """`Fit.memory`, guessed from the lag alone, since a stream must know it before it sees any data.

        The ratio is that of the noise to a step of V if the lag is a half-life and the Feller ratio is 2.
        """
        ratio = 0.0 * lags if self.observes_v else 3 * design.relative_noise * lags / design.stride
        return 2 * ratio / (1 + 2 * ratio + np.sqrt(1 + 4 * ratio))

    def _choose_lags(self, series: Floats, design: Design, edges: Ints) -> tuple[Floats, Ints]:
        """Lengthen each path's lag until exp(-kappa u) falls to the target, and keep the nearest."""
        paths, windows = series.shape
        lag = self.shortest_lag(design)
        best = _sums(series, edges, lag)
        lags, miss = np.full(paths, lag), np.full(paths, np.inf)
        rows, sums = np.arange(paths), best
        while True:
            moments = Moments.of(sums.sum(axis=-1, keepdims=True))
            u = np.array(lag * design.delta)
            correlation = np.exp(-u * self.invert(moments, u, design)["kappa"][:, 0])
            distance = np.abs(correlation - TARGET_CORRELATION)
            nearer = distance < miss[rows]
            kept = rows[nearer]
            best[:, kept], lags[kept], miss[kept] = sums[:, nearer], lag, distance[nearer]
            rows = rows[~((correlation <= TARGET_CORRELATION) | (moments.change_covariance[:, 0] <= 0))]
            lag += max(1, lag // 4)
            if not rows.size or lag > windows // 4:
                return best, lags
            sums = _sums(series if rows.size == paths else series[rows], edges, lag)


def _sums(series: Floats, edges: Ints, lag: int) -> Floats:
    stream = LagSums(len(series), edges, lag)
    stream.add(series)
    return stream.sums


def _failure(sums: Floats, lag: int) -> str:
    moments = Moments.of(sums)
    where = f"at a lag of {lag} window{'s' * int(lag > 1)}"
    if np.isnan(moments.change_covariance):
        return f"no two windows are present {where}. Choose another lag, or the estimator 'qmle'"
    if min(moments.product_covariance, moments.change_covariance) <= 0:
        return f"the autocovariance {where} is not positive. Choose a shorter lag or a longer series"
    return (
        f"the autocovariance {where} is no less than the variance of V, so V shows no mean reversion. "
        "Choose a longer lag or the estimator 'qmle', and check that J is not too small"
    )
