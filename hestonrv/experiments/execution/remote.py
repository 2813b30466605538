"""What runs on the workers of a cluster, and how it gets there."""

import pickle
import sys
from collections.abc import Callable, Sequence
from threading import Event
from typing import Any

from hestonrv.experiments import jobs
from hestonrv.experiments.storage.versions import numerics
from hestonrv.simulation.stopping import stop_signal


def call(function: Callable[..., Any], *arguments: object) -> bytes:
    """Bytes on which `pickle.loads` makes this call, and gives its result.

    The function goes by its name, so no bytecode travels, and the scheduler need not have hestonrv.
    """

    class Call:
        def __reduce__(self) -> tuple[Any, ...]:
            return function, arguments

    return pickle.dumps(Call())


def python_name(version: Sequence[object] = sys.version_info) -> str:
    """Without the last digit, within which bytecode stays the same. A plugin is sent as bytecode."""
    return f"Python {version[0]}.{version[1]}"


def needs() -> tuple[str, str]:
    """What must be the same here and on a worker."""
    return python_name(), numerics()


def perform(needed: tuple[str, str], task: bytes) -> list[jobs.Records] | None:
    """The records of a pickled task, or None if this worker is of another version."""
    if needs() != needed:
        return None
    token = stop_signal.set(_Abandoned())
    try:
        return jobs.perform(pickle.loads(task))
    finally:
        stop_signal.reset(token)


class _Abandoned(Event):
    """Set once nobody waits for this thread's task. Dask marks such a task, but cannot stop its thread."""

    def __init__(self) -> None:
        from distributed import get_worker

        super().__init__()
        worker = get_worker()
        self._task = worker.state.tasks[worker.get_current_task()]

    def is_set(self) -> bool:
        return self._task.state == "cancelled"
