"""The bias of the block scheme's L2 and L4 errors against exact theory, on models chosen to strain it.

Run with `make accuracy`, or `python benchmarks/accuracy.py PATHS`.
"""

import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from hestonrv.model import Heston, Sampling
from hestonrv.simulation import Case, make_scheme
from hestonrv.theory import lq_error

BATCH = 20_000
ALLOWED = {2: 0.002, 4: 0.005}

# name: (model, eps, T). Most windows hold whole blocks of nearly the longest length, which is the worst case.
CASES = {
    "paper, rho 0.7": (Heston(1.7, 4, 2, 0.7, 0.05, 2), 0.1, 1),
    "paper, stationary": (Heston(1.7, 4, 2, -0.9, 0.05), 0.0258, 1),
    "equity, rho -0.9": (Heston(5, 0.04, 0.5, -0.9, 0.05), 0.0052, 1),
    "Feller ratio 0.27": (Heston(12, 0.0265, 1.54, -0.9, 0.05), 0.00105, 1),
    "Feller ratio 0.04": (Heston(0.5, 0.04, 1, -0.9, 0, 0.04), 0.0128, 1),
    "V starts at 0": (Heston(1.7, 4, 2, -0.9, 0.05, 0), 0.1, 0.1),
    "V starts at 25 theta": (Heston(5, 0.04, 0.5, 1, 0.05, 1), 0.1, 0.1),
    "nearly constant V, large mu": (Heston(50, 0.04, 0.01, 0.5, 2, 0.01), 0.02, 0.02),
}
PARTITIONS = (1, 2, 7, 101, 10**8)


def biases(name: str, paths: int) -> list[str]:
    """A line for each J: the relative bias and its standard error, for q = 2 and 4."""
    model, eps, end = CASES[name]
    scheme, lines = make_scheme("block"), []
    for J in PARTITIONS:
        case = Case(model, Sampling(eps, J, 1, end))
        means = []
        for batch in range(paths // BATCH):
            ((segment,),) = scheme.stream([case], BATCH, seed=batch)
            squares = (segment.y - segment.v) ** 2
            means.append((squares.mean(), (squares**2).mean()))
        cells = []
        for q, batch_means in zip(ALLOWED, np.transpose(means), strict=True):
            bias = batch_means.mean() ** (1 / q) / lq_error(model, q, eps=eps, J=J, T=end) - 1
            se = batch_means.std(ddof=1) / np.sqrt(batch_means.size) / batch_means.mean() / q
            cells.append(
                f"{bias:+.3%} ± {se:.3%}" + (" TOO LARGE" if abs(bias) - 3 * se > ALLOWED[q] else "")
            )
        lines.append(f"| {name} | {J:g} | {' | '.join(cells)} |")
    return lines


if __name__ == "__main__":
    paths = int(float(sys.argv[1])) if len(sys.argv) > 1 else 100_000_000
    print(f"{paths:,} paths a row\n\n| model | J | L2 bias | L4 bias |\n|---|---|---|---|")
    with ThreadPoolExecutor() as pool:
        for lines in pool.map(biases, CASES, [paths] * len(CASES)):
            print("\n".join(lines), flush=True)
