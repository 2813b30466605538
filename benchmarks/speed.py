"""Speed and memory, measured in one run and printed as ratios. Run with `make bench` on an idle machine."""

import shutil
import tempfile
import time
from collections import deque
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import timing
from timing import cpu_race, cpu_seconds, show

import hestonrv
from hestonrv import Heston, Sampling

MODEL = Heston(kappa=1.7, theta=4, gamma=2, rho=0.3, mu=0.05, v0=2)
PANDAS = """
import sys, numpy as np, pandas as pd
prices = pd.read_csv(sys.argv[1], index_col="time")["price"]
prices.index = pd.to_datetime(prices.index, utc=True, format="ISO8601")
returns = np.log(prices.resample("5min").last().dropna()).diff()
(returns**2).resample("1D").sum()
"""


def whole_commands(scratch: Path) -> None:
    timing.hestonrv("run", "quick", "-o", scratch / "warm")  # fills the compile cache
    commands = {
        "--help": ["--help"],
        "run quick": ["run", "quick", "-o", scratch / "quick"],
        "run paper": ["run", "paper", "-o", scratch / "paper"],
        "simulate paper --workers 1": ["simulate", "paper", "--workers", 1, "-o", scratch / "one"],
        "simulate paper --workers 2": ["simulate", "paper", "--workers", 2, "-o", scratch / "two"],
    }
    usages = {name: timing.hestonrv(*arguments) for name, arguments in commands.items()}
    rows = [[f"`{name}`", f"{wall:.2f} s", f"{memory:.0f} MB"] for name, (wall, memory) in usages.items()]
    show("Whole commands, start-up included", ["command", "wall time", "peak memory"], rows)


def scaling(scratch: Path) -> None:
    def usage(experiment: str, key: str, value: object) -> timing.Usage:
        others = [f"--set={name}=null" for name in {"table1", "estimators", "paths"} - {experiment}]
        folder = scratch / f"{experiment} {key} {value}"
        return timing.hestonrv(
            "simulate", "paper", *others, f"--set={experiment}.{key}={value}", "-o", folder
        )

    rows = []
    for label, experiment, key, usual in (
        ("Table 1, paths", "table1", "paths", "200000"),
        ("estimators, N", "estimators", "regimes.optimal.N", "50*eps^-1.5"),
    ):
        usage(experiment, key, usual)
        start_up = usage(experiment, key, usual).wall  # nothing is left to compute
        small, large = usage(experiment, key, f"1*{usual}"), usage(experiment, key, f"10*{usual}")
        time_ratio = (large.wall - start_up) / (small.wall - start_up)
        rows.append([label, f"{time_ratio:.1f}", f"{large.megabytes / small.megabytes:.2f}"])
    show("Ten times the size", ["what grows", "time ratio, start-up aside", "memory ratio"], rows)


def price_files(scratch: Path) -> None:
    rows = []
    for label, days, J in (
        ("three years of five minutes", 756, 78),
        ("ticks", 1280, 780),
        ("ticks", 1282, 7800),
    ):
        folder = scratch / f"prices {J}"
        timing.hestonrv("simulate", "example", f"--set=stock.days={days}", f"--set=stock.J={J}", "-o", folder)
        file = folder / "stock" / "prices.csv"
        ours = min(timing.hestonrv("fit", file) for _ in range(2))
        theirs = timing.python("-c", PANDAS, file)
        cells = [f"{wall:.1f} s, {memory:.0f} MB" for wall, memory in (ours, theirs)]
        rows.append([f"{days * (J + 1):,}: {label}", *cells, f"{theirs.wall / ours.wall:.1f}"])
        shutil.rmtree(folder)
    show("Price files", ["rows", "`fit`", "pandas read and resample", "pandas / `fit`"], rows)


