"""Delimited text as a RawTable. Every line becomes one row of strings, so that none is lost uncounted."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial

import polars as pl

from hestonrv.errors import DataError
from hestonrv.reading.formats.decoding import guess_encoding, line_blocks, opening_text
from hestonrv.reading.formats.delimited_shape import HEAD_LINES, Shape, find_shape, split
from hestonrv.reading.formats.file import File, Format
from hestonrv.reading.limits import MAX_ROWS, Budget
from hestonrv.reading.options import SEPARATOR_NAMES, ReadOptions
from hestonrv.reading.series import Guess
from hestonrv.reading.table import SAMPLE_ROWS, NothingToRead, RawTable

# Added to each line as a last field. The column in which it turns up tells how many fields the line had.
_LINE_END = "\x03"
_STRAY_CONTROLS, _JUDGED_CHARACTERS = 5, 1000  # random bytes have 35 control characters in as many


def _file_table(file: File, options: ReadOptions, budget: Budget) -> RawTable:
    encoding = options.encoding or guess_encoding(file.start())
    _refuse_other_text(file.name, opening_text(file, encoding))
    table = text_table(file.name, line_blocks(file, encoding, budget), options, budget)
    table.guesses.insert(0, Guess("encoding", encoding, "--encoding"))
    return table


def text_table(name: str, texts: Iterator[bytes], options: ReadOptions, budget: Budget) -> RawTable:
    """The table in these blocks of whole lines."""
    lines = next(texts).split(b"\n", min(options.header_rows or 0, MAX_ROWS) + HEAD_LINES)
    shape = find_shape(name, [line.decode(errors="replace") for line in lines[:-1]] or [""], options)
    first = b"\n".join(lines[shape.header_rows :])

    def blocks(columns: Sequence[int], floats: Collection[int]) -> Iterator[pl.DataFrame]:
        line = shape.header_rows + 1
        for block in _one_ahead(partial(_cells, shape=shape, columns=columns, floats=floats), first, texts):
            budget.spend(name, rows=block.height)
            yield block.with_row_index("line", line)
            line += block.height

    sample = _cells(_both_ends(first), shape, range(shape.width))
    separator = {mark: word for word, mark in SEPARATOR_NAMES.items()}.get(shape.separator, shape.separator)
    guesses = [
        Guess("separator", separator, "--separator"),
        Guess("header rows", str(shape.header_rows), "--header-rows"),
    ]
    sample = sample.filter(~pl.col("ragged")).drop("ragged")
    return RawTable(name, shape.header, sample, blocks, "line", shape.separator, guesses)


def _one_ahead(
    parse: Callable[[bytes], pl.DataFrame], first: bytes, texts: Iterator[bytes]
) -> Iterator[pl.DataFrame]:
    """Parse each block while the caller works on the one before."""
    with ThreadPoolExecutor(1) as pool:
        pending = pool.submit(parse, first)
        for text in texts:
            ready, pending = pending, pool.submit(parse, text)
            yield ready.result()
        yield pending.result()


def _refuse_other_text(name: str, start: str) -> None:
    if not start:
        raise NothingToRead(f"{name} is empty. Export or fetch it again.")
    if re.match(r"<(!doctype|\?xml|html|table)", start, re.IGNORECASE):
        raise DataError(f"{name} is HTML or XML, perhaps from a failed download. Export the prices as CSV.")
    if len(re.findall(r"[\x00-\x08]", start[:_JUDGED_CHARACTERS])) > _STRAY_CONTROLS:
        raise DataError(f"{name} is not text, nor of a known format. Export it as CSV, or give --encoding.")


def _both_ends(text: bytes) -> bytes:
    *head, rest = text.split(b"\n", SAMPLE_ROWS // 2)
    return b"\n".join([*head, *rest.rsplit(b"\n", SAMPLE_ROWS // 2 + 1)[-SAMPLE_ROWS // 2 - 1 :]])


def _cells(text: bytes, shape: Shape, columns: Sequence[int], floats: Collection[int] = ()) -> pl.DataFrame:
    """The given columns of each line, and "ragged"."""
    separator = shape.separator.encode()
    if separator == b" ":
        text = b"\n".join(b" ".join(line.split()) for line in text.split(b"\n"))
    elif b'"' in text:
        text = text.replace(separator + b' "', separator + b'"')
    names = separator.join(b"%d" % column for column in range(shape.width + 1))
    marked = text.replace(b"\n", separator + _LINE_END.encode() + b"\n")
    lines, wanted = (len(marked) - len(text)) // 2, [*columns, shape.width]
    for typed in (floats, ()) if floats else ((),):
        with suppress(pl.exceptions.PolarsError):
            frame = pl.read_csv(
                names + b"\n" + marked,
                separator=shape.separator,
                columns=wanted,
                infer_schema=False,
                schema_overrides={str(column): pl.Float64 for column in typed},
                truncate_ragged_lines=True,
                encoding="utf8" if text.isascii() else "utf8-lossy",
            )
            if frame.height == lines:
                break
    else:  # a stray quote has run over the end of its line
        frame = _cells_line_by_line(marked, shape.separator, wanted)
    ragged = (frame[str(shape.width)] != _LINE_END).fill_null(not shape.short_rows)
    return frame.drop(str(shape.width)).with_columns(ragged=ragged)


def _cells_line_by_line(text: bytes, separator: str, columns: Sequence[int]) -> pl.DataFrame:
    rows = [split(line, separator) for line in text.decode(errors="replace").split("\n")[:-1]]
    return pl.DataFrame(
        pl.Series(str(at), [row[at] or None if at < len(row) else None for row in rows], pl.String)
        for at in columns
    )


DELIMITED = Format(
    recognises=lambda file: True,
    sheets=lambda file, options, budget: {"": partial(_file_table, file, options, budget)},
    suffixes=(".csv", ".tsv", "", ".txt", ".dat", ".prn", ".asc", ".tab", ".psv"),
)
