"""Jumps, noise and rounding, drawn as whole arrays. Each is a change in the log price, and so in R."""

from collections.abc import Hashable

import numpy as np

from hestonrv._arrays import Floats
from hestonrv.model import Heston, Jumps, Noise
from hestonrv.simulation.streams import generator

_MOST_TICKS = 2.0**53  # in a price: a float cannot tell larger ones from their neighbours


def draw_jumps(rng: np.random.Generator, jumps: Jumps, durations: Floats) -> Floats:
    """The sum of the jumps in each of these lengths of time."""
    counts = rng.poisson(jumps.rate * durations)
    hit = counts > 0
    sums = np.zeros(durations.shape)
    sums[hit] = rng.normal(jumps.mean * counts[hit], jumps.sd * np.sqrt(counts[hit]))
    return sums


def draw_errors(rng: np.random.Generator, noise: Noise, log_prices: Floats, price0: float) -> Floats:
    """Observed less true log prices. These count from that of `price0`, and only rounding reads them."""
    errors = rng.standard_normal(log_prices.shape) if noise.sd else np.zeros(log_prices.shape)
    errors *= noise.sd
    if not noise.tick:
        return errors
    in_ticks = log_prices + (np.log(price0) - np.log(noise.tick))
    errors += in_ticks
    with np.errstate(over="ignore", under="ignore"):
        ticks = np.maximum(np.rint(np.exp(errors)), 1)
    return np.where(ticks < _MOST_TICKS, np.log(ticks), errors) - in_ticks


def noise_cost(model: Heston) -> float:
    """Rough CPU seconds for the error of one price."""
    noise = model.noise or Noise()
    return 10e-9 * bool(noise.sd) + 15e-9 * bool(noise.tick)


class PathFrictions:
    """The jumps and errors of a batch of paths that is observed at one time after another."""

    def __init__(self, model: Heston, paths: int, seed: Hashable, price0: float) -> None:
        self._model, self._price0 = model, price0
        self._jump_rng, self._noise_rng = generator(seed, "jumps"), generator(seed, "noise")
        self._jumped = np.zeros(paths)
        self._error = self._errors(np.zeros((1, paths)))

    def __call__(self, durations: Floats, log_prices: Floats) -> Floats:
        """What to add to the diffusion's log prices, which have a row a time and a column a path."""
        shifts = np.zeros(log_prices.shape)
        if self._model.jumps:
            jumps = draw_jumps(self._jump_rng, self._model.jumps, shifts + durations[:, None])
            shifts = self._jumped + jumps.cumsum(axis=0)
            self._jumped = shifts[-1]
        # Windows that meet at one time see one price.
        moved = durations > 0
        errors = np.concatenate([self._error, self._errors((log_prices + shifts)[moved])])
        self._error = errors[-1:]
        return shifts + errors[moved.cumsum()]

    def _errors(self, log_prices: Floats) -> Floats:
        return draw_errors(self._noise_rng, self._model.noise or Noise(), log_prices, self._price0)
