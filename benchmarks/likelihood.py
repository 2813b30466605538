"""The exact likelihood: its speed, beside pypomp's, and its intervals' coverage under a wrong model.

    python benchmarks/likelihood.py [speed] [pypomp] [misfit]

The real series are read from the folder in HESTONRV_SHARED.
"""

import os
import sys
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
from timing import cpu_seconds, show

import hestonrv
from hestonrv import Heston, Sampling

DAY = 1 / 252
PASSES, PARTICLES = 200, 1000  # of one search
SAMPLES = (2, 8)  # passes that are timed; the difference leaves out what a search costs only once
MISFIT_PATHS = 300

mle = partial(hestonrv.estimate_parameters, eps=DAY, estimator="mle")


def speed() -> None:
    model, rows = Heston(kappa=5, theta=0.04, gamma=0.5, rho=-0.5), []
    for windows, count in ((5000, 10), (50_000, 3)):
        paths = hestonrv.simulate_paths(model, Sampling(DAY, 78, windows, DAY), paths=count, seed=1)
        fits = (partial(mle, y, returns=r, J=78) for y, r in zip(paths.y, paths.returns, strict=True))
        times = [cpu_seconds(fit, 2) for fit in fits]
        rows.append([f"{windows:,} simulated days, mean of {count}", f"{np.mean(times):.2f} s", ""])
    for name, fit in _real_fits().items():
        rows.append([name, f"{cpu_seconds(fit, 3):.2f} s", f"{fit().log_likelihood:,.1f}"])
    show("`mle` with intervals and the smoothed V", ["series", "CPU time", "log likelihood"], rows)


def pypomp() -> None:
    import jax
    from pypomp import RWSigma, models

    def search(passes: int) -> None:
        problem = models.spx()
        steps = RWSigma(dict.fromkeys(("mu", "kappa", "theta", "xi", "rho"), 0.02) | {"V_0": 0.1}, ["V_0"])
        problem.mif(J=PARTICLES, M=passes, rw_sd=steps, key=jax.random.key(1))
        problem.traces()  # waits for the result

    few, more = (cpu_seconds(partial(search, passes), 3) for passes in SAMPLES)
    theirs = PASSES * (more - few) / (SAMPLES[1] - SAMPLES[0])
    ours = cpu_seconds(next(iter(_real_fits().values())), 3)
    row = [f"{theirs:.0f} s", f"{ours:.2f} s", f"{theirs / ours:.0f}"]
    show("The S&P 500's closes, without compiling", ["pypomp, one search", "`mle`", "ratio"], [row])


def misfit() -> None:
    """One factor fitted to two. An interval should hold what the estimates centre on."""
    model = Heston(40, 0.02, 1.2, -0.6, 0.05, second={"kappa": 1.5, "theta": 0.02, "gamma": 0.2, "rho": -0.5})
    paths = hestonrv.simulate_paths(model, Sampling(DAY, 78, 20 * 252, DAY), paths=MISFIT_PATHS, seed=1)
    fits = [mle(y, returns=r, J=78).parameters for y, r in zip(paths.y, paths.returns, strict=True)]
    estimates, lows, highs = np.array([[(p.estimate, *p.ci) for p in fit.values()] for fit in fits]).T
    centres = np.median(estimates, axis=1, keepdims=True)
    held = 100 * ((lows < centres) & (centres < highs)).mean(axis=1)
    rows = [["median", *(f"{x:.3g}" for x in centres[:, 0])], ["coverage", *(f"{x:.1f}" for x in held)]]
    show(f"One factor fitted to two, on {MISFIT_PATHS} paths of 20 years", ["", *fits[0]], rows)


def _real_fits() -> dict[str, Callable[[], hestonrv.ParameterEstimates]]:
    if "HESTONRV_SHARED" not in os.environ:
        sys.exit("Set HESTONRV_SHARED to the folder that holds data/daily.")
    folder = Path(os.environ["HESTONRV_SHARED"], "data/daily")
    returns = np.diff(np.log(pl.read_csv(folder / "spx_2010_2024_pypomp.csv")["Close"].to_numpy()))
    oxford = pl.read_csv(folder / "oxfordman_spx_2000_2019_datefixed.csv")
    return {
        "S&P 500 closes, 2010 to 2024": partial(mle, None, returns=returns, log_returns=True, J=1),
        "Oxford-Man's `rv5` and returns": partial(
            mle, oxford["rv5"] / DAY, returns=oxford["open_to_close"], log_returns=True, J=None
        ),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore", hestonrv.HestonWarning)
    for part in (speed, pypomp, misfit):
        if part.__name__ in (sys.argv[1:] or ("speed", "pypomp")):
            part()
