"""JSON and JSON Lines as tables. Numbers are kept as text, so that they are read as those of a CSV file."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

import polars as pl

from hestonrv.errors import DataError
from hestonrv.reading.formats.decoding import guess_encoding, line_blocks, opening_text, utf8_pieces
from hestonrv.reading.formats.file import File, Format, Sheets
from hestonrv.reading.formats.frames import frame_table
from hestonrv.reading.formats.json_shapes import KeyPath, tables_in
from hestonrv.reading.limits import Budget, check_document
from hestonrv.reading.options import ReadOptions
from hestonrv.reading.table import NothingToRead

_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=lambda name: None, strict=False)
_BETWEEN_VALUES = re.compile(r"(?:[\s,\x1e\x1a\ufeff]|//.*|```\w*)*")  # comments and code fences too
_OPENING = re.compile(r'\{\s*["}]|\[\s*(?:[\[{\]"]|[-\d.]+\s*[,\]])')
_ASIDE_SHARE = 0.1  # of the longest table's rows. A shorter one with other columns is a remark on it.


def _sheets(file: File, options: ReadOptions, budget: Budget) -> Sheets:
    pieces: dict[KeyPath, list[pl.DataFrame]] = defaultdict(list)
    opening, rows = opening_text(file, options.encoding), 0
    try:
        for node in _nodes(file, opening, options.encoding or guess_encoding(file.start()), budget):
            for path, columns in tables_in(node).items():
                pieces[path].append(pl.DataFrame({name: _texts(cells) for name, cells in columns.items()}))
                rows += pieces[path][-1].height
            budget.check(file.name, rows=rows)
    except RecursionError:
        raise DataError(f"{file.name} is nested too deeply to be a table of prices.") from None
    frames = {path: pl.concat(parts, how="diagonal") for path, parts in pieces.items()}
    if not (frames := {path: frame for path, frame in frames.items() if frame.height}):
        raise NothingToRead(
            f"{file.name} is JSON without a table; it begins {opening[:100]!r}. Fetch it again."
        )
    longest = max(frames.values(), key=len)
    paths = [
        path
        for path, frame in frames.items()
        if frame.columns == longest.columns or frame.height >= _ASIDE_SHARE * longest.height
    ]
    shared = set.intersection(*map(set, paths))
    sheets: Sheets = {}
    for path in paths:
        sheet, frame = ".".join(key for key in path if key not in shared), frames[path]
        header = None if frame.columns == list(map(str, range(frame.width))) else frame.columns
        name = f"{file.name}/{sheet}" if sheet else file.name
        sheets[sheet] = partial(frame_table, name, frame.lazy(), header, budget)
    return sheets


def _texts(cells: list[Any]) -> pl.Series:
    return pl.Series([cell if type(cell) is str else None for cell in cells], dtype=pl.String)


def _nodes(file: File, opening: str, encoding: str, budget: Budget) -> Iterator[Any]:
    """JSON Lines block by block, each as a list. A document must be held whole."""
    if _is_lines(opening):
        line = 0
        for block in line_blocks(file, encoding, budget):
            yield _values(file.name, block, line)
            line += block.count(b"\n")
        return
    text = bytearray()
    for piece in utf8_pieces(file, encoding, budget):
        text += piece
        check_document(file.name, max(len(text), file.packed_size))
    values = _values(file.name, text)
    yield values[0] if len(values) == 1 else values


def _is_lines(opening: str) -> bool:
    first, *rest = _BETWEEN_VALUES.sub("", opening, count=1).strip().splitlines() or [""]
    try:
        _DECODER.decode(first.rstrip(", "))
    except json.JSONDecodeError:
        return False
    return bool(rest)


def _values(name: str, content: bytes | bytearray, lines_before: int = 0) -> list[Any]:
    """The JSON values that follow each other in the text."""
    text, values, end = content.decode(errors="replace").rstrip(), [], 0
    while (gap := _BETWEEN_VALUES.match(text, end)) and gap.end() < len(text):
        try:
            value, end = _DECODER.raw_decode(text, gap.end())
        except json.JSONDecodeError as error:
            raise DataError(
                f"{name} is damaged or cut short on line {lines_before + error.lineno}, at "
                f"{text[max(error.pos - 20, 0) : error.pos + 20]!r} ({error.msg}). Mend or fetch it again."
            ) from error
        values.append(value)
    return values


JSON = Format(
    recognises=lambda file: bool(_OPENING.match(_BETWEEN_VALUES.sub("", opening_text(file), count=1))),
    sheets=_sheets,
    suffixes=(".json", ".jsonl", ".ndjson"),
)
