"""Tables, figures and pages. Nothing here computes a statistic."""

import contextlib
import os
import sys


def _import_matplotlib() -> None:
    """Import it even if MPLBACKEND names a backend that is not installed, and keep one that is.

    A notebook hands its own to every command that it starts, whatever their Python. Files need none.
    """
    backend = os.environ.pop("MPLBACKEND")
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    with contextlib.suppress(ValueError):
        matplotlib.rcParams["backend"] = backend


if os.environ.get("MPLBACKEND") and "matplotlib" not in sys.modules:
    _import_matplotlib()
