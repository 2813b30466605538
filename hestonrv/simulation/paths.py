"""Whole paths as arrays."""

from dataclasses import dataclass

import numpy as np

from hestonrv._arrays import Floats
from hestonrv._validation import count, positive
from hestonrv.model import Heston, Sampling
from hestonrv.simulation.registry import make_scheme
from hestonrv.simulation.scheme import Case, Segment, batch_size, warn_if_feller_fails


@dataclass(frozen=True)
class Paths:
    """Values at the ends `t` of the windows. Every other array has a row a path and a column a window.

    `returns` are the increments of R over each window, with drift mu. The price follows dA/A = dR, so its
    logarithm is R less half the integral of V. Over centuries a price can leave the range of a float, where
    `log_price` still holds.
    """

    t: Floats
    price: Floats
    log_price: Floats
    v: Floats
    y: Floats
    returns: Floats


def simulate_paths(
    model: Heston,
    sampling: Sampling,
    *,
    paths: int = 1,
    seed: int,
    scheme: str = "block",
    dt: float | None = None,
    price0: float = 100.0,
) -> Paths:
    """Simulate the price, V and Y.

    For a price at every step of length h, ask for `Sampling(eps=h, J=1, N=steps, delta=h)`. `scheme` is
    "block", or "euler" with its time step `dt`.
    """
    paths, seed, price0 = count("paths", paths), count("seed", seed, least=0), positive("price0", price0)
    method, case = make_scheme(scheme, dt), Case(model, sampling)
    warn_if_feller_fails(model)
    size = batch_size(method.steps(case))
    fields = np.empty((len(Segment._fields), paths, sampling.N))
    for first in range(0, paths, size):
        done = 0
        for (segment,) in method.stream([case], min(size, paths - first), (seed, first), priced=True):
            windows = segment.y.shape[1]
            fields[:, first : first + size, done : done + windows] = segment
            done += windows
    v, y, returns, log_price = fields
    log_price += np.log(price0)
    with np.errstate(under="ignore"):
        return Paths(sampling.ends(), np.exp(log_price), log_price, v, y, returns)
