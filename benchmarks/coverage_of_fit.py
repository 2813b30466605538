"""How often the 95% intervals of a plain `fit` hold the truth, on simulated price files.

python benchmarks/coverage_of_fit.py [--markets 200] [--estimator qmle]

Unlike a study, this goes through everything that `fit` does: cleaning, sessions and the nights.
"""

import argparse
import warnings
from collections import Counter

import numpy as np
from numpy.typing import NDArray
from timing import show

import hestonrv

MODEL = hestonrv.Heston(kappa=5, theta=0.04, gamma=0.5, rho=-0.6, mu=0.05)
DAYS, RETURNS = 2520, 78
OPEN, STEP = np.timedelta64(570, "m"), np.timedelta64(5, "m")
# The unseen steps between a close and the next open, and whether only the closes are kept.
MARKETS = {
    "five-minute, no night": (0, False),
    "a quarter of the day at night": (26, False),
    "half of the day at night": (78, False),
    "daily closes": (0, True),
}


def prices(seed: int, night: int, closes_only: bool) -> tuple[NDArray, NDArray]:
    """Times and prices of weekday sessions from 09:30 to 16:00."""
    steps = RETURNS + night
    h = 1 / (252 * steps)
    (path,) = hestonrv.simulate_paths(MODEL, hestonrv.Sampling(h, 1, DAYS * steps + 1, h), seed=seed).price
    dates, points = np.busday_offset("2015-01-05", np.arange(DAYS)), np.arange(RETURNS + 1)
    seen = path[np.arange(DAYS)[:, None] * steps + points]
    if closes_only:
        return dates, seen[:, -1]
    return (dates[:, None] + OPEN + STEP * points).astype("M8[us]").ravel(), seen.ravel()


def row(name: str, markets: int, estimator: str) -> list[str]:
    """A market that gets no fit counts as a miss."""
    held, remarks, kappas = Counter(), Counter(), []
    for seed in range(1000, 1000 + markets):
        try:
            result = hestonrv.fit(prices(seed, *MARKETS[name]), estimator=estimator)
        except hestonrv.HestonError as error:
            remarks[type(error).__name__] += 1
            continue
        for parameter, truth in MODEL.values().items():
            low, high = result.parameters[parameter].ci
            held[parameter] += low <= truth <= high
        kappas.append(result.kappa.estimate)
        remarks.update({type(warning).__name__ for warning in result.warnings})
        remarks.update(key for key, count in result.counts.items() if count)
    shares = (f"{100 * held[parameter] / markets:.1f}" for parameter in MODEL.values())
    said = ", ".join(f"`{remark}` {count}" for remark, count in remarks.most_common())
    return [name, *shares, f"{np.mean(kappas):.1f}", said or "none"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--markets", type=int, default=200)
    parser.add_argument("--estimator", default="qmle")
    options = parser.parse_args()
    header = ["prices", *MODEL.values(), "mean kappa", "markets with a warning, an error or a repair"]
    with warnings.catch_warnings(action="ignore", category=hestonrv.HestonWarning):
        rows = (row(name, options.markets, options.estimator) for name in MARKETS)
        show(f"Coverage of `{options.estimator}` in percent, over {options.markets} markets", header, rows)


if __name__ == "__main__":
    main()
