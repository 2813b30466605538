"""The formats that are read. A new one is a module with a Format, and its entry here."""

from hestonrv.reading.formats.delimited import DELIMITED
from hestonrv.reading.formats.file import File, Format
from hestonrv.reading.formats.json_text import JSON
from hestonrv.reading.formats.parquet import PARQUET
from hestonrv.reading.formats.workbook import WORKBOOK

FORMATS = (PARQUET, WORKBOOK, JSON, DELIMITED)  # the last takes whatever is left


def format_of(file: File) -> Format:
    return next(candidate for candidate in FORMATS if candidate.recognises(file))
