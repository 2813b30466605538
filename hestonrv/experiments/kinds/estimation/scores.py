"""Statistics of one quantity's estimates, over the paths that gave one."""

import math

import numpy as np

from hestonrv._arrays import Floats
from hestonrv.experiments.rows import Row


def scores(results: Floats, truth: Floats, has_intervals: bool = True) -> Row:
    """From each path's estimate, standard error and interval. An estimate without an interval is a miss."""
    estimate, _, low, high = results.T
    found = np.isfinite(estimate)
    error, covered = (estimate - truth)[found], ((low <= truth) & (truth <= high))[found]
    known = np.isfinite(truth).any()
    if not (known and has_intervals):
        covered = covered[:0]
    rmse, rmse_se = _root_mean_square(error)
    varying = error if known else estimate[found]  # the truth itself varies with an automatic lag
    spread, spread_se = _root_mean_square(varying - mean(varying))
    return {
        "truth": mean(truth[np.isfinite(truth)]),
        "mean": mean(estimate[found]),
        "bias": mean(error),
        "rmse": rmse,
        "rmse_se": rmse_se,
        "failed": int(np.sum(~found)),
        "paths": found.size,
        "coverage": mean(covered),
        "coverage_se": math.sqrt(mean(covered) * mean(~covered) / max(1, covered.size)),
        "bias_se": spread / math.sqrt(error.size - 1) if known and error.size > 1 else math.nan,
        "spread": spread,
        "spread_se": spread_se,
    }


def medians(results: Floats, truth: Floats) -> Row:
    """A few wild paths can decide a mean and an RMSE, but not these."""
    found = np.isfinite(results[:, 0])
    estimate = results[found, 0]
    if not estimate.size:
        return dict.fromkeys(("median", "median_se", "median_error"), math.nan)
    # The median's rank is binomial, so two of its standard errors are 1 / sqrt(n) in probability.
    reach = min(0.5, 1 / math.sqrt(estimate.size))
    below, median, above = np.quantile(estimate, [0.5 - reach, 0.5, 0.5 + reach]).tolist()
    return {
        "median": median,
        "median_se": (above - below) / 4 if estimate.size > 1 else math.nan,
        "median_error": float(np.median(np.abs(estimate - truth[found]))),
    }


def mean(values: Floats) -> float:
    """NaN if there are none."""
    return float(values.mean()) if values.size else math.nan


def _root_mean_square(values: Floats) -> tuple[float, float]:
    """With its standard error, by the delta method."""
    root = math.sqrt(mean(values**2))
    if values.size < 2 or root == 0:
        return root, math.nan
    return root, float(np.std(values**2, ddof=1)) / math.sqrt(values.size) / (2 * root)
