"""How many cores a run may use."""

import os

from hestonrv._validation import count


def worker_count(workers: int | None) -> int:
    """As many as were asked for, or else the cores that this process may use."""
    if workers is not None:
        return count("workers", workers)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
