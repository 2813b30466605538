"""Parquet files as tables. Their footer says what each column unpacks to, before any is unpacked."""

import base64
import io
import re
from collections import Counter
from pathlib import Path
from typing import IO, Any

import polars as pl

from hestonrv.reading.formats.file import File, Format, Sheets
from hestonrv.reading.formats.frames import frame_table, polars_explained
from hestonrv.reading.limits import Budget
from hestonrv.reading.options import ReadOptions

_WIDEST_CELL = 100  # bytes a row. No time, price or ticker takes more, so a wider column is left packed.
_COLUMN_OVERHEAD = 2**20  # bytes of page headers and statistics, which outweigh the rows of a tiny file
# A zone such as +05:30 in Arrow's schema, after its length. polars knows only offsets of whole hours.
_ODD_OFFSET = re.compile(rb"(?<=\x06\0\0\0)[-+]\d\d:(?!00)\d\d")
# The numbers of fields in parquet.thrift: of FileMetaData, RowGroup, ColumnChunk and ColumnMetaData.
_NUM_ROWS, _ROW_GROUPS, _KEY_VALUES = 3, 4, 5
_CHUNKS, _CHUNK_META, _PATH_IN_SCHEMA, _UNPACKED_SIZE = 1, 3, 3, 6


def _sheets(file: File, options: ReadOptions, budget: Budget) -> Sheets:
    content: Path | bytes = file.path or b"".join(file.pieces(Budget(budget.size)))
    with polars_explained(file.name):
        rows, sizes, schema = _footer(file.stream if isinstance(content, Path) else io.BytesIO(content))
    huge = {name for name, size in sizes.items() if size > _WIDEST_CELL * rows + _COLUMN_OVERHEAD}
    budget.spend(file.name, size=sum(size for name, size in sizes.items() if name not in huge))
    if offset := _ODD_OFFSET.search(schema):
        stated, in_utc = map(base64.b64encode, (schema, _ODD_OFFSET.sub(b"+00:00", schema)))
        content = (content.read_bytes() if isinstance(content, Path) else content).replace(stated, in_utc)
    frame = pl.scan_parquet(content, glob=False, hive_partitioning=False)
    with polars_explained(file.name):
        types = frame.collect_schema()
    columns = [pl.repeat(None, pl.len()) if name in huge else pl.nth(i) for i, name in enumerate(types)]
    for i, dtype in enumerate(types.dtypes()):
        if offset and getattr(dtype, "time_zone", None):
            columns[i] = _with_offset(columns[i], offset[0].decode())
    frame = frame.select(column.alias(str(i)) for i, column in enumerate(columns))
    return {"": lambda: frame_table(file.name, frame, types.names(), budget)}


def _with_offset(times: pl.Expr, offset: str) -> pl.Expr:
    """The instants as text, on the clock of an offset such as +05:30."""
    wall = times.dt.convert_time_zone("UTC").dt.offset_by(offset.removeprefix("+").replace(":", "h") + "m")
    return wall.dt.to_string(f"%Y-%m-%d %H:%M:%S%.6f{offset}")


def _footer(stream: IO[bytes]) -> tuple[int, Counter[str], bytes]:
    """The number of rows, each column's size when unpacked, and Arrow's schema."""
    sizes: Counter[str] = Counter()
    try:
        stream.seek(-8, io.SEEK_END)
        length = int.from_bytes(stream.read(4), "little")
        stream.seek(-8 - length, io.SEEK_END)
        footer = _thrift_struct(io.BytesIO(stream.read(length)))
        for group in footer[_ROW_GROUPS]:
            for meta in (chunk[_CHUNK_META] for chunk in group[_CHUNKS]):
                sizes[meta[_PATH_IN_SCHEMA][0].decode()] += meta[_UNPACKED_SIZE]
        notes = {pair[1]: pair.get(2, b"") for pair in footer.get(_KEY_VALUES, ())}
        return int(footer[_NUM_ROWS]), sizes, base64.b64decode(notes.get(b"ARROW:schema", b""))
    except Exception as error:  # arbitrary bytes fail in every way
        raise OSError("its footer is missing, damaged or encrypted") from error


def _thrift_struct(stream: IO[bytes]) -> dict[int, Any]:
    """A struct in Thrift's compact protocol, by the numbers of its fields. polars does not show these."""
    fields, number = {}, 0
    while head := stream.read(1)[0]:
        step, kind = divmod(head, 16)
        number = number + step if step else _thrift_value(stream, 4)
        fields[number] = kind == 1 if kind in (1, 2) else _thrift_value(stream, kind)
    return fields


def _thrift_value(stream: IO[bytes], kind: int) -> Any:
    match kind:
        case 1 | 2 | 3:  # a boolean in a list, or a byte
            return stream.read(1)[0]
        case 4 | 5 | 6:  # integers, with the sign in the lowest bit
            half, negative = divmod(_varint(stream), 2)
            return ~half if negative else half
        case 7:  # a double, of which only the length matters here
            return stream.read(8)[7]
        case 8:
            return stream.read(_varint(stream))
        case 9 | 10:  # a list or a set
            size, kind = divmod(stream.read(1)[0], 16)
            return [_thrift_value(stream, kind) for _ in range(size if size < 15 else _varint(stream))]
        case 12:
            return _thrift_struct(stream)
    raise ValueError(f"no Thrift type {kind}")


def _varint(stream: IO[bytes]) -> int:
    more, low = divmod(stream.read(1)[0], 128)
    return low + 128 * _varint(stream) if more else low


PARQUET = Format(lambda file: file.start(4) == b"PAR1", _sheets, suffixes=(".parquet", ".pq"))
