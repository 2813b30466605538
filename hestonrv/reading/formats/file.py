"""An open file, and what a format must provide to read one."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, TypeAlias

from hestonrv.reading.limits import Budget, check_swelling
from hestonrv.reading.options import ReadOptions
from hestonrv.reading.table import RawTable

HEAD_BYTES = 2**16  # enough to tell a text's encoding and kind
_PIECE_BYTES = 2**26


@dataclass(frozen=True)
class File:
    """An open, seekable file. A `doubtful` one was found in a folder or archive and may hold no prices."""

    name: str
    stream: IO[bytes]
    packed_size: int
    outer: IO[bytes]  # the stream around it whose length is known, to tell how much has been read
    outer_size: int
    doubtful: bool = False
    path: Path | None = None  # where it lies on disk just as it is read

    def start(self, size: int = HEAD_BYTES) -> bytes:
        self.stream.seek(0)
        content = self.stream.read(size)
        self.stream.seek(0)
        return content

    def pieces(self, budget: Budget, size: int = _PIECE_BYTES) -> Iterator[bytes]:
        """The content from its start, for as long as it keeps within the limits."""
        self.stream.seek(0)
        total = 0
        while piece := self.stream.read(size):
            total += len(piece)
            budget.spend(self.name, size=len(piece))
            check_swelling(self.name, self.packed_size, total)
            yield piece


# The tables of a file by name, each opened on demand. The one table of a simple format is named "".
Sheets: TypeAlias = dict[str, Callable[[], RawTable]]


@dataclass(frozen=True)
class Format:
    """A kind of file. It is known by its content; suffixes say only what a folder is searched for."""

    recognises: Callable[[File], bool]
    sheets: Callable[[File, ReadOptions, Budget], Sheets]
    suffixes: tuple[str, ...]
