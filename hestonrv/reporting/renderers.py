"""Rendering figures on several cores.

matplotlib holds the GIL, so that takes processes. They are started as programs of their own: a fork is unsafe
beside threads, and `multiprocessing` would run the user's script again. They only save time. A figure that
one of them does not deliver, whatever the cause, is rendered here, where its errors and warnings belong.

matplotlib is imported late, so that they can start up while this process is still simulating.
"""

import contextlib
import os
import pickle
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from queue import SimpleQueue
from typing import TYPE_CHECKING, Any, Self

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PROCESSES = 3  # each takes 100 MB, and a report has few figures to share out
_LONGEST_WAIT_SECONDS = 30  # a figure takes less than one


class Renderers:
    """Saves figures on up to `workers` cores, this process's included. Call it inside `journal_style`."""

    def __init__(self, workers: int) -> None:
        self._processes: list[_Process] = []
        with contextlib.suppress(OSError):  # no more processes are allowed, or there is no Python to start
            while len(self._processes) < min(workers - 1, _MOST_PROCESSES) and not hasattr(sys, "frozen"):
                self._processes.append(_Process())
        self._starting: SimpleQueue[_Process] = SimpleQueue()
        self._idle: SimpleQueue[_Process] = SimpleQueue()
        for process in self._processes:
            self._starting.put(process)
        self._threads = ThreadPoolExecutor(max(1, len(self._processes)), initializer=self._await_a_process)
        self._sent: dict[Future[dict[str, bytes]], tuple[Figure, Path]] = {}

    def save(self, figure: "Figure", stem: Path) -> None:
        """Write `stem`.png and `stem`.pdf, now or by the end of `finish`."""
        for future in [future for future in self._sent if future.done()]:
            self._collect(future)
        if len(self._sent) < 2 * len(self._processes):  # one under way in each, and one to follow it
            with contextlib.suppress(pickle.PicklingError, AttributeError, TypeError):  # it holds a lambda
                self._sent[self._threads.submit(self._delegate, pickle.dumps(figure))] = figure, stem
                return
        _save(figure, stem, None)

    def finish(self) -> None:
        """Take back the figures that are still waiting, and then wait for the others."""
        for future in reversed(list(self._sent)):
            future.cancel()
            self._collect(future)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for process in self._processes:
            process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._processes:
            with contextlib.suppress(OSError):
                process.__exit__(None, None, None)

    def _await_a_process(self) -> None:
        """Until one is ready, figures stay in the queue, from which `finish` can take them back."""
        process = self._starting.get()
        with contextlib.suppress(EOFError, pickle.UnpicklingError):
            process.receive()
        self._idle.put(process)

    def _delegate(self, figure: bytes) -> dict[str, bytes]:
        process = self._idle.get()
        try:
            process.send(figure)
            return process.receive()
        finally:
            self._idle.put(process)

    def _collect(self, future: Future[dict[str, bytes]]) -> None:
        try:
            images = future.result(_LONGEST_WAIT_SECONDS)
        except Exception:  # cancelled, late, or its process has ended
            images = None
        _save(*self._sent.pop(future), images)


class _Process(subprocess.Popen[bytes]):
    """A running `renderer_process`. It ends by itself when this process does, as its input closes."""

    def __init__(self) -> None:
        super().__init__(
            [sys.executable or "", "-P", "-m", "hestonrv.reporting.renderer_process"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        )

    def send(self, message: bytes) -> None:
        assert self.stdin
        pickle.dump(message, self.stdin)
        self.stdin.flush()

    def receive(self) -> Any:
        assert self.stdout
        return pickle.load(self.stdout)


def _save(figure: "Figure", stem: Path, images: dict[str, bytes] | None) -> None:
    from hestonrv.reporting.style import render, write_images

    write_images(stem, images or render(figure))
