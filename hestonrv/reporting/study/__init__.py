"""The report of a study: a section for each experiment, gathered into one page."""

from importlib import import_module
from typing import Any

# Imported on first use: text needs no matplotlib, and `run` stands above this package.
_HOMES = {
    "Report": f"{__name__}.assemble",
    "report": f"{__name__}.assemble",
    "summary": f"{__name__}.terminal",
    "run": "hestonrv.study",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
