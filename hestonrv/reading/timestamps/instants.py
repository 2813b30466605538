"""What every parser of times gives: microseconds since 1970, and the clock that they are on.

A parser takes the rows block by block and decides only at the end, on all of them, whether the day comes
first and what the unit is.
"""

from dataclasses import dataclass, field

import numpy as np
import polars as pl
from numpy.typing import NDArray

from hestonrv.reading.series import ClockKind, Guess

NO_TIME = np.iinfo(np.int64).min  # numpy's NaT


@dataclass
class Instants:
    micros: NDArray[np.int64]  # NO_TIME where a row has none
    clock: ClockKind = "naive"
    utc_offset: NDArray[np.int32] | None = None
    zone: str | None = None
    guesses: list[Guess] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    one_day: bool = False  # whether the date came from the file's name


def gathered(pieces: list[np.ndarray]) -> np.ndarray:
    """The pieces as one array. The list is emptied, to free their memory."""
    whole = np.concatenate(pieces)
    pieces.clear()
    return whole


def from_datetimes(times: pl.Series) -> Instants:
    micros = times.dt.epoch("us").fill_null(NO_TIME).to_numpy()
    zone = getattr(times.dtype, "time_zone", None)
    if zone in (None, "UTC"):
        return Instants(micros, "utc" if zone else "naive")
    offsets = (times.dt.base_utc_offset() + times.dt.dst_offset()).dt.total_seconds()
    return Instants(micros, "offset", offsets.fill_null(0).cast(pl.Int32).to_numpy(), zone)
