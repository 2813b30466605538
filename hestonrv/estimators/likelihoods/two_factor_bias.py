"""The two-factor filter is approximate, so its maximum is biased. Simulation measures the bias.

References
----------
Gourieroux, Monfort and Renault (1993), Indirect inference, Journal of Applied Econometrics 8.
"""

from collections.abc import Callable

import numpy as np

from hestonrv.estimators.likelihoods.two_factor_search import Top, Values, climb, likelihood
from hestonrv.filters.design import Design
from hestonrv.filters.observations import Observations
from hestonrv.filters.two_factor_units import Scaled
from hestonrv.model import Heston, Sampling
from hestonrv.simulation.block import Block
from hestonrv.simulation.scheme import Case

ROUNDS = 3  # each leaves about a third of the bias that it finds
COPIES = 6  # of the series' length in a round, which adds 1 / COPIES to the variance of an estimate
_LARGEST_CORRECTION = 0.5  # of a coordinate in a round, since one that the data leave open would wander


def without_bias(data: Scaled, two: Top, on_round: Callable[[int], object]) -> Values:
    """The parameters on whose simulated data the filter finds what it found on these."""
    surface, found = two.surface, two.slopes.point
    values = two.values
    for seed in range(ROUNDS):
        mimic = climb(likelihood(_simulated(values, data, COPIES, seed), 2), two.values)
        miss = (found - surface.point(mimic.values)).clip(-_LARGEST_CORRECTION, _LARGEST_CORRECTION)
        values = surface.values(surface.point(surface.values(surface.point(values) + miss)))
        on_round(seed + 1)
    return values


def _simulated(values: Values, like: Scaled, copies: int, seed: int) -> Scaled:
    """One path, `copies` times as long as `like`, with the same noise in Y and the same values missing."""
    model = Heston.from_values({name: value for name, value in values.items() if name != "noise"})
    # The window's own return is taken out of Y again, which costs one of the J.
    J = max(round(2 / values["noise"]), 1) + like.has_returns if like.has_y else 1
    sampling = Sampling(1.0, J, copies * len(like), 1.0 + like.gap)
    segments = [segment for (segment,) in Block().stream([Case(model, sampling)], 1, seed)]
    y, returns = (
        np.concatenate([getattr(segment, name)[0] for segment in segments])
        + np.tile(0 * getattr(like, name), copies)
        for name in ("y", "returns")
    )
    return Scaled.of(Observations(y, returns, Design.of(sampling)), unit=1.0)
