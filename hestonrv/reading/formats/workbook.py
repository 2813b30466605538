"""Spreadsheets as tables. A sheet is read as delimited text, since it has titles and footers just as well."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from hestonrv.errors import DataError
from hestonrv.reading.formats.delimited import text_table
from hestonrv.reading.formats.file import File, Format, Sheets
from hestonrv.reading.limits import Budget, check_cells, check_swelling
from hestonrv.reading.options import ReadOptions
from hestonrv.reading.table import NothingToRead, RawTable

_XLS_MAGIC = b"\xd0\xcf\x11\xe0"
_WORKBOOK_MEMBERS = {"[Content_Types].xml", "content.xml"}  # of Office, and of OpenDocument
_DIMENSION = re.compile(rb'<(?:\w+:)?dimension ref="(?:\w+:)?([A-Z]+)(\d+)"')
_DIMENSION_WITHIN = 4096  # bytes from the start of a sheet's XML
_DAY_ZERO = r"^(?:1899-12-3[01]|1904-01-01)[ T]"  # the date of a cell that holds only a time of day
_DUSTY_TIME = r"^(?:\d{4}-\d\d-\d\dT)?\d\d:\d\d:\d\d\.\d{4,}$"


def _is_workbook(file: File) -> bool:
    start = file.start(4)
    if not start.startswith(b"PK"):
        return start == _XLS_MAGIC
    try:
        with zipfile.ZipFile(file.stream) as archive:
            return not _WORKBOOK_MEMBERS.isdisjoint(archive.namelist())
    except UnicodeDecodeError:
        return False


def _sheets(file: File, options: ReadOptions, budget: Budget) -> Sheets:
    import fastexcel  # only few files need it

    content = b"".join(file.pieces(budget))
    if not content.startswith(_XLS_MAGIC):
        _check_size(file, content, budget)
    with _explained(file.name):
        book = fastexcel.read_excel(content)
    return {sheet: partial(_table, book, file.name, sheet, options, budget) for sheet in book.sheet_names}


def _check_size(file: File, content: bytes, budget: Budget) -> None:
    """A sheet is held whole, empty cells too, so one stray cell far out would exhaust the memory."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(entry.file_size for entry in archive.infolist())
        budget.spend(file.name, size=size)
        check_swelling(file.name, file.packed_size, size)
        for name in archive.namelist():
            with archive.open(name) as member:
                corner = "worksheets/" in name and _DIMENSION.search(member.read(_DIMENSION_WITHIN))
            if corner:
                width = sum(26**i * (letter - ord("A") + 1) for i, letter in enumerate(corner[1][::-1]))
                check_cells(file.name, (corner[1] + corner[2]).decode(), width * int(corner[2]))


@contextmanager
def _explained(name: str) -> Iterator[None]:
    import fastexcel

    try:
        yield
    except BaseException as error:  # a damaged file may make the library panic, which is no Exception
        if not isinstance(error, fastexcel.FastExcelError) and type(error).__name__ != "PanicException":
            raise
        reason = str(error).partition("\n")[0]
        raise DataError(
            f"{name} cannot be read as a workbook ({reason}). If it is one, save it again without a password."
        ) from error


def _table(book: Any, file_name: str, sheet: str, options: ReadOptions, budget: Budget) -> RawTable:
    name = f"{file_name}/{sheet}" if len(book.sheet_names) > 1 else file_name
    with _explained(name):
        load = partial(book.load_sheet, sheet, header_row=None, skip_rows=0, schema_sample_rows=1)
        texts = load(dtypes="string").to_polars()
        if texts.is_empty():
            raise NothingToRead(f"{name} is empty")
        numbers = load(dtypes="float").to_polars()
    cells = pl.DataFrame(_as_written(*pair) for pair in zip(texts, numbers, strict=True))
    lines = _unmerged(cells).write_csv(separator="\t", include_header=False).encode()
    table = text_table(name, iter([lines]), replace(options, separator="\t"), budget)
    table.row_word, table.separator = "row", None
    table.guesses = [guess for guess in table.guesses if guess.flag != "--separator"]
    return table


def _as_written(texts: pl.Series, numbers: pl.Series) -> pl.Series:
    """A column as text on one line. The library's own text of a number stops at nine decimals."""
    rounded = (texts.cast(pl.Float64, strict=False) != numbers).fill_null(False)
    texts = numbers.cast(pl.String).zip_with(rounded, texts).str.replace_all(r"[\t\r\n]+", " ")
    texts = texts.str.replace(_DAY_ZERO, "").str.replace(r"^PT(\d+)H(\d+)M([\d.]+)S$", "$1:$2:$3")
    dusty = texts.str.contains(_DUSTY_TIME).arg_true()
    rounded_off = pl.Series(map(_to_the_millisecond, texts.gather(dusty)), dtype=pl.String)
    return texts.scatter(dusty, rounded_off)


def _unmerged(cells: pl.DataFrame) -> pl.DataFrame:
    """pandas merges the cells of an outer index: a ticker or a date stands in its first row only."""
    if cells.width < 3:
        return cells
    outer, inner = cells.to_series(0), cells.to_series(1)
    if not 1 < outer.count() <= inner.count() / 2 + 1 or inner.filter(outer.is_not_null()).has_nulls():
        return cells
    return cells.with_columns(outer.forward_fill().zip_with(inner.is_not_null(), outer))


def _to_the_millisecond(text: str) -> str:
    """A strict workbook spells out the float behind a time: 09:35 is 09:34:59.99999999999786575."""
    day, _, clock = text.rpartition("T")
    instant = np.datetime64(f"{day or '1970-01-01'}T{clock[:15]}", "us") + np.timedelta64(500, "us")
    stamp = str(instant.astype("M8[ms]"))
    return stamp if day else stamp.partition("T")[2]


WORKBOOK = Format(_is_workbook, _sheets, suffixes=(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"))
