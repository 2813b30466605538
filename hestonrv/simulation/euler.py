"""The paper's scheme: Euler steps with full truncation, on the whole path.

With V+ = max(V, 0), a step of length h is

    V += kappa (theta - V+) h + gamma sqrt(V+ h) Z1,    R += mu h + sqrt(V+ h) (rho Z1 + sqrt(1 - rho^2) Z2).

The time between two observations is cut into the fewest equal steps no longer than dt. Given V, the terms in
Z2 between two observations add up to one normal variable, which is drawn as one.
"""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hestonrv._arrays import Floats, Ints
from hestonrv._jit import kernel
from hestonrv._validation import positive
from hestonrv.errors import HestonError
from hestonrv.simulation.grid import grid_cost, stream_on_grid
from hestonrv.simulation.measuring import check_measurable, measuring_cost
from hestonrv.simulation.scheme import PRICE0, Case, FactorState, Increments, Segment
from hestonrv.simulation.stopping import checkpoint
from hestonrv.simulation.streams import keyed_as

_STEPS_A_CALL = 10_000_000  # a tenth of a second, after which Ctrl-C is heard
_SECONDS_AN_EULER_STEP = 12e-9  # of CPU, as measured
_STEP_TOLERANCE = 1e-9  # a duration that rounding has made a hair longer takes no further step


@dataclass(frozen=True)
class Euler:
    """Slow and biased by O(dt), but free of the block scheme's approximations."""

    dt: float

    @classmethod
    def with_step(cls, dt: float | None) -> "Euler":
        if dt is None:
            raise HestonError("the euler scheme needs a time step: give dt, such as 1e-4")
        return cls(positive("dt", dt))

    def path_key(self, case: Case) -> Hashable:
        return case.unmeasured

    def steps(self, case: Case) -> float:
        check_measurable(case)
        model, sampling = case
        span = sampling.first_end + (sampling.N - 1) * sampling.delta
        return (span / self.dt + sampling.N * sampling.J) * len(model.factors)

    def cost(self, case: Case, *others: Case) -> float:
        return _SECONDS_AN_EULER_STEP * self.steps(case) + grid_cost(case) + measuring_cost([case, *others])

    def stream(
        self, cases: Sequence[Case], paths: int, seed: Hashable, priced: bool = False, price0: float = PRICE0
    ) -> Iterator[list[Segment]]:
        def advance(factor: FactorState, time: float, durations: Floats) -> Increments:
            model, rng, v = factor
            steps = np.ceil(durations / self.dt * (1 - _STEP_TOLERANCE)).astype(np.int64)
            lengths, sums = durations / np.maximum(steps, 1), np.zeros((3, durations.size, paths))
            done = 0
            while done < durations.size:
                checkpoint()
                done = _advance(rng, model.kappa, model.theta, model.gamma, v, lengths, steps, done, sums)
            return Increments(*sums.transpose(0, 2, 1))

        for case in cases:
            check_measurable(case)
        return stream_on_grid(cases, paths, (seed, self, cases[0]), advance, price0)


keyed_as(Euler, "Euler", "dt")


@kernel
def _advance(
    rng: np.random.Generator,
    kappa: float,
    theta: float,
    gamma: float,
    state: Floats,
    lengths: Floats,
    steps_left: Ints,
    first: int,
    sums: Floats,
) -> int:
    """Go on from the interval `first` for a moment, and give the first that is still unfinished."""
    ends, integrals, shocks = sums[0], sums[1], sums[2]
    budget = max(1, _STEPS_A_CALL // state.size)
    for i in range(first, lengths.size):
        h, steps = lengths[i], min(steps_left[i], budget)
        for _ in range(steps):
            for path in range(state.size):  # innermost, so that no step waits for the root of the one before
                area = max(state[path], 0.0) * h
                noise = math.sqrt(area) * rng.standard_normal()
                state[path] += kappa * (theta * h - area) + gamma * noise
                integrals[i, path] += area
                shocks[i, path] += noise
        budget -= steps
        steps_left[i] -= steps
        if steps_left[i]:
            return i
        for path in range(state.size):
            ends[i, path] = max(state[path], 0.0)
    return lengths.size
