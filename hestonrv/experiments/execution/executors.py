"""Running tasks on threads here, or on a cluster, behind one interface."""

import itertools
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from threading import Event
from typing import Protocol

from hestonrv._cores import worker_count
from hestonrv.experiments.jobs import Records, Task, perform
from hestonrv.simulation.stopping import stop_signal


class Executor(Protocol):
    """Somewhere to perform tasks."""

    def capacity(self) -> int:
        """How many tasks can run at once just now. It is asked every second, or more often."""

    def submit(self, task: Task) -> Future[list[Records]]: ...

    def close(self) -> None:
        """Drop the work that is left, without waiting for it."""


class Threads:
    """The kernels release the GIL, so threads use every core without copying or starting anything."""

    def __init__(self, workers: int | None) -> None:
        self._workers = worker_count(workers)
        self._stop = Event()
        self._pool = ThreadPoolExecutor(self._workers, initializer=stop_signal.set, initargs=(self._stop,))

    def capacity(self) -> int:
        return self._workers

    def submit(self, task: Task) -> Future[list[Records]]:
        return self._pool.submit(perform, task)

    def close(self) -> None:
        self._stop.set()
        self._pool.shutdown(wait=False, cancel_futures=True)


def completed(executor: Executor, tasks: Iterable[Task]) -> Iterator[tuple[Task, list[Records]]]:
    """Each task with its records, as it ends. At most two tasks a worker are in flight."""
    waiting = iter(tasks)
    in_flight: dict[Future[list[Records]], Task] = {}
    while True:
        room = max(0, 2 * max(1, executor.capacity()) - len(in_flight))
        in_flight |= {executor.submit(task): task for task in itertools.islice(waiting, room)}
        if not in_flight:
            return
        # The timeout lets new workers of a cluster, and Ctrl-C on Windows, be noticed.
        for future in wait(in_flight, timeout=1, return_when=FIRST_COMPLETED).done:
            yield in_flight.pop(future), future.result()
