"""The bias of the block scheme's L2 and L4 errors against exact theory, on models chosen to strain it.

Run with `make accuracy`. It exits non-zero if a bias is over its bound by three standard errors.
Words on the command line keep only the models whose name has one of them.
"""

import itertools
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
from timing import show

from hestonrv import Heston, Sampling, theory
from hestonrv.model import Factor, Jumps
from hestonrv.simulation import Case, make_scheme

STEPS_A_CELL = 100_000_000
BATCH = 20_000
BOUNDS = {2: 0.002, 4: 0.005}
PARTITIONS = (1, 3, 7, 101, 10**8)

EQUITY = Heston(5, 0.04, 0.5, -0.9, 0.05, 0.04)

# name: (model, eps, T). A window of one block that is as long as the scheme allows is the worst case.
CASES = {
    "paper, eps 0.1, rho 0.7": (Heston(1.7, 4, 2, 0.7, 0.05, 2), 0.1, 1),
    "paper, stationary, rho -0.9": (Heston(1.7, 4, 2, -0.9, 0.05), 0.0142, 1),
    "equity, rho 0": (Heston(5, 0.04, 0.5, 0, 0.05, 0.04), 0.0032, 0.0032),
    "equity, rho -0.9": (EQUITY, 0.00176, 0.00176),
    "Feller ratio 0.27, rho -0.9": (Heston(12, 0.0265, 1.54, -0.9, 0.05, 0.1), 0.000465, 0.000465),
    "Feller ratio 0.04, rho -1": (Heston(0.5, 0.04, 1, -1, 0, 0.04), 0.0004, 0.0004),
    "Feller ratio 0.04, V often near 0": (Heston(0.5, 0.04, 1, -0.9, 0, 0.04), 0.007, 1),
    "V starts at 0": (Heston(1.7, 4, 2, -0.9, 0.05, 0), 0.1, 0.1),
    "V starts at 25 theta, rho 1": (Heston(5, 0.04, 0.5, 1, 0.05, 1), 0.1, 0.1),
    "kappa 50, gamma 0.01, mu 2": (Heston(50, 0.04, 0.01, 0.5, 2, 0.01), 0.02, 0.02),
    "with jumps": (replace(EQUITY, jumps=Jumps(500, -0.005, 0.005)), 0.005, 0.005),
    "with a slow second factor": (
        replace(EQUITY, second=Factor(0.5, 0.02, 0.1, -0.5, 0.02)),
        0.00176,
        0.00176,
    ),
    "with a second factor that starts high": (
        replace(EQUITY, second=Factor(9, 0.01, 0.7, 0.9, 0.2)),
        0.003,
        0.003,
    ),
}


def biases(name: str, J: int) -> dict[int, tuple[float, float]]:
    """For each q, the relative bias and its standard error."""
    model, eps, end = CASES[name]
    scheme, case = make_scheme("block"), Case(model, Sampling(eps, J, 1, end))
    batches, means = int(STEPS_A_CELL / scheme.steps(case) / BATCH), []
    for batch in range(batches):
        ((segment,),) = scheme.stream([case], BATCH, seed=(batch, J))
        squares = (segment.y - segment.v) ** 2
        means.append((squares.mean(), (squares**2).mean(), (squares**4).mean()))
    exact = {q: theory.lq_error(model, q, eps=eps, J=J, T=end) ** q for q in BOUNDS}
    try:  # Exact standard errors where possible: with heavy tails, those of a sample are too small.
        exact[8] = theory.lq_error(model, 8, eps=eps, J=J, T=end) ** 8
    except theory.NoExactValueError:
        exact[8] = np.mean(means, axis=0)[-1]
    found = {}
    for q, mean in zip(BOUNDS, np.mean(means, axis=0), strict=False):
        se = np.sqrt((exact[2 * q] / exact[q] ** 2 - 1) / (batches * BATCH)) / q
        found[q] = (mean / exact[q]) ** (1 / q) - 1, se
    return found


if __name__ == "__main__":
    names = [name for name in CASES if any(word in name for word in sys.argv[1:] or [""])]
    cells = list(itertools.product(names, PARTITIONS))
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = dict(zip(cells, pool.map(lambda cell: biases(*cell), cells), strict=True))
    for q, bound in BOUNDS.items():
        rows = [
            [name, *("{:+.2f} ± {:.2f}".format(*np.multiply(100, results[name, J][q])) for J in PARTITIONS)]
            for name in names
        ]
        show(
            f"L{q} bias, percent ± s.e.; the bound is {bound:.1%}",
            ["model", *(f"J = {J:g}" for J in PARTITIONS)],
            rows,
        )
    sys.exit(
        any(abs(bias) - 3 * se > BOUNDS[q] for each in results.values() for q, (bias, se) in each.items())
    )
