"""One look for progress bars."""

import sys
from typing import Any

from tqdm import tqdm

_REDRAW_SECONDS, _LOG_FILE_SECONDS = 0.2, 10  # a log file keeps every redraw


def progress_bar(label: str, total: float, shown: bool, patience: float = 0) -> "tqdm[Any]":
    """A bar on standard error. With `patience`, it appears after that many seconds, and leaves no trace."""
    return tqdm(
        total=total,
        desc=label,
        bar_format="{l_bar}{bar}| {elapsed} gone, {remaining} left",
        mininterval=_REDRAW_SECONDS if sys.stderr.isatty() else _LOG_FILE_SECONDS,
        delay=patience,
        leave=not patience,
        disable=not shown,
    )
