import gzip
import io

import polars as pl
import pytest
from reading.hourly import PRICES, TIMES, assert_whole, csv, workbook, zipped

from hestonrv.errors import DataError
from hestonrv.reading import limits
from hestonrv.reading.formats.archives import zstd


@pytest.mark.parametrize(
    "pack", [bytes, gzip.compress, zstd.compress, lambda content: zipped({"p.csv": content})]
)
@pytest.mark.parametrize(("limit", "value"), [("MAX_BYTES", 2000), ("MAX_ROWS", 95)])
def test_limits_count_what_is_unpacked(read, monkeypatch, pack, limit, value):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(DataError, match="past the limit"):
        read(pack(csv().encode()))


def test_a_file_plainly_too_long_is_refused_on_its_first_block(read, monkeypatch, small_blocks):
    monkeypatch.setattr(limits, "MAX_ROWS", 1000)
    with pytest.raises(DataError, match="past the limit of 1,000 rows"):
        read("these lines would be refused as no table\n" * 5000)


@pytest.mark.parametrize("pack", [gzip.compress, zstd.compress, lambda content: zipped({"p.csv": content})])
def test_an_archive_that_swells_is_refused(read, monkeypatch, pack):
    monkeypatch.setattr(limits, "SWELLING_IGNORED_BELOW", 10_000)
    with pytest.raises(DataError, match="over 200 times its size"):
        read(pack(b"2021-03-11,100.5\n" * 100_000))


def parquet():
    content = io.BytesIO()
    pl.DataFrame({"time": TIMES, "close": PRICES}).write_parquet(content)
    return content.getvalue()


def json_lines():
    return pl.DataFrame({"time": TIMES, "close": PRICES}).write_ndjson().encode()


def json_document():
    return pl.DataFrame({"time": TIMES, "close": PRICES}).write_json().encode()


def xlsx():
    return workbook({"prices": zip(TIMES.tolist(), PRICES, strict=True)})


@pytest.mark.parametrize("write", [parquet, json_lines, json_document, xlsx])
@pytest.mark.parametrize(("limit", "value"), [("MAX_BYTES", 1500), ("MAX_ROWS", 95)])
def test_limits_hold_for_every_format(read, monkeypatch, write, limit, value):
    assert_whole(read(write()))
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(DataError, match="past the limit"):
        read(write())


def test_a_json_document_has_a_limit_that_json_lines_have_not(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_JSON_BYTES", 1000)
    with pytest.raises(DataError, match="Save it as JSON Lines"):
        read(json_document())
    assert_whole(read(json_lines()))


def test_a_workbook_is_measured_unpacked(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 2 * len(xlsx()))
    with pytest.raises(DataError, match="past the limit"):
        read(xlsx())
