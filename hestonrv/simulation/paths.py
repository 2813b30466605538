"""Whole paths as arrays."""

from dataclasses import dataclass, field

import numpy as np

from hestonrv._arrays import Floats
from hestonrv._validation import count, positive
from hestonrv.model import Heston, Sampling
from hestonrv.simulation.registry import make_scheme
from hestonrv.simulation.scheme import PRICE0, Case, Segment, batch_size, warn_if_feller_fails


@dataclass(frozen=True)
class Paths:
    """Values at the ends `t` of the windows. Every other array has a row a path and a column a window.

    Attributes
    ----------
    t : the times.
    price, log_price : as observed, with jumps, noise and rounding. Over centuries a price can leave the range
        of a float, where `log_price` still holds.
    v, mean_v : the variance at the window's end, and its mean over the window.
    y : the sampling's measure of the window's increments of R.
    returns : the increment of R over the window, which is that of `log_price` plus half the integral of V.
    """

    t: Floats
    price: Floats
    log_price: Floats
    v: Floats
    y: Floats
    returns: Floats
    mean_v: Floats = field(default_factory=lambda: np.empty((0, 0)))


def simulate_paths(
    model: Heston,
    sampling: Sampling,
    *,
    paths: int = 1,
    seed: int,
    scheme: str = "block",
    dt: float | None = None,
    price0: float = PRICE0,
) -> Paths:
    """Simulate the price, V and Y.

    Parameters
    ----------
    model : with any of jumps, noise and a second factor.
    sampling : for a price at every step of length h, `Sampling(eps=h, J=1, N=steps, delta=h)`.
    paths : how many.
    seed : decides the paths. Samplings that differ only in their measure get the same prices.
    scheme, dt : "block", or "euler" with its time step.
    price0 : the true price at time 0, in the unit of the noise's tick.

    Returns
    -------
    The values at the windows' ends.
    """
    paths, seed, price0 = count("paths", paths), count("seed", seed, least=0), positive("price0", price0)
    method, case = make_scheme(scheme, dt), Case(model, sampling)
    warn_if_feller_fails(model)
    size = batch_size(method.steps(case))
    fields = np.empty((len(Segment._fields), paths, sampling.N))
    for first in range(0, paths, size):
        done = 0
        for (segment,) in method.stream([case], min(size, paths - first), (seed, first), True, price0):
            windows = segment.y.shape[1]
            fields[:, first : first + size, done : done + windows] = segment
            done += windows
    v, y, returns, log_price, mean_v = fields
    log_price += np.log(price0)
    with np.errstate(under="ignore"):
        return Paths(sampling.ends(), np.exp(log_price), log_price, v, y, returns, mean_v)
