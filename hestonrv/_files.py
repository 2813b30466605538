"""Writing files so that a reader never meets half of one, and nobody loses one of their own."""

import csv
import io
import math
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from hestonrv.errors import RunError

PARTIAL_SUFFIX = ".hestonrv-partial"
_MARK_WITHIN = 1024  # bytes: room for a header line, or for the head of a page up to its title


def write_atomically(path: Path, content: bytes | str) -> None:
    """Write beside the target, then rename: the file holds its old content or all of the new."""
    partial = path.with_name(f".{path.name}.{os.getpid()}{PARTIAL_SUFFIX}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(content.encode() if isinstance(content, str) else content)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise RunError(
            f"cannot write {path}: {error.strerror}. Put that right, then run the same command again."
        ) from error


def refuse_to_overwrite(first: Path, *others: Path, origin: str, mark: str | None = None) -> None:
    """Stop if any of these files exists, unless hestonrv wrote it. Call this before writing any of them.

    A `mark` near the start of the first file, such as its header or title, vouches for them all, so write
    that file first. `origin` says what would have written them: "a fit".
    """
    if mark is not None and mark.encode() in _start(first):
        return
    for path in (first, *others):
        if os.path.lexists(path):
            raise RunError(f"{path} is in the way, and is not from {origin}. Move it, or use another folder.")


def _start(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(_MARK_WITHIN)
    except OSError:
        return b""


def csv_text(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    """CSV with ten significant digits, and an empty field where there is no value."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(map(_csv_field, header))
    writer.writerows(map(_csv_field, row) for row in rows)
    return buffer.getvalue()


def _csv_field(value: object) -> object:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.10g}"
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return "'" + value  # a spreadsheet would run it as a formula
    return value
