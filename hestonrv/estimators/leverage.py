"""rho and mu, from the windows' returns r and any estimate of the other parameters.

mu is mean(r) / eps. A return is correlated with the later windows only: with g as in `filters.design`,

    Cov(r_k, Y_(k+j)) = rho gamma theta eps g(kappa eps)^2 e^(-kappa (j delta - eps)),    j >= 1.

So rho follows from the mean of r_k (Y_(k+j) - P_k), weighted by memory^(j-1). P_k, an average of the windows
before k with the same weights, adds nothing to that mean and takes the level of V out of its noise.
"""

import numpy as np
from scipy.special import exprel

from hestonrv._arrays import Floats, Ints
from hestonrv._jit import kernel
from hestonrv.estimators.uncertainty.jackknife import leave_one_out
from hestonrv.filters.design import Design


class ReturnSums:
    """The sums behind rho and mu, by path and batch. Of overlapping windows it takes a disjoint subset."""

    def __init__(self, design: Design, edges: Ints, memory: Floats) -> None:
        self._design, self._edges, self._memory = design, edges, memory
        self._sums = np.zeros((len(memory), len(edges) - 1, 5))
        self._state = np.zeros((len(memory), 5))
        self._state[:, 0] = np.nan
        self._seen = 0

    def add(self, y: Floats, returns: Floats) -> None:
        """Take in the next windows, (paths, n), with NaN for what is missing."""
        _add(self._sums, self._state, y, returns, self._seen, self._edges, self._memory, self._design.stride)
        self._seen += y.shape[1]

    def values(self, parameters: dict[str, Floats], observes_v: bool) -> dict[str, Floats]:
        """rho and mu in the shape of `Fit.values`, given that of kappa, theta and gamma."""
        windows, total, weight, gaps, products = leave_one_out(np.moveaxis(self._sums, -1, 0))
        kappa, theta, gamma = (parameters[name] for name in ("kappa", "theta", "gamma"))
        eps, step = self._design.eps, self._design.delta * self._design.stride
        decay = np.exp(-kappa * step)
        # The mean of decay^j, for geometric weights with the mean j that the missing windows left.
        mean_decay = decay / (1 + (gaps / weight - 1) * (1 - decay))
        averaging = exprel(-kappa * eps) * (1.0 if observes_v else exprel(kappa * eps))
        return {
            "rho": products / weight / (gamma * theta * eps * averaging * mean_decay),
            "mu": total / windows / eps,
        }


@kernel
def _add(
    sums: Floats,
    state: Floats,
    y: Floats,
    returns: Floats,
    seen: int,
    edges: Ints,
    memory: Floats,
    stride: int,
) -> None:
    """The state is P, then four weighted sums over earlier returns: of 1, j, r and r P."""
    for path in range(len(y)):
        keep, held = memory[path], state[path]
        past, weight, gap, shock, baseline = held[0], held[1], held[2], held[3], held[4]
        batch = 0
        for k in range(-seen % stride, y.shape[1], stride):
            while edges[batch + 1] <= seen + k:
                batch += 1
            level, r = y[path, k], returns[path, k]
            if not np.isnan(level):
                sums[path, batch, 2] += weight
                sums[path, batch, 3] += gap
                sums[path, batch, 4] += shock * level - baseline
            weight, gap, shock, baseline = keep * weight, keep * (gap + weight), keep * shock, keep * baseline
            if not np.isnan(r):
                sums[path, batch, 0] += 1
                sums[path, batch, 1] += r
                if not np.isnan(past):
                    weight, gap, shock, baseline = weight + 1, gap + 1, shock + r, baseline + r * past
            if not np.isnan(level):
                past = level if np.isnan(past) else keep * past + (1 - keep) * level
        held[0], held[1], held[2], held[3], held[4] = past, weight, gap, shock, baseline
