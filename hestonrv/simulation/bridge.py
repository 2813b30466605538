"""The variance over a block of length h: its end exactly, and its integral given both ends.

V(h) is a scaled non-central chi-square variable. The integral I is drawn from a gamma law, positive even where
the Feller condition fails, with

    mean = theta h + (V(0) + V(h) - 2 theta) tanh(kappa h / 2) / kappa,    variance = gamma^2 h^2 mean / 12.

That mean makes E[I | V(0)] exact. The equation of V then gives the integral of sqrt(V) dB, which carries the
correlation to the returns, as (V(h) - V(0) - kappa theta h + kappa I) / gamma.
"""

import math

import numpy as np
from numpy.typing import NDArray

from hestonrv._jit import kernel
from hestonrv.model import Floats, Heston
from hestonrv.simulation.scheme import Increments
from hestonrv.theory import moment

# The scheme errs by what V does inside a block. These bound its drift and its variance there, relative to its
# level; benchmarks/accuracy.py measures the bias that is left.
_DRIFT_IN_BLOCK = 0.1
_VARIANCE_IN_BLOCK = 0.05

JUMP = 0  # as an interval's count of blocks: draw V at its end, and no integral


def longest_block(model: Heston, time: float) -> float:
    """The longest block that keeps the scheme accurate from `time` on."""
    # Errors of Y weigh paths by V, hence this level. It rises from a low v0, or falls from a high one.
    level = min(moment(model, 2, t) / moment(model, 1, t) for t in (time, math.inf))
    drift_rate = model.kappa * max(1.0, model.theta / level)
    return min(_DRIFT_IN_BLOCK / drift_rate, _VARIANCE_IN_BLOCK * level / model.gamma**2)


def advance(
    rng: np.random.Generator,
    model: Heston,
    v: Floats,
    durations: Floats,
    blocks: NDArray[np.int64],
    repeats: int = 1,
) -> Increments:
    """Take `v` in place through the intervals, `repeats` times over, each cut into its count of `blocks`."""
    kappa = model.kappa
    h = durations / np.maximum(blocks, 1)
    end_weight = np.tanh(kappa * h / 2) / kappa
    constants = np.column_stack(
        [
            np.exp(-kappa * h),
            -np.expm1(-kappa * h) * model.gamma**2 / (4 * kappa),
            end_weight,
            model.theta * np.maximum(h - 2 * end_weight, 0),
            (model.gamma * h) ** 2 / 12,
        ]
    )
    return _advance(rng, kappa, model.theta, model.gamma, v, durations, blocks, constants, repeats)


@kernel
def _advance(
    rng: np.random.Generator,
    kappa: float,
    theta: float,
    gamma: float,
    state: Floats,
    durations: Floats,
    blocks: NDArray[np.int64],
    constants: Floats,
    repeats: int,
) -> Increments:
    degrees = 4 * kappa * theta / gamma**2
    ends, integrals, shocks = np.empty((3, state.size, repeats * durations.size))
    for path in range(state.size):
        v = state[path]
        column = 0
        for _ in range(repeats):
            for i in range(durations.size):
                decay, scale, end_weight = constants[i, 0], constants[i, 1], constants[i, 2]
                from_theta, bridge_scale = constants[i, 3], constants[i, 4]
                start, integral = v, 0.0
                for _ in range(max(blocks[i], 1) if durations[i] > 0 else 0):
                    before = v
                    if degrees > 1:
                        root = math.sqrt(v * decay) + math.sqrt(scale) * rng.standard_normal()
                        v = root**2 + 2 * scale * rng.standard_gamma((degrees - 1) / 2)
                    elif v < 1e12 * scale:
                        v = 2 * scale * rng.standard_gamma(degrees / 2 + rng.poisson(v * decay / (2 * scale)))
                    else:  # too large a Poisson mean for doubles; the law is normal to twelve digits
                        v = v * decay + degrees * scale + 2 * math.sqrt(v * scale) * rng.standard_normal()
                    if blocks[i] != JUMP:
                        mean = from_theta + end_weight * (before + v)
                        integral += bridge_scale * rng.standard_gamma(mean / bridge_scale)
                ends[path, column], integrals[path, column] = v, integral
                shocks[path, column] = (v - start - kappa * (theta * durations[i] - integral)) / gamma
                column += 1
        state[path] = v
    return Increments(ends, integrals, shocks)
