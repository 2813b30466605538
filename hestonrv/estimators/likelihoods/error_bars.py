"""From the top of a likelihood to estimates with intervals, and the reasons to doubt them."""

import itertools
import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from hestonrv.errors import ConvergenceWarning
from hestonrv.estimators.likelihoods.grid_maximum import Summit
from hestonrv.estimators.results import Estimate
from hestonrv.estimators.uncertainty.sandwich import sandwich

_NEXT_TO_ZERO = 0.01  # the root of the lowest end of kappa's interval, over the estimate: kappa is positive


def with_errors(
    summit: Summit, names: Collection[str], span: float
) -> tuple[dict[str, Estimate], tuple[ConvergenceWarning, ...]]:
    """For the coordinates of these names, from windows that cover the time `span`."""
    top, coordinates = summit.slopes, summit.surface.coordinates
    pressed, named = summit.surface.pressed(top), np.array([c.name in names for c in coordinates])
    free = named | ~pressed  # a nuisance on its bound is known, for all that the others can tell
    errors = sandwich(top.curvature[np.ix_(free, free)], top.scores[free])
    found = {}
    for c, se, half_width in zip(itertools.compress(coordinates, free), *errors, strict=True):
        if c.name in names:
            value = np.array(summit.values[c.name])
            low, high = c.scale.value(c.scale.position(value) + half_width * np.array([-1, 1])).tolist()
            found[c.name] = Estimate(float(value), float(se * c.scale.slope(value)), (low, high))
    on_bounds = [
        ConvergenceWarning(
            f"{c.name} sits on a bound of the search, {summit.values[c.name]:.3g}: the likelihood would rise "
            "beyond it. These data do not determine it, and the intervals are not to be trusted."
        )
        for c in itertools.compress(coordinates, pressed & named)
    ]
    kappa, rho = found["kappa"], summit.values["rho"]
    found["theta"] = _level(found["theta"], kappa)
    found["kappa"] = _speed(kappa, unseen=(1 - rho**2) / span)
    return found, (*summit.doubts, *on_bounds)


def _speed(kappa: Estimate, unseen: float) -> Estimate:
    """The interval on the scale of sqrt(kappa), whose error does not depend on kappa, and less the bias.

    Like any autoregression's, the estimate is too high: by 3 / T in the median and 4 / T in the mean. Returns
    show the share rho^2 of V's shocks, so `unseen` takes the place of 1 / T. The bias counts as error too.
    """
    value = kappa.estimate
    half_width = math.log(kappa.ci[1] / value) / 2 * math.hypot(1, 4 * unseen / kappa.se)
    centre = math.sqrt(max(1 - 3 * unseen / value, 0))
    low, high = max(centre - half_width, _NEXT_TO_ZERO), max(centre + half_width, 1 + half_width / 2)
    return replace(kappa, ci=(value * low**2, value * high**2))


def _level(theta: Estimate, kappa: Estimate) -> Estimate:
    """theta is the ratio of two drifts, kappa theta over kappa, so doubt about kappa stretches it upwards."""
    stretch = 1 + min(2 * (kappa.se / kappa.estimate) ** 2, 1)
    return replace(theta, ci=(theta.ci[0], theta.estimate * (theta.ci[1] / theta.estimate) ** stretch))
