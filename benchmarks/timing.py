"""Clocks and tables for the benchmarks."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple


class Usage(NamedTuple):
    wall: float  # seconds
    megabytes: float  # at the peak


def cpu_seconds(function: Callable[..., object], *arguments: object, repeats: int = 3) -> float:
    """The least of a few runs, so that neither compiling nor other programs count."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        function(*arguments)
        times.append(time.process_time() - start)
    return min(times)


def python(*arguments: object) -> Usage:
    """Run a fresh interpreter, so that imports count and memory is its own."""
    start = time.perf_counter()
    command = [sys.executable, *map(str, arguments)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise subprocess.CalledProcessError(status, command)
    return Usage(time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))


def hestonrv(*arguments: object) -> Usage:
    return python("-m", "hestonrv", *arguments)


def show(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """A Markdown table."""
    print(f"\n## {title}\n")
    for cells in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(cells)} |", flush=True)
