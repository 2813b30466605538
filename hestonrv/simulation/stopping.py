"""Stopping a simulation in another thread, which Ctrl-C does not reach."""

from concurrent.futures import CancelledError
from contextvars import ContextVar
from threading import Event

stop_signal: ContextVar[Event] = ContextVar("stop_signal")


def checkpoint() -> None:
    """Give up if this thread was told to stop. Schemes call this between their kernels' short turns."""
    if (signal := stop_signal.get(None)) and signal.is_set():
        raise CancelledError
