"""The maxima of the two-factor filter's likelihood, with one factor or two. All is in the filter's units."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from hestonrv.errors import EstimationError
from hestonrv.estimators.likelihoods.search import FISHER_Z, LOG, Coordinate, Slopes, Surface, linear
from hestonrv.estimators.results import Support
from hestonrv.filters.two_factor import Variant, track
from hestonrv.filters.two_factor_units import Scaled

Values = dict[str, float]

PLAIN = Variant()
FAST_FACTOR, SLOW_FACTOR = ("kappa", "theta", "gamma", "rho"), ("kappa2", "theta2", "gamma2", "rho2")
_FASTEST = 2.0  # a factor that forgets more within a window cannot be told from the noise in Y
_APART = 4.0  # the search for two factors starts this many times faster and slower than the single one
_USUAL_NOISE = 0.1
_CLEAR_OF_ZERO = 4.0  # times gamma^2 eps: V is then two standard deviations of a window's shock above zero
_FEWEST_TESTED = 50  # windows: five for each parameter


class Top(NamedTuple):
    """Where a climb ended: the `values`, and the `slopes` there of its `surface`."""

    values: Values
    slopes: Slopes
    surface: Surface


def coordinates(data: Scaled, factors: int) -> list[Coordinate]:
    """The parameters of which these data can tell."""
    slowest = 0.5 / (len(data) * (1 + data.gap))
    found = []
    for kappa, theta, gamma, rho in (FAST_FACTOR, SLOW_FACTOR)[:factors]:
        found += [
            Coordinate(kappa, LOG, slowest, _FASTEST),
            Coordinate(theta, LOG, 0.01, 30.0),
            Coordinate(gamma, LOG, math.sqrt(slowest) / 100, 5.0),
        ]
        found += [Coordinate(rho, FISHER_Z, -0.99, 0.99)] * data.has_returns
    found += [Coordinate("mu", linear(1.0))] * data.has_returns
    return found + [Coordinate("noise", LOG, 1e-4, 30.0)] * data.has_y


def likelihood(data: Scaled, factors: int, counted: np.ndarray | slice = slice(None)) -> Surface:
    """Every window is filtered, but only the densities of those `counted` are summed."""
    return Surface(coordinates(data, factors), lambda at: track(at, data, PLAIN).contributions[:, counted])


def climb(surface: Surface, start: Mapping[str, float]) -> Top:
    with np.errstate(all="ignore"):  # a trial point may be absurd; the search then retreats
        slopes = surface.slopes(surface.point(start))
        if not np.isfinite(slopes.scores).all():
            raise EstimationError("the likelihood overflows. Look for a value that is wildly out of line.")
        slopes = surface.climb(slopes)
    return Top(surface.values(slopes.point), slopes, surface)


def one_factor(data: Scaled) -> Top:
    """From the best of several speeds that span the series."""
    surface = likelihood(data, 1)
    kappas = np.geomspace(3 / len(data), 0.5, 6) / (1 + data.gap)
    common = {"theta": 1.0, "rho": 0.0, "mu": 0.0, "noise": _USUAL_NOISE}
    heights = track({"kappa": kappas, "gamma": np.sqrt(kappas), **common}, data, PLAIN).contributions
    kappa = kappas[np.argmax(heights.sum(axis=1))]
    return climb(surface, {"kappa": kappa, "gamma": math.sqrt(kappa), **common})


def two_factors(surface: Surface, one: Values) -> Top:
    """From a single factor, split in two. The faster comes first."""
    kappa, theta, gamma = (one[name] for name in FAST_FACTOR[:3])
    first = (kappa * _APART, theta / 2, gamma * math.sqrt(2), one.get("rho", 0.0))
    second = (kappa / _APART, theta / 2, gamma / 2, one.get("rho", 0.0))
    top = climb(surface, one | dict(zip(FAST_FACTOR + SLOW_FACTOR, first + second, strict=True)))
    if top.values["kappa"] >= top.values["kappa2"]:
        return top
    twin = dict(zip(FAST_FACTOR + SLOW_FACTOR, SLOW_FACTOR + FAST_FACTOR, strict=True))
    return climb(surface, {twin.get(name, name): value for name, value in top.values.items()})


def support(data: Scaled, one: Values) -> Support:
    """What a second factor gains over the single factor `one`, against Schwarz's penalty for its parameters.

    Where V is near zero the filter is poor, and a second factor would gain by mending it. So a window counts
    only if V was clear of zero before it. That looks at the past alone, and so biases neither fit.
    """
    states = track(one, data, PLAIN)
    clear = np.concatenate([[False], states.first[0, :-1] > _CLEAR_OF_ZERO * one["gamma"] ** 2])
    fewer, more = likelihood(data, 1, clear), likelihood(data, 2, clear)
    needed = (len(more.coordinates) - len(fewer.coordinates)) * math.log(data.windows) / 2
    if clear.sum() < _FEWEST_TESTED:
        return Support(0.0, needed)
    single = climb(fewer, one)
    return Support(
        max(float(two_factors(more, single.values).slopes.value - single.slopes.value), 0.0), needed
    )
