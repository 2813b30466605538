"""Which files of a folder or a zip are read."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import PurePath

from hestonrv.errors import DataError
from hestonrv.reading.columns.lobster import is_order_book_file
from hestonrv.reading.columns.vocabulary import words
from hestonrv.reading.formats.delimited import DELIMITED
from hestonrv.reading.formats.parquet import PARQUET
from hestonrv.reading.formats.registry import FORMATS
from hestonrv.reading.limits import Budget
from hestonrv.reading.table import listed

_USUAL_SUFFIXES = {*DELIMITED.suffixes, *PARQUET.suffixes, ".zip", ".gz", ".bz2", ".xz"}
# Beside those, a workbook, JSON or zstd file is often a summary, metadata or an old copy.
_SPARE_SUFFIXES = {".zst", ".zstd"}.union(*(f.suffixes for f in FORMATS)) - _USUAL_SUFFIXES
_SURE_SUFFIXES = {".csv", ".tsv", ".parquet", ".pq", ".zip", ".gz", ".bz2", ".xz", ".zst", ".zstd"}
_DOCUMENTS = {"readme", "license", "licence", "changelog"}


@dataclass(frozen=True)
class Intake:
    """What a search for files spends, reports and has found so far."""

    budget: Budget
    notes: list[str]
    tables_found: Callable[[], int]

    def batches(self, folder: str, names: list[str]) -> Iterator[list[str]]:
        """The usual files of a folder; then, if they brought no prices, the spare ones."""
        present = {name for name in names if not any(map(_is_hidden, PurePath(name).parts))}
        suffixes = {
            name: PurePath(name).suffix.lower()
            for name in sorted(present)
            if _DOCUMENTS.isdisjoint(words(PurePath(name).stem)) and not is_order_book_file(name, present)
        }
        before, left = self.tables_found(), set(present)
        for wanted in (_USUAL_SUFFIXES, _SPARE_SUFFIXES):
            if self.tables_found() == before:
                batch = [name for name, suffix in suffixes.items() if suffix in wanted]
                left.difference_update(batch)
                yield batch
        others = listed(sorted(left), 5)
        if left == present:
            only = f", only {others}" if others else ""
            raise DataError(f"{folder} holds no files that look like prices{only}. Name the price files.")
        if others:
            self.notes.append(f"{folder}: passed over {others}")


def is_doubtful(name: str) -> bool:
    """Whether files of this type often hold other things than prices."""
    return PurePath(name).suffix.lower() not in _SURE_SUFFIXES


def _is_hidden(part: str) -> bool:
    return part.startswith((".", "__MACOSX", "~$")) and part != ".."
