"""Less time in Python's garbage collector, for processes that are hestonrv's own."""

import atexit
import gc

_OBJECTS_BETWEEN_COLLECTIONS = 200_000  # some ten figures' worth; Python 3.11 collects after 700


def collect_rarely() -> None:
    """numba and matplotlib make so many lasting objects that searching them costs a quarter of a report."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # nor need they be searched on the way out
