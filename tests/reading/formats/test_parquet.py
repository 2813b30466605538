import base64
import io

import polars as pl
import pytest
from reading.hourly import PRICES, TIMES, assert_whole, folder

from hestonrv.errors import DataError
from hestonrv.reading import limits, read_prices

FRAME = pl.DataFrame({"time": TIMES, "close": PRICES})


def written(frame, **options):
    content = io.BytesIO()
    frame.write_parquet(content, **options)
    return content.getvalue()


@pytest.mark.parametrize(("offset", "seconds"), [("+05:30", 19_800), ("-03:30", -12_600), ("+05:45", 20_700)])
def test_an_offset_that_is_no_whole_hour(tmp_path, capfd, offset, seconds):
    # polars cannot write such a zone, so one whose name is as long is swapped for it.
    content = written(FRAME.with_columns(pl.col("time").dt.convert_time_zone("Poland")))
    schema = pl.read_parquet_metadata(io.BytesIO(content))["ARROW:schema"].encode()
    swapped = base64.b64encode(base64.b64decode(schema).replace(b"Poland", offset.encode()))
    series = read_prices(folder(tmp_path, {"p.parquet": content.replace(schema, swapped)}))
    assert_whole(series)
    assert set(series.utc_offset) == {seconds}
    assert not capfd.readouterr().err


def test_a_huge_unused_column_is_left_packed(read, monkeypatch):
    content = written(
        FRAME.with_columns(news=pl.col("time").cast(pl.String) + "x" * 50_000), statistics=False
    )
    monkeypatch.setattr(limits, "MAX_BYTES", 1_000_000)
    assert_whole(read(content))
    with pytest.raises(DataError, match="'news' holds no numbers"):
        read(content, price_column="news")


def test_the_other_columns_count_as_they_unpack(read, monkeypatch):
    notes = {f"note {i}": pl.col("time").cast(pl.String) + "x" * 900 for i in range(5)}
    content = written(FRAME.with_columns(**notes), row_group_size=5, statistics=False)
    assert_whole(read(content))
    monkeypatch.setattr(limits, "MAX_BYTES", 2 * len(content))
    with pytest.raises(DataError, match="past the limit"):
        read(content)


@pytest.mark.parametrize("damage", [lambda b: b[:-20], lambda b: b[:-200] + b"\xff" * 192 + b[-8:]])
def test_a_damaged_footer_is_named(read, damage):
    with pytest.raises(DataError, match="footer is missing, damaged"):
        read(damage(written(FRAME)))
