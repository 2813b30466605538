"""Bias and coverage of the two-factor fit, and how often it finds a second factor that is not there.

python benchmarks/two_factor.py [bias|size] [--paths 50]
"""

import argparse
import warnings
from collections.abc import Iterator

import numpy as np

from hestonrv import Heston, Sampling, simulate_paths
from hestonrv.errors import FellerWarning
from hestonrv.estimators.likelihoods import two_factor_search as search
from hestonrv.estimators.likelihoods.two_factor import TwoFactor
from hestonrv.filters.design import Design
from hestonrv.filters.observations import Observations
from hestonrv.filters.two_factor_units import Scaled
from hestonrv.model import Factor

DAY = 1 / 252
TWO = {
    "Feller holds": Heston(40, 0.015, 1.0, -0.6, second=Factor(2, 0.025, 0.25, -0.4)),
    "Feller fails": Heston(60, 0.015, 2.0, -0.6, second=Factor(3, 0.02, 0.4, -0.7)),
}
ONE = {"Feller holds": Heston(5, 0.04, 0.5, -0.5), "Feller fails": Heston(12, 0.0265, 1.5, -0.7)}
SEEN = {"J = 78": (78, True), "J = 78, no returns": (78, False), "J = 6": (6, True), "closes": (1, True)}


def samples(
    model: Heston, J: int, returns: bool, years: int, paths: int, seed: int
) -> Iterator[Observations]:
    sampling = Sampling(DAY, J, 252 * years, DAY)
    drawn = simulate_paths(model, sampling, paths=paths, seed=seed)
    for y, r in zip(drawn.y, drawn.returns, strict=True):
        yield Observations(y if J > 1 else None, r if returns else None, Design.of(sampling))


def bias(paths: int) -> None:
    for name, model in TWO.items():
        fits = [TwoFactor().fit(each) for each in samples(model, 78, True, 20, paths, seed=2)]
        print(f"\n{name}, 20 years, J = 78: warranted in {np.mean([bool(f.warranted) for f in fits]):.0%}")
        print(f"{'':8}{'truth':>8}{'median / truth':>16}{'spread':>8}{'coverage':>10}")
        for key in (*search.FAST_FACTOR, *search.SLOW_FACTOR):
            truth, found = model.values()[key], [fit.parameters[key] for fit in fits]
            ratios = np.array([each.estimate / truth for each in found])
            covered = np.mean([each.ci[0] <= truth <= each.ci[1] for each in found])
            print(f"{key:8}{truth:8g}{np.median(ratios):16.2f}{ratios.std():8.2f}{covered:10.0%}", flush=True)


def size(paths: int) -> None:
    print(f"\nOne-factor samples of 10 years in which a second is found, of {paths}")
    for name, model in ONE.items():
        for seen, (J, returns) in SEEN.items():
            scaled = map(Scaled.of, samples(model, J, returns, 10, paths, seed=1))
            found = sum(bool(search.support(data, search.one_factor(data).values)) for data in scaled)
            print(f"{name:14}{seen:20}{found:4}", flush=True)


if __name__ == "__main__":
    parts = {"bias": bias, "size": size}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", nargs="?", choices=parts)
    parser.add_argument("--paths", type=int, default=50)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", FellerWarning)
    for part in [arguments.part] if arguments.part else parts:
        parts[part](arguments.paths)
