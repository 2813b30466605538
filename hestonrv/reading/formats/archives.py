"""The plain files inside a compressed file or a zip, and which files of a folder may hold prices."""

import bz2
import gzip
import io
import lzma
import re
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import IO, Any

from hestonrv.errors import DataError
from hestonrv.reading.columns.lobster import is_order_book_file
from hestonrv.reading.columns.vocabulary import words
from hestonrv.reading.formats.delimited import DELIMITED
from hestonrv.reading.formats.file import File
from hestonrv.reading.formats.registry import FORMATS, format_of
from hestonrv.reading.limits import Budget, check_swelling
from hestonrv.reading.table import listed

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_MAX_PACKINGS = 3  # a zip of zips of gzipped files; an archive can be made to hold itself
_UNPACKERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
    b"\x28\xb5\x2f\xfd": zstd.open,
    b"\x50\x2a\x4d\x18": zstd.open,  # a frame to skip, with which pzstd begins
}
_FOREIGN = {
    b"7z\xbc\xaf": "a 7z archive. Unpack it first",
    b"Rar!": "a RAR archive. Unpack it first",
    b"%PDF": "a PDF. Export the prices as CSV",
    b"ARROW1": "an Arrow (Feather) file. Save it as Parquet or CSV",
    b"\x89HDF": "an HDF5 file. Save the table as Parquet or CSV",
    b"SQLite format": "an SQLite database. Export the table as CSV",
    b"version https://git-lfs": "a Git LFS pointer. Fetch the data with git lfs pull",
}
_DATA_SUFFIXES = {".zip", ".gz", ".bz2", ".xz", ".zst", ".zstd"}.union(*(f.suffixes for f in FORMATS))
_DOUBTFUL_SUFFIXES = {suffix for f in FORMATS for suffix in f.doubtful_suffixes}
_DOCUMENTS = {"readme", "license", "licence", "changelog"}


@contextmanager
def explained(name: str) -> Iterator[None]:
    """Turn a failure to open or unpack into a message."""
    try:
        yield
    except (EOFError, OSError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, zstd.ZstdError) as error:
        if isinstance(error, OSError) and error.strerror:
            raise DataError(f"cannot read {name}: {error.strerror}. Check the path.") from error
        raise DataError(f"{name} is damaged or cut short ({error}). Fetch it again.") from error


def data_files(container: str, names: list[str], notes: list[str]) -> dict[str, bool]:
    """Those files of a folder or archive that may hold prices, each with whether that is doubtful."""
    kept, others, present = {}, [], set(names)
    for name in sorted(present):
        path = PurePath(name)
        if any(part.startswith((".", "__MACOSX", "~$")) and part != ".." for part in path.parts):
            continue
        suffix = path.suffix.lower()
        aside = _DOCUMENTS.intersection(words(path.stem)) or is_order_book_file(name, present)
        if suffix in _DATA_SUFFIXES | _DOUBTFUL_SUFFIXES and not aside:
            kept[name] = suffix in _DOUBTFUL_SUFFIXES
        else:
            others.append(name)
    if not kept:
        only = f", only {listed(others, 5)}" if others else ""
        raise DataError(f"{container} holds no files that look like prices{only}. Name the price files.")
    if others:
        notes.append(f"{container}: passed over {listed(others, 5)}")
    return kept


def unpacked(file: File, budget: Budget, notes: list[str], depth: int = 0) -> Iterator[File]:
    """The file if it is plain, else each plain file inside it."""
    start = file.start(512)
    if depth > _MAX_PACKINGS:
        raise DataError(f"{file.name} is packed over {_MAX_PACKINGS} times. Unpack it first.")
    if unpack := next((unpack for magic, unpack in _UNPACKERS.items() if start.startswith(magic)), None):
        with unpack(file.stream) as stream:
            yield from unpacked(replace(file, stream=stream, path=None), budget, notes, depth + 1)
    elif start.startswith((b"PK\x03\x04", b"PK\x05\x06")) and format_of(file) is DELIMITED:
        for member in _members(file, budget, notes):
            yield from unpacked(member, budget, notes, depth + 1)
    elif start[257:262] == b"ustar":
        raise DataError(f"{file.name} is a tar archive. Unpack it, then give the folder.")
    elif foreign := next((what for magic, what in _FOREIGN.items() if start.startswith(magic)), None):
        raise DataError(f"{file.name} is {foreign}.")
    else:
        yield file


def _members(file: File, budget: Budget, notes: list[str]) -> Iterator[File]:
    """A zip that was appended to may hold several members of one name. All are read."""
    try:
        archive = zipfile.ZipFile(file.stream)
    except UnicodeDecodeError:
        archive = zipfile.ZipFile(_without_utf8_flags(b"".join(file.pieces(Budget()))))
    with archive:
        entries = [(_member_name(entry), entry) for entry in archive.infolist() if not entry.is_dir()]
        doubtful = data_files(file.name, [name for name, _ in entries], notes)
        entries = sorted((pair for pair in entries if pair[0] in doubtful), key=lambda pair: pair[0])
        size = sum(entry.file_size for _, entry in entries)
        budget.check(file.name, size)
        check_swelling(file.name, file.packed_size, size)
        for name, entry in entries:
            try:
                stream = archive.open(entry)
            except (RuntimeError, UnicodeDecodeError) as error:
                raise DataError(
                    f"{file.name} needs a password or is packed in a rare way. Unpack it first."
                ) from error
            with stream:
                share_read = partial(_share_read, stream, entry.file_size)
                yield File(f"{file.name}/{name}", stream, entry.compress_size, share_read, doubtful[name])


def _share_read(stream: IO[bytes], size: int) -> float:
    return stream.tell() / size


def _member_name(entry: zipfile.ZipInfo) -> str:
    """Many tools write UTF-8 without saying so, and some part folders with a backslash."""
    name = entry.filename.replace("\\", "/")
    with suppress(UnicodeError):
        name = name.encode("cp437").decode()
    return name


def _without_utf8_flags(content: bytes) -> IO[bytes]:
    """A copy of a zip that no longer claims its names to be UTF-8, which zipfile insists on."""
    copy = bytearray(content)
    for entry in re.finditer(rb"PK\x01\x02.{38}(.{4})", content, re.DOTALL):
        header = int.from_bytes(entry[1], "little")
        if content.startswith(b"PK\x03\x04", header):
            for flags in (entry.start() + 9, header + 7):  # their high byte, in the directory and the member
                copy[flags] &= ~0x08
    return io.BytesIO(copy)
