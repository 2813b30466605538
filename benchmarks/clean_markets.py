"""Fit clean simulated markets of many kinds, and count what cleaning and the checks of the data find in them.

    python benchmarks/clean_markets.py [--markets 200] [--against FOLDER]

Nothing is wrong with these prices, so each warning about the data is a false alarm. FOLDER holds another
version of the package: the same files are fitted with it, and any difference is listed.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import polars as pl

import hestonrv
from hestonrv.errors import FellerWarning, HestonError

ABOUT_THE_SAMPLE = {"FellerWarning", "ShortSampleWarning", "PrecisionWarning"}  # true of clean prices too
CALM_FELLER = 0.28
SAME = 1e-6  # relative: the optimiser's tolerance


class Kind(NamedTuple):
    """A market's timetable, in minutes and in steps of its spacing, and how its prices are written."""

    days: int
    opens: int = 570
    steps: int = 78
    spacing: int = 5
    night: int = 20
    week: str = "1111100"
    holidays: float = 0.0
    zone: str | None = None
    bars: bool = False
    traded: float = 1.0
    lunch: int = 0
    calms: bool = False  # V often nears zero, and prices are in cents, so they stand still for hours


KINDS = {
    "stock": Kind(750),
    "bars in UTC": Kind(500, zone="America/New_York", bars=True, holidays=0.035),
    "lunch break": Kind(750, 540, 20, 15, 12, holidays=0.06, bars=True, lunch=60),
    "future": Kind(500, -360, 92, 15, 4, bars=True),
    "currency": Kind(500, -420, 96, 15, 0, zone="America/New_York", bars=True),
    "coin": Kind(400, 0, 288, 5, 0, "1111111", bars=True),
    "thin trades": Kind(300, 480, 510, 1, 200, zone="Europe/London", traded=0.2),
    "hourly": Kind(1500, 600, 7, 60, 3, bars=True, holidays=0.035),
    "closes": Kind(5000, 960, 1, 0, 0),
    "closes with holidays": Kind(2500, 960, 1, 0, 0, holidays=0.05),
    "stock with calms": Kind(500, calms=True),
}
MEASURES = ("rv", "rv", "bipower", "rv", "kernel")


def simulate(kind: Kind, seed: int) -> pl.DataFrame:
    """A market of this kind, with parameters of its own, and prices in cents or to six digits."""
    random = np.random.default_rng(seed)
    kappa, theta, feller = np.exp(random.uniform(np.log([2, 0.01, 0.7]), np.log([20, 0.3, 4])))
    if kind.calms:
        theta, feller = max(theta, 0.04), CALM_FELLER
    model = hestonrv.Heston(
        kappa, theta, np.sqrt(2 * kappa * theta / feller), random.uniform(-0.8, 0.1), 0.05
    )
    day = kind.steps + kind.night
    h = 1 / (365 if kind.week == "1111111" else 252) / day
    sampling = hestonrv.Sampling(eps=h, J=1, N=kind.days * day + 1, delta=h)
    path = hestonrv.simulate_paths(model, sampling, seed=seed).price[0]
    steps = np.arange(kind.steps + 1)
    price = path[np.arange(kind.days)[:, None] * day + steps]
    weekdays = np.cumsum(1 + (random.random(kind.days) < kind.holidays))
    minutes = kind.opens + kind.spacing * steps + kind.lunch * (steps > kind.steps // 2)
    dates = np.busday_offset([np.datetime64("2012-01-02")], weekdays, weekmask=kind.week)
    time = dates.astype("M8[us]")[:, None] + minutes.astype("m8[m]")
    if kind.bars:
        ends = price[:, :-1].ravel(), price[:, 1:].ravel()
        columns = {"open": ends[0], "high": np.maximum(*ends), "low": np.minimum(*ends), "close": ends[1]}
        table = pl.DataFrame({"time": time[:, :-1].ravel(), **columns})
    else:
        kept = (random.random(time.shape) < kind.traded) & (steps >= (kind.spacing == 0))
        table = pl.DataFrame({"time": time[kept], "price": price[kept]})
    if kind.zone:
        table = table.with_columns(pl.col("time").dt.replace_time_zone(kind.zone).dt.convert_time_zone("UTC"))
    prices = pl.exclude("time")
    return table.with_columns(prices.round(2) if kind.calms else prices.round_sig_figs(6))


def fit_all(folder: Path) -> dict[str, dict[str, Any]]:
    """The estimates and the warnings for each file, whose name ends in its measure."""
    results = {}
    for path in sorted(folder.glob("*.parquet")):
        with warnings.catch_warnings(record=True) as issued:
            warnings.simplefilter("always")
            try:
                fit = hestonrv.fit(path, measure=path.stem.split()[-1])
                estimates = [each.estimate for each in fit.parameters.values() if each]
            except HestonError:
                estimates = []
        said = {each.category.__name__: str(each.message) for each in issued}
        results[path.stem] = {"estimates": estimates, "warnings": said}
    return results


def fit_with(package: Path, folder: Path) -> dict[str, dict[str, Any]]:
    """`fit_all`, by the version of the package in this folder."""
    command = [sys.executable, "-P", __file__, "--fit", str(folder)]
    output = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(package)})
    return dict(json.loads(output))


def compare(ours: dict[str, dict[str, Any]], theirs: dict[str, dict[str, Any]]) -> None:
    same = quiet = 0
    for name, result in ours.items():
        now, before = result["estimates"], theirs[name]["estimates"]
        if len(now) == len(before) and np.allclose(now, before, rtol=SAME, atol=0):
            same += 1
        else:
            print(f"{name}: {np.round(now, 5)}, against {np.round(before, 5)}")
        added = result["warnings"].keys() - theirs[name]["warnings"].keys()
        quiet += not added
        for kind in added:
            print(f"{name}: {kind}: {result['warnings'][kind]}")
    print(f"Against the other version: the same estimates in {same}, and no further warning in {quiet}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--markets", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0, help="of the first market")
    parser.add_argument("--against", type=Path, metavar="FOLDER")
    parser.add_argument("--fit", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.fit:
        print(json.dumps(fit_all(arguments.fit)))
        return
    with tempfile.TemporaryDirectory() as name, warnings.catch_warnings():
        warnings.simplefilter("ignore", FellerWarning)
        folder = Path(name)
        for seed in range(arguments.seed, arguments.seed + arguments.markets):
            label, kind = list(KINDS.items())[seed % len(KINDS)]
            measure = MEASURES[seed // len(KINDS) % len(MEASURES)]
            simulate(kind, seed).write_parquet(folder / f"{seed:04} {label} {measure}.parquet")
        ours = fit_all(folder)
        alarms = Counter(
            kind for each in ours.values() for kind in each["warnings"].keys() - ABOUT_THE_SAMPLE
        )
        fitted = sum(bool(each["estimates"]) for each in ours.values())
        print(f"{len(ours)} markets, {fitted} fitted. Warnings about the data: {dict(alarms) or 'none'}")
        if arguments.against:
            compare(ours, fit_with(arguments.against, folder))


if __name__ == "__main__":
    main()
