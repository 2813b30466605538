"""Clocks and tables for the benchmarks."""

import math
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

Key = TypeVar("Key")


class Usage(NamedTuple):
    wall: float  # seconds
    megabytes: float  # at the peak, of the largest process


def cpu_race(rivals: dict[Key, Callable[[], object]], rounds: int) -> dict[Key, float]:
    """Each one's least CPU time. They take turns, so that neither compiling nor a slow spell favours any."""
    least = dict.fromkeys(rivals, math.inf)
    for _ in range(rounds):
        for key, function in rivals.items():
            start = time.process_time()
            function()
            least[key] = min(least[key], time.process_time() - start)
    return least


def cpu_seconds(function: Callable[[], object], rounds: int) -> float:
    return cpu_race({0: function}, rounds)[0]


def python(*arguments: object, source: Path | None = None) -> Usage:
    """Run a fresh interpreter, so that imports count and memory is its own. It imports from `source`."""
    start = time.perf_counter()
    command = [sys.executable, "-P", *map(str, arguments)]
    environment = os.environ | ({"PYTHONPATH": str(source)} if source else {})
    process = subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise subprocess.CalledProcessError(status, command)
    return Usage(time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))


def hestonrv(*arguments: object, source: Path | None = None) -> Usage:
    return python("-m", "hestonrv", *arguments, source=source)


def show(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """A Markdown table."""
    print(f"\n## {title}\n")
    for cells in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(cells)} |", flush=True)
