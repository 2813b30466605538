"""Data frames and arrays."""

import io

import pandas as pd
import polars as pl
import pytest
from reading.hourly import PRICES, TIMES, assert_whole, csv

from hestonrv.errors import DataError
from hestonrv.reading import read_prices


@pytest.mark.parametrize(
    "source",
    [
        (TIMES, PRICES),
        (TIMES.tolist(), PRICES.tolist()),
        (pd.DatetimeIndex(TIMES), pd.Series(PRICES)),
        pd.Series(PRICES, TIMES),
        pd.DataFrame({"Close": PRICES, "note": None}, TIMES.astype("M8[s]")),
        pd.DataFrame({"when": TIMES.astype(str), "Close": pd.array(PRICES, "Float64")}),
        pd.DataFrame({("Close", "SPY"): PRICES, ("Volume", "SPY"): 5}, TIMES),
        pd.DataFrame({"symbol": "SPY", "t": TIMES, "close": PRICES}).set_index(["symbol", "t"]),
        pl.DataFrame({"t": TIMES, "close": PRICES, "tags": [[1]] * 96}),
        pl.LazyFrame({"t": TIMES, "close": PRICES}).select(
            pl.col("t").dt.date(), pl.col("close").cast(pl.Decimal(9, 2)), clock=pl.col("t").dt.time()
        ),
        io.StringIO(csv()),
    ],
    ids=lambda source: type(source).__name__,
)
def test_objects(source):
    assert_whole(read_prices(source))


def test_a_zone_survives_pandas_and_parquet(tmp_path):
    zone = "America/New_York"
    frame = pl.DataFrame({"t": TIMES, "close": PRICES})
    frame.with_columns(pl.col("t").dt.convert_time_zone(zone)).write_parquet(tmp_path / "p.parquet")
    for source in (tmp_path / "p.parquet", pd.Series(PRICES, TIMES).tz_localize("UTC").tz_convert(zone)):
        series = read_prices(source)
        assert_whole(series)
        assert (series.clock, series.zone) == ("offset", zone)
        assert series.utc_offset[[0, -1]].tolist() == [-18000, -14400]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (PRICES, r"pair \(times, prices\)"),
        ((TIMES, PRICES[1:]), "96 times but 95 prices"),
        (pd.Series(PRICES), "no column of dates"),
        (pl.DataFrame({"t": TIMES[:0], "close": PRICES[:0]}), "no rows"),
        ([], "no price files"),
    ],
    ids=range(5),
)
def test_objects_without_times_or_rows_are_refused(source, message):
    with pytest.raises(DataError, match=message):
        read_prices(source)
