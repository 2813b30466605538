"""From the jackknife to 95% intervals.

A sample that happens to miss the large excursions of V looks faster, lower and more certain than the truth,
and no resampling of it can tell. The model can. With n = kappa T and alpha the Feller ratio, moments of a
continuous record of V give, to first order in 1 / n,

    Var log kappa = (2 + 4 / alpha) / n,    Var log theta = 2 / (alpha n),    bias of kappa = beta kappa,

where beta = (4 + 6 / alpha) / n. Those variances are floors under the jackknife's, as is theta over the time
observed for mu. The intervals of kappa and theta lean by multiples of beta towards a slower, higher V. The
multiples were chosen by simulation; benchmarks/calibration.py sets them beside others.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from hestonrv._arrays import Floats
from hestonrv.estimators.uncertainty.jackknife import standard_error
from hestonrv.filters.design import Design

UPPER_LEVEL = 0.975
SIGNED = ("Ku", "rho", "mu")  # the others are positive, and their intervals are made on the log scale


class Leans(NamedTuple):
    """The multiples of beta. Each stretches its side of an interval, but kappa's upper side shrinks."""

    kappa_below: float = 4
    kappa_above: float = 1
    theta_below: float = 1
    theta_above: float = 2


LEANS = Leans()


def kappa_bias(kappa: Floats, theta: Floats, gamma: Floats, span: float) -> Floats:
    """beta."""
    return _first_order(4 + 6 / (2 * kappa * theta / gamma**2), kappa * span)


def summarise(values: dict[str, Floats], design: Design, windows: int, span: float) -> dict[str, Floats]:
    """Each quantity's estimate, standard error and interval, (paths, 4), from `Fit.values`.

    `windows` counts those present, and `span` is T, the time that they cover.
    """
    kappa, theta, gamma = (values[name][:, 0] for name in ("kappa", "theta", "gamma"))
    n, alpha = kappa * span, 2 * kappa * theta / gamma**2
    kappa_variance, theta_variance = _first_order(2 + 4 / alpha, n), _first_order(2 / alpha, n)
    beta = kappa_bias(kappa, theta, gamma, span)
    level = (theta_variance, 1 + LEANS.theta_below * beta, 1 + LEANS.theta_above * beta)
    adjustments = {
        "kappa": (kappa_variance, 1 + LEANS.kappa_below * beta, 1 / (1 + LEANS.kappa_above * beta)),
        "theta": level,
        "mean": level,
        "mu": (theta / (windows * min(design.eps, design.delta)),),
    }
    return {name: _summary(name, array, *adjustments.get(name, ())) for name, array in values.items()}


def _first_order(term: Floats, n: Floats) -> Floats:
    """Past 1 a first-order term says only that the sample is too short. Without kappa there is none."""
    return np.nan_to_num(np.minimum(term / n, 1))


def _summary(
    name: str,
    values: Floats,
    least_variance: Floats | float = 0.0,
    below: Floats | float = 1.0,
    above: Floats | float = 1.0,
) -> Floats:
    """`below` and `above` stretch the interval's two sides."""
    se, freedom = standard_error(values if name in SIGNED else np.log(values))
    floor = np.sqrt(least_variance)
    estimate, se = values[:, 0], np.maximum(se, floor)
    # Only the part above the floor is as uncertain as the jackknife.
    half = ndtri(UPPER_LEVEL) * floor + stdtrit(freedom, UPPER_LEVEL) * (se - floor)
    if name not in SIGNED:
        low, high = estimate * np.exp(-half * below), estimate * np.exp(half * above)
        return np.column_stack([estimate, estimate * se, low, high])
    bound = 1.0 if name == "rho" else np.inf
    estimate = estimate.clip(-bound, bound)
    low, high = np.maximum(estimate - half * below, -bound), np.minimum(estimate + half * above, bound)
    return np.column_stack([estimate, se, low, high])
