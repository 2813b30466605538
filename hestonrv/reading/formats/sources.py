"""From paths, folders and streams to open files."""

import os
import sys
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from hestonrv.errors import DataError
from hestonrv.reading.formats.archives import explained, unpacked
from hestonrv.reading.formats.file import File
from hestonrv.reading.formats.folders import Intake, is_doubtful
from hestonrv.reading.limits import Budget

_SPOOLED_IN_MEMORY = 2**26  # bytes of a pipe; more go to a temporary file
_COPIED_AT_ONCE = 2**22


def name_of(place: Path | IO[Any]) -> str:
    name = str(place) if isinstance(place, Path) else getattr(place, "name", None)
    return {"<stdin>": "standard input"}.get(name, name) if isinstance(name, str) else "the input"


def files_in(place: Path | IO[Any], doubtful: bool, intake: Intake) -> Generator[File, None, None]:
    """Each plain file inside a path or a stream in turn; it is closed when the next is asked for."""
    path = place if isinstance(place, Path) and place.is_file() else None
    name = name_of(place)
    with explained(name), path.open("rb") if path else _copy(place, intake.budget) as stream:
        size = stream.seek(0, os.SEEK_END)
        yield from unpacked(File(name, stream, size, stream, size, doubtful, path), intake)


def find_sources(given: Sequence[Any], intake: Intake) -> Iterator[tuple[Path | IO[Any], bool]]:
    """What was given, with each folder replaced by its files, and whether each may hold no prices."""
    places = [_place_of(item) for item in given]
    _check_sizes([place for place in places if isinstance(place, Path)], intake.budget)
    for place in places:
        if not isinstance(place, Path) or not place.is_dir():
            yield place, False
            continue
        with explained(str(place)):
            inside = [str(entry.relative_to(place)) for entry in place.rglob("*") if entry.is_file()]
        for batch in intake.batches(str(place), inside):
            _check_sizes([place / name for name in batch], intake.budget)
            yield from ((place / name, is_doubtful(name)) for name in batch)


def _place_of(item: Any) -> Any:
    if hasattr(item, "read"):
        return item
    if item == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise DataError("- stands for standard input, but nothing is piped in. Name a file instead.")
        return getattr(sys.stdin, "buffer", sys.stdin)
    if "://" in str(item):
        raise DataError(f"{item} is an address. Download the file, then give its path.")
    return Path(os.path.expanduser(item))  # noqa: PTH111  Path.expanduser raises on "~$prices.csv"


def _check_sizes(paths: list[Path], budget: Budget) -> None:
    size = 0
    for path in paths:
        with explained(str(path)):
            size += path.stat().st_size if path.is_file() else 0
        budget.check(str(path), size)


@contextmanager
def _copy(place: Path | IO[Any], budget: Budget) -> Iterator[IO[bytes]]:
    """A seekable copy of a pipe, or of a caller's stream."""
    with (
        place.open("rb") if isinstance(place, Path) else nullcontext(place) as stream,
        SpooledTemporaryFile(max_size=_SPOOLED_IN_MEMORY) as spool,
    ):
        while block := stream.read(_COPIED_AT_ONCE):
            spool.write(block.encode() if isinstance(block, str) else block)
            budget.check(name_of(place), spool.tell())
        yield spool
