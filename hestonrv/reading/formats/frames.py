"""Polars and pandas objects and pairs of arrays as tables."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import polars as pl

from hestonrv.errors import DataError
from hestonrv.reading.limits import Budget
from hestonrv.reading.table import SAMPLE_ROWS, NothingToRead, RawTable
from hestonrv.reading.timestamps.stamp_endings import zone_names

_BLOCK_ROWS = 2**20
_LONGEST_CELL = 200  # characters that the sample keeps: one huge text may stand in every row at no cost


def object_table(source: Any, budget: Budget) -> RawTable:
    """A polars or pandas object, or a pair (times, prices)."""
    if isinstance(source, pl.DataFrame | pl.LazyFrame):
        return frame_table("the data frame", source.lazy(), source.collect_schema().names(), budget)
    if _is_pandas(source) and hasattr(source, "reset_index"):
        return _from_pandas(source, budget)
    if isinstance(source, tuple | list) and len(source) == 2:
        times, prices = _column(source[0]), _column(source[1])
        if len(times) != len(prices):
            raise DataError(f"there are {len(times)} times but {len(prices)} prices; give one of each a row")
        frame = pl.LazyFrame({"0": times, "1": prices})
        return frame_table("the arrays", frame, ["timestamp", "price"], budget)
    raise DataError(
        f"cannot read prices with their times from this {type(source).__name__}. Give a path, a data frame, "
        "a pandas Series with a time index, or a pair (times, prices)."
    )


@contextmanager
def polars_explained(name: str) -> Iterator[None]:
    """Turn a failure of polars into a message."""
    try:
        yield
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        reason = str(error).partition("\n")[0]
        raise DataError(f"{name} cannot be read ({reason}). Write or fetch it again.") from error


def frame_table(name: str, frame: pl.LazyFrame, header: list[str] | None, budget: Budget) -> RawTable:
    """The frame as a table. Only the columns that are asked for are collected in full."""
    collect = polars_explained(name)(pl.LazyFrame.collect)
    rows = collect(frame.select(pl.len())).item()
    if not rows:
        raise NothingToRead(f"{name}: there are no rows")
    budget.spend(name, rows=rows)
    schema = frame.collect_schema()
    plain = frame.select(_plain(pl.nth(i), dtype).alias(str(i)) for i, dtype in enumerate(schema.dtypes()))

    def blocks(columns: Sequence[int], floats: Collection[int]) -> Iterator[pl.DataFrame]:
        budget.check(name, size=rows * len(columns) * np.dtype(float).itemsize)
        whole = collect(plain.select(map(str, columns)))
        for i, block in enumerate(whole.iter_slices(_BLOCK_ROWS)):
            yield block.with_row_index("line", i * _BLOCK_ROWS).with_columns(ragged=False)

    half = SAMPLE_ROWS // 2
    sample = plain if rows <= SAMPLE_ROWS else pl.concat([plain.head(half), plain.slice(rows - half)])
    sample = sample.with_columns(pl.col(pl.String).str.head(_LONGEST_CELL))
    return RawTable(name, header, collect(sample), blocks)


def _plain(column: pl.Expr, dtype: pl.DataType) -> pl.Expr:
    """The column as numbers, datetimes or strings."""
    if dtype.is_numeric() or dtype == pl.Datetime:
        return column.cast(pl.Float64) if dtype.is_decimal() else column
    if dtype in (pl.String, pl.Categorical, pl.Enum, pl.Date):
        return column.cast(pl.String)
    if dtype == pl.Time:
        return column.dt.to_string("%H:%M:%S%.f")
    if dtype == pl.Duration:  # since midnight, as kdb+ and pandas keep a time of day
        return _plain(column.dt.total_nanoseconds().cast(pl.Time, strict=False), pl.Time())
    return pl.repeat(None, pl.len(), dtype=pl.String)


def _is_pandas(value: object) -> bool:
    return any(cls.__module__.partition(".")[0] == "pandas" for cls in type(value).__mro__)


def _from_pandas(source: Any, budget: Budget) -> RawTable:
    frame = source.to_frame(source.name or "") if source.ndim == 1 else source
    index = frame.index
    levels = range(0 if type(index).__name__ == "RangeIndex" else index.nlevels)
    columns = [index.get_level_values(level) for level in levels]
    columns += [frame.iloc[:, i] for i in range(frame.shape[1])]
    # With one ticker, the columns ("Close", "SPY"), ("Open", "SPY") are simply Close and Open.
    names = [column.name if isinstance(column.name, tuple) else (column.name,) for column in columns]
    shared = set.intersection(*map(set, names[len(levels) :])) if frame.shape[1] > 1 else set()
    header = [" ".join(str(part) for part in name if part not in {None, *shared}).strip() for name in names]
    data = pl.LazyFrame({str(i): _column(column) for i, column in enumerate(columns)})
    name = " of ".join(["the data frame", *sorted(str(part) for part in shared if part)])
    return frame_table(name, data, header, budget)


def _column(values: Any) -> pl.Series:
    """One column, by way of numpy: polars' own conversion of pandas needs pyarrow."""
    if isinstance(values, pl.Series):
        return values
    if _is_pandas(values) and hasattr(values, "array"):
        if zone := getattr(values.dtype, "tz", None):
            if str(zone) in zone_names():
                utc = _column(values.array.tz_convert(None).to_numpy()).dt.replace_time_zone("UTC")
                return utc.dt.convert_time_zone(str(zone))
        elif values.dtype.kind == "f" or (values.dtype.kind in "iu" and values.hasnans):
            values = values.to_numpy(float, na_value=np.nan)
    array = np.asarray(values)
    if array.ndim != 1:
        raise DataError(f"times and prices must each be one-dimensional, not of shape {array.shape}")
    if array.dtype.kind in "Mm":
        return pl.Series(array.astype(f"{array.dtype.kind}8[us]"))
    if array.dtype.kind in "iuf":
        return pl.Series(array.astype(float if array.dtype.kind == "f" else np.int64, copy=False))
    return pl.Series([None if value is None else str(value) for value in array], dtype=pl.String)
