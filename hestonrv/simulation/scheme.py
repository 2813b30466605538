"""What every scheme takes and gives."""

import warnings
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from hestonrv._arrays import Floats
from hestonrv.errors import FellerWarning
from hestonrv.model import Heston, Sampling
from hestonrv.simulation.streams import generator, keyed_as

# Long paths come in segments of about this many numbers, which bounds memory and fits the processor's cache.
SEGMENT_SIZE = 2**17

PRICE0 = 100.0  # the price at time 0, unless one is given. Only rounding depends on it.

_STEPS_A_BATCH = (
    5_000_000  # a fraction of a second. Batches have their own streams, so this may never change.
)
# Round sizes divide the path counts that people choose, so that asking for more paths redoes no batch.
_BATCH_SIZES = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 20_000)


class Case(NamedTuple):
    """A model, and how it is observed."""

    model: Heston
    sampling: Sampling

    @property
    def unmeasured(self) -> "Case":
        """All that determines the prices: cases that differ only in their measure see the same."""
        return Case(self.model, replace(self.sampling, measure=Sampling.measure))


keyed_as(Case, "Case", "model", "sampling")


class Segment(NamedTuple):
    """Consecutive windows of a batch of paths. Each array has a row a path and a column a window.

    V is the sum of its factors. The rest is as observed, with jumps, noise and rounding.
    """

    v: Floats  # V at the window's end
    y: Floats
    returns: Floats  # the increment of R over the window
    log_price: Floats  # at the window's end, from 0 at time 0; meaningful only if the stream is `priced`
    mean_v: Floats = np.empty((0, 0))  # the mean of V over the window


class Increments(NamedTuple):
    """The variance over consecutive intervals. Each array has a row a path and a column an interval.

    Given these, the return over a time h is mu h + rho shock + sqrt((1 - rho^2) integral) Z.
    """

    v: Floats  # at the interval's end
    integral: Floats  # of V dt
    shock: Floats  # the integral of sqrt(V) dB


class Scheme(Protocol):
    """A way to simulate. Implementations are frozen dataclasses, whose repr identifies them."""

    def path_key(self, case: Case) -> Hashable:
        """All that determines the path of V. Cases with equal keys can share one `stream`."""

    def steps(self, case: Case) -> float:
        """Steps in one path, or an error if it cannot be drawn. Cases with equal keys have equal steps."""

    def cost(self, case: Case, *others: Case) -> float:
        """Rough CPU seconds for one path of each of these cases, in one `stream`."""

    def stream(
        self, cases: Sequence[Case], paths: int, seed: Hashable, priced: bool = False, price0: float = PRICE0
    ) -> Iterator[list[Segment]]:
        """The next segment of every case, until the paths end. No case's numbers depend on the others."""


def batch_size(steps: float) -> int:
    """How many paths of this length to simulate together: a fraction of a second's work."""
    return max(size for size in _BATCH_SIZES if size == 1 or size * steps <= _STEPS_A_BATCH)


class FactorState(NamedTuple):
    """One factor of the variance, its random stream, and its present value on each path."""

    model: Heston
    rng: np.random.Generator
    v: Floats


def start_factors(model: Heston, paths: int, *identity: Hashable) -> list[FactorState]:
    """The factors at time 0."""
    states = []
    for index, factor in enumerate(model.factors):
        rng = generator(*identity, "factor", index) if index else generator(*identity)
        if factor.v0 == "stationary":
            v = rng.gamma(factor.feller_ratio, factor.theta / factor.feller_ratio, paths)
        else:
            v = np.full(paths, factor.v0)
        states.append(FactorState(factor, rng, v))
    return states


def pool(rng: np.random.Generator, model: Heston, factors: Sequence[Increments]) -> tuple[float, Increments]:
    """The rho and the increments of a single factor that gives the same returns as these.

    Several are pooled by drawing the whole random part of the return as the shock, which makes rho 1.
    """
    if len(factors) == 1:
        return model.rho, factors[0]
    v, integral, shock, own_variance = np.zeros((4, *factors[0].v.shape))
    for factor, each in zip(model.factors, factors, strict=True):
        v += each.v
        integral += each.integral
        shock += factor.rho * each.shock
        own_variance += (1 - factor.rho**2) * each.integral
    return 1.0, Increments(v, integral, shock + np.sqrt(own_variance) * rng.standard_normal(v.shape))


def warn_if_feller_fails(model: Heston) -> None:
    """Simulation is right either way, but the reader of a study should know."""
    names = ("the first factor", "the second factor") if model.second else ("V",)
    for name, factor in zip(names, model.factors, strict=True):
        if factor.feller_ratio <= 1:
            warnings.warn(
                f"the Feller condition fails: 2 kappa theta / gamma^2 = {factor.feller_ratio:.3g} is not "
                f"above 1, so {name} can touch zero. The simulation and the exact values hold; the paper's "
                "theorems do not.",
                FellerWarning,
                stacklevel=3,
            )