def against_peers(scratch: Path) -> None:
    from peers import BATCHES, PEERS, SAMPLE, STEP

    paper = hestonrv.load_config("paper", {"paths": None})
    study = paper.settings["experiments"]["estimators"]
    own_cells = {
        "estimators.J": "1/eps",
        "experiments.fine": study | {"J": "1/eps^2", "eps": [0.02, 0.05, 0.1]},
    }
    config = hestonrv.load_config(paper, own_cells)
    cells = {(job["rho"], job["eps"], job["J"], job["N"], job["paths"]) for job in hestonrv.plan(config)}
    steps = sum(J * N * paths for _, _, J, N, paths in cells)
    folders = (scratch / f"cells {repeat}" for repeat in range(2))
    ours = cpu_seconds(lambda: hestonrv.simulate(config, next(folders), workers=1, progress=False), rounds=2)
    rivals = {(name, size): peer(MODEL, size) for name, peer in PEERS.items() for size in BATCHES}
    # One step to a return, so that like the peers it draws two normals a step.
    rivals["euler", 0] = _stream(
        Sampling(100 * STEP, 100, SAMPLE // 100_000, 100 * STEP), 1000, "euler", STEP
    )
    seconds = cpu_race(rivals, rounds=5)
    peers = {name: min(seconds[name, size] for size in BATCHES) / SAMPLE for name in PEERS}
    euler = seconds["euler", 0] / SAMPLE
    show(
        f"Peers. The paper's cells take us {ours:.1f} CPU s, and an `euler` step {euler * 1e9:.1f} ns",
        ["peer", "one step", "step / our `euler`", "the paper's cells", "cells / ours"],
        [
            [
                name,
                f"{step * 1e9:.1f} ns",
                f"{step / euler:.1f}",
                f"{step * steps:,.0f} s",
                f"{step * steps / ours:.0f}",
            ]
            for name, step in peers.items()
        ],
    )
    print(f"\nPeers step only inside windows, on the observation grid: {steps:.2e} steps.")
    print("They are timed on a sample and scaled. Our time is that of the whole `simulate`.")


def kernel_costs() -> None:
    from hestonrv._jit import kernel

    @kernel
    def draws_alone(rng: np.random.Generator, windows: int, shape: float) -> float:
        total = 0.0
        # V across the gap and across the block; the integral; the return; the squares
        for _ in range(windows):
            total += rng.standard_gamma(shape) + rng.standard_normal()
            total += rng.standard_gamma(shape) + rng.standard_normal()
            total += rng.standard_normal() + rng.standard_normal() + rng.standard_normal()
        return total

    paths, N = 50, 10_000
    rng = np.random.Generator(np.random.SFC64(1))
    rivals = {J: _stream(Sampling(0.01, J, N, 0.1), paths) for J in (10**2, 10**4, 10**6, 10**8)}
    seconds = cpu_race(rivals | {0: lambda: draws_alone(rng, paths * N, MODEL.feller_ratio - 0.5)}, rounds=20)
    costs = {J: each / (paths * N) for J, each in seconds.items()}
    floor = costs.pop(0)
    show(
        f"One window of one block. Its random draws alone take {floor * 1e9:.0f} ns",
        ["J", "time", "time / draws alone", "time / that at J = 100"],
        [
            [f"{J:.0e}", f"{cost * 1e9:.0f} ns", f"{cost / floor:.2f}", f"{cost / costs[100]:.2f}"]
            for J, cost in costs.items()
        ],
    )


def workers(scratch: Path) -> None:
    walls = {1: [], 2: []}
    for repeat in range(3):
        for count, times in walls.items():
            start = time.perf_counter()
            hestonrv.simulate("paper", scratch / f"workers {count} {repeat}", workers=count, progress=False)
            times.append(time.perf_counter() - start)
    one, two = map(min, walls.values())
    show(
        "Simulating `paper`, start-up aside",
        ["one worker", "two", "ratio"],
        [[f"{one:.1f} s", f"{two:.1f} s", f"{one / two:.2f}"]],
    )


def likelihood() -> None:
    daily = Heston(kappa=5, theta=0.04, gamma=0.5, rho=-0.5)
    path = hestonrv.simulate_paths(daily, Sampling(1 / 252, 78, 5000, 1 / 252), seed=1)

    def fit(name: str) -> None:
        hestonrv.estimate_parameters(path.y[0], eps=1 / 252, J=78, returns=path.returns[0], estimator=name)

    rows = [
        [f"`{name}`", f"{1e3 * cpu_seconds(partial(fit, name), 9):.1f} ms"]
        for name in ("qmle", "qmle_pinned")
    ]
    show("5000 windows, intervals included", ["estimator", "time"], rows)


def _stream(
    sampling: Sampling, paths: int, scheme: str = "block", dt: float | None = None
) -> Callable[[], object]:
    from hestonrv.simulation import Case, make_scheme

    return lambda: deque(make_scheme(scheme, dt).stream([Case(MODEL, sampling)], paths, 1), maxlen=0)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        # Other processes come first: a child's peak memory counts that of its parent at the fork.
        for benchmark in (whole_commands, scaling, price_files, against_peers, workers):
            benchmark(Path(folder))
    kernel_costs()
    likelihood()
