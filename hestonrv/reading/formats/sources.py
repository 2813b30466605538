"""From paths, folders and streams to open files."""

import os
import sys
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from hestonrv.errors import DataError
from hestonrv.reading.formats.archives import data_files, explained, unpacked
from hestonrv.reading.formats.file import File
from hestonrv.reading.limits import Budget

_SPOOLED_IN_MEMORY = 2**26  # bytes of a pipe; more go to a temporary file
_COPIED_AT_ONCE = 2**22


@dataclass(frozen=True)
class Source:
    """A path or a stream. A `doubtful` one was found in a folder and may hold no prices."""

    place: Path | IO[Any]
    doubtful: bool = False

    @property
    def name(self) -> str:
        name = str(self.place) if isinstance(self.place, Path) else getattr(self.place, "name", None)
        return {"<stdin>": "standard input"}.get(name, name) if isinstance(name, str) else "the input"

    def files(self, budget: Budget, notes: list[str]) -> Generator[File, None, None]:
        """Each plain file inside it in turn; it is closed when the next is asked for."""
        path = self.place if isinstance(self.place, Path) and self.place.is_file() else None
        with explained(self.name), _seekable(self.place, self.name, budget) as stream:
            size = stream.seek(0, os.SEEK_END)
            file = File(self.name, stream, size, lambda: stream.tell() / size, self.doubtful, path)
            yield from unpacked(file, budget, notes)


def find_sources(given: Sequence[Any], budget: Budget, notes: list[str]) -> list[Source]:
    """What was given, with each folder replaced by its files."""
    sources = [source for item in given for source in _sources_of(item, notes)]
    if paths := [source.place for source in sources if isinstance(source.place, Path)]:
        with explained(str(paths[0])):
            budget.check(str(paths[0]), sum(path.stat().st_size for path in paths if path.exists()))
    return sources


def _sources_of(item: Any, notes: list[str]) -> list[Source]:
    if hasattr(item, "read"):
        return [Source(item)]
    if item == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise DataError("- stands for standard input, but nothing is piped in. Name a file instead.")
        return [Source(getattr(sys.stdin, "buffer", sys.stdin))]
    if "://" in str(item):
        raise DataError(f"{item} is an address. Download the file, then give its path.")
    path = Path(os.path.expanduser(item))  # noqa: PTH111  Path.expanduser raises on "~$prices.csv"
    with explained(str(path)):
        if not path.is_dir():
            return [Source(path)]
        inside = [str(entry.relative_to(path)) for entry in path.rglob("*") if entry.is_file()]
    return [Source(path / name, doubtful) for name, doubtful in data_files(str(path), inside, notes).items()]


@contextmanager
def _seekable(place: Any, name: str, budget: Budget) -> Iterator[IO[bytes]]:
    """A regular file as it is; of a pipe or a caller's stream, a copy."""
    if isinstance(place, Path):
        with place.open("rb") as stream:
            if place.is_file():
                yield stream
            else:
                with _seekable(stream, name, budget) as copy:
                    yield copy
        return
    with SpooledTemporaryFile(max_size=_SPOOLED_IN_MEMORY) as spool:
        while block := place.read(_COPIED_AT_ONCE):
            spool.write(block.encode() if isinstance(block, str) else block)
            budget.check(name, spool.tell())
        yield spool
