"""The plain files inside a compressed file or a zip."""

import bz2
import gzip
import io
import lzma
import re
import sys
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import IO, Any

from hestonrv.errors import DataError
from hestonrv.reading.formats.delimited import DELIMITED
from hestonrv.reading.formats.file import File
from hestonrv.reading.formats.folders import Intake, is_doubtful
from hestonrv.reading.formats.registry import format_of
from hestonrv.reading.limits import Budget, check_swelling

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_MAX_PACKINGS = 3  # a zip of zips of gzipped files; an archive can be made to hold itself
_open_zstd = partial(zstd.open, options={zstd.DecompressionParameter.window_log_max: 31})  # as --long=31
_UNPACKERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
    b"\x28\xb5\x2f\xfd": _open_zstd,
    b"\x50\x2a\x4d\x18": _open_zstd,  # a frame to skip, with which pzstd begins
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
_TAR_MAGIC_AT = 257


@contextmanager
def explained(name: str) -> Iterator[None]:
    """Turn a failure to open or unpack into a message."""
    try:
        yield
    except (EOFError, OSError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, zstd.ZstdError) as error:
        if isinstance(error, OSError) and error.strerror:
            raise DataError(f"cannot read {name}: {error.strerror}. Check the path.") from error
        raise DataError(f"{name} is damaged or cut short ({error}). Fetch it again.") from error


def unpacked(file: File, intake: Intake, depth: int = 0) -> Iterator[File]:
    """The file if it is plain, else each plain file inside it."""
    start = file.start()
    if depth > _MAX_PACKINGS:
        raise DataError(f"{file.name} is packed over {_MAX_PACKINGS} times. Unpack it first.")
    if unpack := next((unpack for magic, unpack in _UNPACKERS.items() if start.startswith(magic)), None):
        with unpack(file.stream) as stream:
            yield from unpacked(replace(file, stream=stream, path=None), intake, depth + 1)
    elif start.startswith((b"PK\x03\x04", b"PK\x05\x06")) and format_of(file) is DELIMITED:
        for member in _members(file, intake):
            yield from unpacked(member, intake, depth + 1)
    elif start.startswith(b"ustar", _TAR_MAGIC_AT):
        raise DataError(f"{file.name} is a tar archive. Unpack it, then give the folder.")
    elif foreign := next((what for magic, what in _FOREIGN.items() if start.startswith(magic)), None):
        raise DataError(f"{file.name} is {foreign}.")
    else:
        yield file


def _members(file: File, intake: Intake) -> Iterator[File]:
    """A zip that was appended to may hold several members of one name. All are read."""
    try:
        archive = zipfile.ZipFile(file.stream)
    except UnicodeDecodeError:
        archive = zipfile.ZipFile(_without_utf8_flags(b"".join(file.pieces(Budget()))))
    with archive:
        entries = defaultdict(list)
        for entry in archive.infolist():
            if not entry.is_dir():
                entries[_member_name(entry)].append(entry)
        for batch in intake.batches(file.name, list(entries)):
            members = [(name, entry) for name in batch for entry in entries[name]]
            size = sum(entry.file_size for _, entry in members)
            intake.budget.check(file.name, size)
            check_swelling(file.name, file.packed_size, size)
            for name, entry in members:
                try:
                    stream = archive.open(entry)
                except (RuntimeError, UnicodeDecodeError) as error:
                    raise DataError(
                        f"{file.name} needs a password or is packed in a rare way. Unpack it first."
                    ) from error
                with stream:
                    path = f"{file.name}/{name}"
                    yield File(path, stream, entry.compress_size, stream, entry.file_size, is_doubtful(name))


def _member_name(entry: zipfile.ZipInfo) -> str:
    """Many tools write UTF-8 without saying so, and some part folders with a backslash."""
    name = entry.filename
    with suppress(UnicodeError):
        name = name.encode("cp437").decode()
    return re.sub(r"\\(?!\.)", "/", name)  # before a dot it is half of a letter in GBK or Shift JIS


def _without_utf8_flags(content: bytes) -> IO[bytes]:
    """A copy of a zip that no longer claims its names to be UTF-8, which zipfile insists on."""
    copy = bytearray(content)
    for entry in re.finditer(rb"PK\x01\x02.{38}(.{4})", content, re.DOTALL):
        header = int.from_bytes(entry[1], "little")
        if content.startswith(b"PK\x03\x04", header):
            for flags in (entry.start() + 9, header + 7):  # their high byte, in the directory and the member
                copy[flags] &= ~0x08
    return io.BytesIO(copy)
