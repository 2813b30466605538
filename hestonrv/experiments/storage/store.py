"""A run's folder.

run.json        the format version, the config, the package versions, and each job with its chunks
samples/*.npz   a chunk a file, named by a hash of all that determines it
written.txt     the tables, figures and pages that hestonrv wrote; it replaces and deletes no others
"""

import contextlib
import io
import json
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import filelock
import numpy as np

from hestonrv._files import PARTIAL_SUFFIX, refuse_to_overwrite, write_atomically
from hestonrv.errors import RunError
from hestonrv.experiments.jobs import Records
from hestonrv.experiments.storage.formats import NEWEST_FORMAT

MANIFEST = "run.json"
_SAMPLES, _LEDGER = "samples", "written.txt"
_MANIFEST_START = b'{\n "format_version"'
_LEDGER_HEADING = "# hestonrv wrote these files, and removes them when the run's config changes."
_ORIGIN = "a run in this folder"
RESERVED_NAMES = (MANIFEST, _SAMPLES, _LEDGER, "report.html", "verdicts.csv")


class Store:
    """A folder that this process has to itself. Get one from `open_store`."""

    def __init__(self, directory: Path) -> None:
        self.directory = directory
        self.manifest = read_manifest(directory) or {}
        ledger = directory / _LEDGER
        refuse_to_overwrite(ledger, origin=_ORIGIN, mark=_LEDGER_HEADING)
        self._written = ledger.read_text("utf-8", "replace").splitlines()[1:] if ledger.exists() else []

    def begin(self, manifest: dict[str, Any]) -> None:
        """Make this the folder's run. What was derived from another goes first, lest it look current."""
        if json.dumps(manifest) != json.dumps(self.manifest):  # as text, since the order of keys matters
            self._remove_written()
            write_atomically(self.directory / MANIFEST, json.dumps(manifest, indent=1) + "\n")
            self.manifest = manifest
        for pattern in (f".*{PARTIAL_SUFFIX}", f"*/.*{PARTIAL_SUFFIX}"):  # left by a killed run
            for partial in self.directory.glob(pattern):
                partial.unlink(missing_ok=True)

    def save_chunk(self, name: str, records: Records) -> None:
        buffer = io.BytesIO()
        np.savez(buffer, records=records)
        write_atomically(self._chunk_path(name), buffer.getvalue())

    def has_chunk(self, name: str) -> bool:
        """Whether the chunk is there and whole, by the checksum in its archive."""
        try:
            with zipfile.ZipFile(self._chunk_path(name)) as archive:
                return archive.namelist() == ["records.npy"] and archive.testzip() is None
        except (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile):
            return False

    def load_chunk(self, name: str) -> Records:
        with np.load(self._chunk_path(name), allow_pickle=False, max_header_size=2**22) as archive:
            return archive["records"]

    def claim(self, name: str) -> Path:
        """The path for an output, noted as ours before it is written, so that a crash cannot orphan it."""
        path = self.directory / name
        if name not in self._written:
            refuse_to_overwrite(path, origin=_ORIGIN)
            self._written.append(name)
            write_atomically(
                self.directory / _LEDGER, "\n".join([_LEDGER_HEADING, *sorted(self._written), ""])
            )
        return path

    def write(self, name: str, content: bytes | str) -> None:
        write_atomically(self.claim(name), content)

    def _chunk_path(self, name: str) -> Path:
        return self.directory / _SAMPLES / f"{name}.npz"

    def _remove_written(self) -> None:
        for name in self._written:
            path = self.directory / name
            if path.parent.resolve().is_relative_to(self.directory.resolve()) and path.is_file():
                path.unlink()
                with contextlib.suppress(OSError):  # it holds other files
                    path.parent.rmdir()
        self._written = []
        (self.directory / _LEDGER).unlink(missing_ok=True)


def read_manifest(directory: Path) -> dict[str, Any] | None:
    """None where there is none, and empty where it was cut short."""
    path = directory / MANIFEST
    if not path.exists():
        return None
    content = path.read_bytes()
    try:
        manifest = json.loads(content)
        version = int(manifest["format_version"])
    except (ValueError, TypeError, KeyError, OverflowError):
        if not _MANIFEST_START.startswith(content[: len(_MANIFEST_START)]):
            refuse_to_overwrite(path, origin=_ORIGIN)
        return {}
    if version > NEWEST_FORMAT:
        raise RunError(
            f"{path} has format version {version}, and this hestonrv reads up to {NEWEST_FORMAT}. "
            "Upgrade hestonrv."
        )
    return manifest


@contextlib.contextmanager
def open_store(directory: Path) -> Iterator[Store]:
    """Create the folder if need be, and lock it.

    The system frees the lock of a process that is killed, except on file systems that have no flock.
    """
    lock = directory / ".lock"
    try:
        directory.mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(lock, timeout=0):
            yield Store(directory)
    except filelock.Timeout:
        raise RunError(
            f"another hestonrv is working in {directory}. Wait for it, or use another folder. "
            f"If none is, one that was killed has left its lock behind: delete {lock}."
        ) from None
    except OSError as error:
        raise RunError(f"cannot use {error.filename or directory}: {error.strerror or error}") from error
