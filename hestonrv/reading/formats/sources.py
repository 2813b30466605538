"""From paths, folders, archives and streams to the plain files inside them. Formats go by content."""

import bz2
import gzip
import lzma
import os
import sys
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePath
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from hestonrv.errors import DataError
from hestonrv.reading.columns.vocabulary import words
from hestonrv.reading.limits import Budget, check_swelling
from hestonrv.reading.table import listed

_MAX_DEPTH = 3
_UNPACKERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_SPREADSHEET = "a spreadsheet. Save the sheet as CSV"
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": _SPREADSHEET,
    b"\x28\xb5\x2f\xfd": "packed with zstd. Unpack it, or pipe it in: zstd -dc FILE | hestonrv fit -",
    b"7z\xbc\xaf": "a 7z archive. Unpack it first",
    b"Rar!": "a RAR archive. Unpack it first",
    b"%PDF": "a PDF. Export the prices as CSV",
    b"ARROW1": "an Arrow (Feather) file. Save it as Parquet or CSV",
    b"\x89HDF": "an HDF5 file. Save the table as Parquet or CSV",
    b"SQLite format": "an SQLite database. Export the table as CSV",
    b"version https://git-lfs": "a Git LFS pointer. Fetch the data with git lfs pull",
}
_DATA_SUFFIXES = {".csv", ".tsv", ".parquet", ".pq", ".zip", ".gz", ".bz2", ".xz"}
_DOUBTFUL_SUFFIXES = {"", ".txt", ".dat", ".prn", ".asc", ".tab", ".psv"}
_DOCUMENTS = {"readme", "license", "licence", "changelog"}


@dataclass(frozen=True)
class File:
    """An open, seekable file. A `doubtful` one was found in a folder or archive and may hold no prices."""

    name: str
    stream: IO[bytes]
    packed_size: int
    share_read: Callable[[], float]
    doubtful: bool = False

    def start(self, size: int) -> bytes:
        self.stream.seek(0)
        content = self.stream.read(size)
        self.stream.seek(0)
        return content


@contextmanager
def explained(name: str) -> Iterator[None]:
    """Turn a failure to open or unpack into a message."""
    try:
        yield
    except (EOFError, OSError, zipfile.BadZipFile, zlib.error, lzma.LZMAError) as error:
        if isinstance(error, OSError) and error.strerror:
            raise DataError(f"cannot read {name}: {error.strerror}. Check the path.") from error
        raise DataError(f"{name} is damaged or cut short ({error}). Fetch it again.") from error


def files(sources: Sequence[Any], budget: Budget, notes: list[str]) -> Generator[File, None, None]:
    """Each plain file in turn; it is closed when the next is asked for."""
    found = [entry for source in sources for entry in _entries(source, notes)]
    paths = [source for source, _ in found if isinstance(source, Path)]
    if paths:
        with explained(str(paths[0])):
            budget.check(str(paths[0]), sum(path.stat().st_size for path in paths if path.exists()))
    for source, doubtful in found:
        name = str(source) if isinstance(source, Path) else _stream_name(source)
        with explained(name), _seekable(source, name, budget) as stream:
            size = stream.seek(0, os.SEEK_END)
            file = File(name, stream, size, partial(_share_read, stream, size), doubtful)
            yield from _unpacked(file, budget, notes, depth=0)


def _share_read(stream: IO[bytes], size: int) -> float:
    return stream.tell() / size


def _entries(source: Any, notes: list[str]) -> list[tuple[Any, bool]]:
    if hasattr(source, "read"):
        return [(source, False)]
    if source == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise DataError("- stands for standard input, but nothing is piped in. Name a file instead.")
        return [(getattr(sys.stdin, "buffer", sys.stdin), False)]
    if "://" in str(source):
        raise DataError(f"{source} is an address. Download the file, then give its path.")
    path = Path(os.path.expanduser(source))  # noqa: PTH111  Path.expanduser raises on "~$prices.csv"
    with explained(str(path)):
        if not path.is_dir():
            return [(path, False)]
        inside = [str(entry.relative_to(path)) for entry in path.rglob("*") if entry.is_file()]
    return [(path / name, doubtful) for name, doubtful in _data_files(str(path), inside, notes)]


