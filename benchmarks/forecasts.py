"""Forecasts out of sample, beside HAR regressions: on real series, on simulated ones, and how long they take.

HESTONRV_SHARED=FOLDER python benchmarks/forecasts.py [indices|markets|simulated|speed] [--refit 250]
"""

import argparse
import os
import subprocess
import sys
import time
import warnings
from pathlib import Path

import numpy as np

import hestonrv
from hestonrv.filters.design import Design
from hestonrv.filters.observations import Observations
from hestonrv.forecasting.backtest import Backtest, walk_forward
from hestonrv.forecasting.history import History

HORIZONS = (1, 5, 22)
SP500 = "daily/oxfordman_spx_2000_2019_datefixed.csv"
MARKETS = {
    "S&P 500 rv5": (SP500, {"realized": "rv5"}),
    "SPY": ("intraday/spy_5min_2018_2020_ibkr.csv.gz", {}),
    "Bitcoin": ("intraday/btcusdt_5min_binance", {}),
    "S&P 500 closes": ("daily/sp500_arch.csv", {}),
}
SIMULATED = {
    "Feller holds": hestonrv.Heston(5, 0.04, 0.5, -0.5),
    "Feller fails": hestonrv.Heston(12, 0.0265, 1.5, -0.7),
}
PATHS = 3


def data(name: str) -> Path:
    if "HESTONRV_SHARED" not in os.environ:
        sys.exit("Set HESTONRV_SHARED to the folder that holds data/.")
    return Path(os.environ["HESTONRV_SHARED"], "data", name)


def show(label: str, values: object) -> None:
    print(f"{label:42}", *(f"{value:6.3f}" for value in np.ravel(values)), flush=True)


def over_best(backtest: Backtest, model: str) -> list[float]:
    return [backtest.compare(model, backtest.best_baseline(h), h).ratio for h in HORIZONS]


def indices(refit: int) -> None:
    """In alphabetical order, the method was developed on the first index of each pair."""
    source = data("daily/oxfordman_16_indices.csv.gz")
    results = hestonrv.forecast_each_ticker(source, realized="rv", backtest=True, refit=refit, workers=1)
    if results.failures:
        sys.exit(str(results.failures))
    tests = {name: results[name].backtest for name in sorted(results)}

    def table(model: str, field: str) -> np.ndarray:
        return np.array([[getattr(test.score(model, h), field) for h in HORIZONS] for test in tests.values()])

    print("\nQLIKE over log-HAR's at", HORIZONS)
    ratios, p_values = table("two-factor", "ratio"), table("two-factor", "p_value")
    for name, row in zip(tests, ratios, strict=True):
        show(f"{name} (default: {results[name].model})", row)
    for label, rows in (("all", ratios), ("developed on", ratios[::2]), ("held out", ratios[1::2])):
        show(f"two-factor, median: {label}", np.median(rows, axis=0))
    for model in ("heston", "har"):
        show(f"{model}, median", np.median(table(model, "ratio"), axis=0))
    print(
        "wins", (ratios < 1).sum(axis=0), "significant wins", ((ratios < 1) & (p_values < 0.05)).sum(axis=0)
    )
    print("significant losses", ((ratios > 1) & (p_values < 0.05)).sum(axis=0))
    for band in ("coverage_50", "coverage_90"):
        show(f"{band}, median", np.median(table("two-factor", band), axis=0))


def markets(refit: int) -> None:
    print("\nQLIKE over log-HAR's at", HORIZONS)
    for name, (file, options) in MARKETS.items():
        result = hestonrv.forecast(data(file), backtest=True, refit=refit, **options)
        test = result.backtest
        print(f"{name}: {result.realized.windows} windows, first {test.first}, default {result.model}")
        for model in test.forecasts:
            show(f"  {model}", [test.score(model, h).ratio for h in HORIZONS])
        show(
            "  two-factor / log-har-leverage",
            [test.compare("two-factor", "log-har-leverage", h).ratio for h in HORIZONS],
        )
        show("  coverage_90 of the default", [test.score(result.model, h).coverage_90 for h in HORIZONS])


def simulated(refit: int) -> None:
    print(f"\nQLIKE over the best baseline's, in the mean and the worst of {PATHS} paths of 20 years")
    sampling = hestonrv.Sampling(1 / 252, 78, 5040, 1 / 252)
    for name, model in SIMULATED.items():
        paths = hestonrv.simulate_paths(model, sampling, paths=PATHS, seed=1)
        seen = [Observations(y, r, Design.of(sampling)) for y, r in zip(paths.y, paths.returns, strict=True)]
        tests = [walk_forward(History(each), paths.t, HORIZONS, 1000, refit) for each in seen]
        for fitted in ("heston", "two-factor"):
            ratios = np.array([over_best(test, fitted) for test in tests])
            show(f"{name}, {fitted}", [ratios.mean(axis=0), ratios.max(axis=0)])
        show(
            "  coverage_90", np.mean([[t.score("heston", h).coverage_90 for h in HORIZONS] for t in tests], 0)
        )


def speed(refit: int) -> None:
    print("\nWhole commands on 20 years with returns, compiled already: wall and CPU seconds")
    command = [sys.executable, "-m", "hestonrv", "forecast", str(data(SP500)), "--realized", "rv5"]
    subprocess.run(command, check=True, capture_output=True)
    for label, flags in (("forecast", []), ("backtest", ["--backtest", "--refit", str(refit)])):
        wall, cpu = time.perf_counter(), sum(os.times()[2:4])
        subprocess.run([*command, *flags], check=True, capture_output=True)
        show(label, [time.perf_counter() - wall, sum(os.times()[2:4]) - cpu])


if __name__ == "__main__":
    parts = {part.__name__: part for part in (indices, markets, simulated, speed)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", nargs="?", choices=parts)
    parser.add_argument("--refit", type=int, default=250)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", hestonrv.HestonWarning)
    for part in [arguments.part] if arguments.part else parts:
        parts[part](arguments.refit)
