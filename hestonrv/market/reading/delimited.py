"""Delimited text as a Table. Every line becomes one row of strings, so that none is lost uncounted."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain

import polars as pl

from hestonrv.errors import DataError
from hestonrv.market.reading.limits import Budget
from hestonrv.market.reading.options import SEPARATOR_NAMES, ReadOptions
from hestonrv.market.reading.series import Guess
from hestonrv.market.reading.shape import HEAD_LINES, Shape, find_shape, split
from hestonrv.market.reading.sources import File
from hestonrv.market.reading.table import SAMPLE_ROWS, NothingToRead, Table
from hestonrv.market.reading.text import guess_encoding, line_blocks

# Added to each line as a last field. The column in which it turns up tells how many fields the line had.
_END = "\x03"


def text_table(file: File, options: ReadOptions, budget: Budget) -> Table:
    start = file.start(2**16)
    encoding = options.encoding or guess_encoding(start)
    _refuse_other_text(file.name, start.decode(encoding, "replace").lstrip("\ufeff \t\r\n"))
    texts = line_blocks(file, encoding, budget)
    lines = next(texts, b"").split(b"\n", (options.header_rows or 0) + HEAD_LINES)
    shape = find_shape(file.name, [line.decode(errors="replace") for line in lines[:-1]] or [""], options)
    first = b"\n".join(lines[shape.header_rows :])

    def blocks(columns: Sequence[int]) -> Iterator[pl.DataFrame]:
        line = shape.header_rows + 1
        for text in chain([first], texts):
            block = _cells(text, shape, columns).with_row_index("line", line)
            budget.spend(file.name, rows=block.height)
            line += block.height
            yield block

    sample = _cells(_both_ends(first), shape, range(shape.width))
    separator = {mark: name for name, mark in SEPARATOR_NAMES.items()}.get(shape.separator, shape.separator)
    guesses = [
        Guess("encoding", encoding, "--encoding"),
        Guess("separator", separator, "--separator"),
        Guess("header rows", str(shape.header_rows), "--header-rows"),
    ]
    sample = sample.filter(~pl.col("ragged")).drop("ragged")
    return Table(file.name, shape.header, sample, blocks, "line", shape.separator, guesses)


def _refuse_other_text(name: str, start: str) -> None:
    if not start:
        raise NothingToRead(f"{name} is empty. Export or fetch it again.")
    if re.match(r'\{\s*["}]|\[\s*[\[{\]"\d]', start):
        raise DataError(f"{name} is JSON. Convert it to CSV with a column of times and one of prices.")
    if re.match(r"<(!doctype|\?xml|html|table)", start, re.IGNORECASE):
        raise DataError(f"{name} is HTML or XML, perhaps from a failed download. Export the prices as CSV.")
    if len(re.findall(r"[\x00-\x08]", start[:1000])) > 5:
        raise DataError(f"{name} is not text, gzip, zip or Parquet. Export it as CSV, or give --encoding.")


def _both_ends(text: bytes) -> bytes:
    *head, rest = text.split(b"\n", SAMPLE_ROWS // 2)
    return b"\n".join([*head, *rest.rsplit(b"\n", SAMPLE_ROWS // 2 + 1)[-SAMPLE_ROWS // 2 - 1 :]])


def _cells(text: bytes, shape: Shape, columns: Sequence[int]) -> pl.DataFrame:
    """The given columns of each line, and "ragged"."""
    separator = shape.separator.encode()
    if separator == b" ":
        text = b"\n".join(b" ".join(line.split()) for line in text.split(b"\n"))
    elif b'"' in text:
        text = text.replace(separator + b' "', separator + b'"')
    marked = text.replace(b"\n", separator + _END.encode() + b"\n")
    lines = (len(marked) - len(text)) // 2
    wanted = sorted({*columns, shape.width})
    names = separator.join(b"%d" % column for column in range(shape.width + 1))
    try:
        frame = pl.read_csv(
            names + b"\n" + marked,
            separator=shape.separator,
            columns=wanted,
            infer_schema=False,
            truncate_ragged_lines=True,
            encoding="utf8" if text.isascii() else "utf8-lossy",
        )
    except pl.exceptions.PolarsError:
        frame = None
    if frame is None or frame.height != lines:  # a stray quote has run over the end of its line
        frame = _cells_line_by_line(marked, shape.separator, wanted)
    end = pl.col(str(shape.width))
    return frame.with_columns(ragged=(end != _END).fill_null(not shape.short_rows)).drop(str(shape.width))


def _cells_line_by_line(text: bytes, separator: str, columns: Sequence[int]) -> pl.DataFrame:
    rows = [split(line, separator) for line in text.decode(errors="replace").split("\n")[:-1]]
    return pl.DataFrame(
        pl.Series(str(at), [row[at] or None if at < len(row) else None for row in rows], pl.String)
        for at in columns
    )