def _data_files(container: str, names: list[str], notes: list[str]) -> list[tuple[str, bool]]:
    """Those files of a folder or archive that may hold prices, each with whether that is doubtful."""
    kept, others = [], []
    for name in sorted(names):
        path = PurePath(name)
        if any(part.startswith((".", "__MACOSX", "~$")) and part != ".." for part in path.parts):
            continue
        suffix = path.suffix.lower()
        if suffix in _DATA_SUFFIXES | _DOUBTFUL_SUFFIXES and not _DOCUMENTS.intersection(words(path.stem)):
            kept.append((name, suffix in _DOUBTFUL_SUFFIXES))
        else:
            others.append(name)
    if not kept:
        only = f", only {listed(others, 5)}" if others else ""
        raise DataError(f"{container} holds no CSV, text or Parquet files{only}. Name the price files.")
    if others:
        notes.append(f"{container}: passed over {listed(others, 5)}")
    return kept


def _stream_name(stream: Any) -> str:
    name = getattr(stream, "name", None)
    return {"<stdin>": "standard input"}.get(name, name) if isinstance(name, str) else "the input"


@contextmanager
def _seekable(source: Any, name: str, budget: Budget) -> Iterator[IO[bytes]]:
    """A regular file as it is; of a pipe or a caller's stream, a copy."""
    if isinstance(source, Path):
        with source.open("rb") as stream:
            if source.is_file():
                yield stream
            else:
                with _seekable(stream, name, budget) as copy:
                    yield copy
        return
    with SpooledTemporaryFile(max_size=2**26) as spool:
        while block := source.read(2**22):
            spool.write(block.encode() if isinstance(block, str) else block)
            budget.check(name, spool.tell())
        yield spool


def _unpacked(file: File, budget: Budget, notes: list[str], depth: int) -> Iterator[File]:
    start = file.start(512)
    unpack = next((unpack for magic, unpack in _UNPACKERS.items() if start.startswith(magic)), None)
    if depth > _MAX_DEPTH:
        raise DataError(f"{file.name} is packed over {_MAX_DEPTH} times. Unpack it first.")
    if unpack:
        with unpack(file.stream) as stream:
            yield from _unpacked(replace(file, stream=stream), budget, notes, depth + 1)
    elif start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        for member in _members(file, budget, notes):
            yield from _unpacked(member, budget, notes, depth + 1)
    elif start[257:262] == b"ustar":
        raise DataError(f"{file.name} is a tar archive. Unpack it, then give the folder.")
    elif foreign := next((what for magic, what in _FOREIGN.items() if start.startswith(magic)), None):
        raise DataError(f"{file.name} is {foreign}.")
    else:
        yield file


def _members(file: File, budget: Budget, notes: list[str]) -> Iterator[File]:
    with zipfile.ZipFile(file.stream) as archive:
        entries = {entry.filename: entry for entry in archive.infolist() if not entry.is_dir()}
        if {"[Content_Types].xml", "content.xml"} & entries.keys():
            raise DataError(f"{file.name} is {_SPREADSHEET}.")
        members = _data_files(file.name, list(entries), notes)
        size = sum(entries[name].file_size for name, _ in members)
        budget.check(file.name, size)
        check_swelling(file.name, file.packed_size, size)
        for name, doubtful in members:
            try:
                stream = archive.open(name)
            except RuntimeError as error:
                raise DataError(
                    f"{file.name} needs a password or is packed in a rare way. Unpack it first."
                ) from error
            with stream:
                share_read = partial(_share_read, stream, entries[name].file_size)
                yield File(f"{file.name}/{name}", stream, entries[name].compress_size, share_read, doubtful)
