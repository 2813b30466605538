"""How far the intervals of kappa and theta should lean: each side's misses, for a range of multiples.

python benchmarks/calibration.py [--paths 1000] [--estimator qmle]

An interval's half-width h is stretched by 1 + multiple * beta on the log scale, or for kappa's upper side
shrunk by it (see estimators/uncertainty/intervals.py). A side of a 95% interval should miss on 2.5% of paths.
The grid is in the two numbers that beta depends on: n = kappa T, and the Feller ratio alpha.
"""

import argparse
import itertools
import math
import warnings
from typing import NamedTuple

import numpy as np
from timing import show

import hestonrv
from hestonrv._arrays import Floats
from hestonrv.estimators import Recorder, Request
from hestonrv.estimators.uncertainty.intervals import LEANS, kappa_bias

SPANS = (6, 12, 36, 120, 900)  # n
FELLER_RATIOS = (0.1, 0.3, 1, 4, 16)
MULTIPLES = (0, 1, 2, 4, 8)
KAPPA, THETA, RHO, DAY, J = 12, 0.04, -0.5, 1 / 252, 78
SIDES = ("kappa_below", "kappa_above", "theta_below", "theta_above")
PATHS_AT_ONCE = 100


class Side(NamedTuple):
    """One side of an interval on each path, on the log scale."""

    reach: Floats  # from the estimate to the truth, in this side's direction
    half_width: Floats  # before any leaning
    beta: Floats
    power: int

    def misses(self, multiple: float) -> float:
        return 100 * np.mean(self.reach > self.half_width * (1 + multiple * self.beta) ** self.power)


def sides(n: float, alpha: float, estimator: str, paths: int) -> dict[str, Side]:
    """Of the paths that gave an interval."""
    model = hestonrv.Heston(KAPPA, THETA, math.sqrt(2 * KAPPA * THETA / alpha), RHO)
    days, request = hestonrv.Sampling(DAY, J, round(n / KAPPA / DAY), DAY), Request(estimator)
    batches = []
    for seed in range(paths // PATHS_AT_ONCE):
        simulated = hestonrv.simulate_paths(model, days, paths=PATHS_AT_ONCE, seed=seed)
        recorder = Recorder([request], days, PATHS_AT_ONCE)
        recorder.add(simulated.v, simulated.y, simulated.returns)
        recorded = recorder.results()[request]
        batches.append([recorded[name] for name in ("kappa", "theta", "gamma")])
    results = np.concatenate(batches, axis=1)
    kappa, theta, gamma = results[:, np.isfinite(results).all(axis=(0, 2))]
    beta = kappa_bias(kappa[:, 0], theta[:, 0], gamma[:, 0], days.N * DAY)
    found = {}
    for name, rows, truth in (("kappa", kappa, KAPPA), ("theta", theta, THETA)):
        estimate, _, _, high = rows.T
        power = -1 if name == "kappa" else 1
        half_width = np.log(high / estimate) / (1 + getattr(LEANS, f"{name}_above") * beta) ** power
        found[f"{name}_below"] = Side(np.log(estimate / truth), half_width, beta, 1)
        found[f"{name}_above"] = Side(np.log(truth / estimate), half_width, beta, power)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--paths", type=int, default=1000, help=f"a cell; a multiple of {PATHS_AT_ONCE}")
    parser.add_argument("--estimator", default="qmle")
    options = parser.parse_args()
    with warnings.catch_warnings(action="ignore", category=hestonrv.HestonWarning):
        grid = itertools.product(SPANS, FELLER_RATIOS)
        cells = {cell: sides(*cell, options.estimator, options.paths) for cell in grid}

    def misses(side: str, multiple: float) -> str:
        shares = [cell[side].misses(multiple) for cell in cells.values()]
        text = f"{np.mean(shares):.1f} ({max(shares):.1f})"
        return f"**{text}**" if multiple == getattr(LEANS, side) else text

    def coverage(cell: dict[str, Side], name: str) -> str:
        own = (side for side in SIDES if side.startswith(name))
        return f"{100 - sum(cell[side].misses(getattr(LEANS, side)) for side in own):.1f}"

    show(
        "Percent of paths missed: the mean over the cells (and the worst). Ours is bold",
        ["the truth lies", *map(str, MULTIPLES)],
        [[" ".join(side.split("_")[::-1]), *(misses(side, each) for each in MULTIPLES)] for side in SIDES],
    )
    show(
        "Coverage of kappa / theta with our multiples, in percent",
        ["n", *(f"α = {alpha}" for alpha in FELLER_RATIOS)],
        [
            [
                str(n),
                *(
                    f"{coverage(cells[n, a], 'kappa')} / {coverage(cells[n, a], 'theta')}"
                    for a in FELLER_RATIOS
                ),
            ]
            for n in SPANS
        ],
    )
    lost = {cell: 1 - len(found[SIDES[0]].beta) / options.paths for cell, found in cells.items()}
    worst = max(lost, key=lost.__getitem__)
    print(f"\nPaths without an interval are left out: at most {lost[worst]:.1%}, at (n, alpha) = {worst}.")


if __name__ == "__main__":
    main()
