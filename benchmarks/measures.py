"""The bias of each measure on clean prices, by both schemes, and what single returns cost.

The Euler scheme moves V within every return, so the two columns of a measure also check the block scheme's
single returns.
"""

import itertools
import time
import warnings
from dataclasses import replace

from scipy import stats
from timing import show

from hestonrv import Heston, Sampling, simulate_paths
from hestonrv.errors import FellerWarning
from hestonrv.measures import MEASURES
from hestonrv.model import Noise

DAY = 1 / 252
PATHS = 200_000
EULER_STEPS = 200  # in a window
EQUITY = Heston(5, 0.04, 0.5, -0.7)
MODELS = {"equity": EQUITY, "Feller ratio 0.27": Heston(12, 0.0265, 1.54, -0.7)}
OTHERS = [name for name, measure in MEASURES.items() if not measure.sum_of_squares]


def biases(model: Heston, J: int, scheme: str, dt: float | None) -> list[str]:
    """In percent of theta, against rv on the same prices, which is unbiased."""
    plain, *others = (
        simulate_paths(model, Sampling(DAY, J, 1, DAY, name), paths=PATHS, seed=1, scheme=scheme, dt=dt).y[
            :, 0
        ]
        for name in ("rv", *OTHERS)
    )
    gaps = [100 * (y - plain) / model.theta for y in others]
    return [f"{gap.mean():+.2f} ± {stats.sem(gap):.2f}" for gap in gaps]


def nanoseconds(name: str) -> float:
    """CPU time for one noisy return, drawn and measured: the best of three years of one-second returns."""
    model, sampling = replace(EQUITY, noise=Noise(0.0005)), Sampling(DAY, 23_400, 252, DAY, name)
    times = []
    for seed in range(3):
        start = time.process_time()
        simulate_paths(model, sampling, seed=seed)
        times.append(time.process_time() - start)
    return 1e9 * min(times) / (sampling.N * sampling.J)


if __name__ == "__main__":
    warnings.simplefilter("ignore", FellerWarning)
    schemes = {"euler": DAY / EULER_STEPS, "block": None}
    rows = [
        [name, str(J), scheme, *biases(MODELS[name], J, scheme, schemes[scheme])]
        for name, J, scheme in itertools.product(MODELS, (13, 78), schemes)
    ]
    show(
        "Bias on clean prices, daily windows, percent of theta ± s.e.",
        ["model", "J", "scheme", *OTHERS],
        rows,
    )
    show("CPU nanoseconds a return", list(MEASURES), [[f"{nanoseconds(name):.0f}" for name in MEASURES]])
