"""What every scheme takes and gives."""

import warnings
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from hestonrv._arrays import Floats
from hestonrv.errors import FellerWarning, HestonError
from hestonrv.model import Heston, Sampling
from hestonrv.simulation.streams import keyed_as

# Long paths come in segments of about this many numbers, which bounds memory and fits the processor's cache.
SEGMENT_SIZE = 2**17

_STEPS_A_BATCH = 5_000_000
# Round sizes divide the path counts that people choose, so that asking for more paths redoes no batch.
_BATCH_SIZES = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 20_000)


class Case(NamedTuple):
    """A model, and how it is observed."""

    model: Heston
    sampling: Sampling


keyed_as(Case, "Case", "model", "sampling")


class Segment(NamedTuple):
    """Consecutive windows of a batch of paths. Each array has a row a path and a column a window."""

    v: Floats  # V at the window's end
    y: Floats
    returns: Floats  # the increment of R over the window
    log_price: Floats  # at the window's end, from 0 at time 0; meaningful only if the stream is `priced`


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
        """Steps in one path. Cases with equal keys have equal steps."""

    def cost(self, case: Case) -> float:
        """Rough CPU seconds for one path."""

    def stream(
        self, cases: Sequence[Case], paths: int, seed: Hashable, priced: bool = False
    ) -> Iterator[list[Segment]]:
        """The next segment of every case, until the paths end. No case's numbers depend on the others."""


def batch_size(steps: float) -> int:
    """How many paths of this length to simulate together: a fraction of a second's work."""
    return max(size for size in _BATCH_SIZES if size == 1 or size * steps <= _STEPS_A_BATCH)


def refuse_unsupported(case: Case) -> None:
    model, sampling = case
    if model.jumps or model.noise or model.second or sampling.measure != "rv":
        raise HestonError("only the plain model and the measure rv can be simulated")


def initial_variance(model: Heston, paths: int, rng: np.random.Generator) -> Floats:
    """V(0) of each path."""
    if model.v0 == "stationary":
        return rng.gamma(model.feller_ratio, model.theta / model.feller_ratio, paths)
    return np.full(paths, model.v0)


def warn_if_feller_fails(model: Heston) -> None:
    """Simulation is right either way, but the reader of a study should know."""
    if model.feller_ratio <= 1:
        warnings.warn(
            f"the Feller condition fails: 2 kappa theta / gamma^2 = {model.feller_ratio:.3g} is not above 1, "
            "so V can touch zero. The simulation and the exact values hold; the paper's theorems do not.",
            FellerWarning,
            stacklevel=3,
        )
