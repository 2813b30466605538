"""From the top of a likelihood to estimates with intervals, and the reasons to doubt them."""

import itertools
from collections.abc import Collection

import numpy as np

from hestonrv.errors import ConvergenceWarning
from hestonrv.estimators.likelihoods.summit import Summit
from hestonrv.estimators.results import Estimate
from hestonrv.estimators.uncertainty.sandwich import sandwich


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
    return found | _for_short_samples(found["kappa"], found["theta"], span), (*summit.doubts, *on_bounds)


def _for_short_samples(kappa: Estimate, theta: Estimate, span: float) -> dict[str, Estimate]:
    return {}
