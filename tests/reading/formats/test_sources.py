"""Paths, streams and archives."""

import gzip
import io
import zipfile

import numpy as np
import pytest
from reading.hourly import assert_whole, csv, zipped

from hestonrv.errors import DataError
from hestonrv.reading import read_prices
from hestonrv.reading.formats.archives import zstd


def test_standard_input_may_be_packed(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(zipped({"p.csv": csv()}))))
    assert_whole(read_prices("-"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"time,close\n", "found no rows"),
        (b'{"code": -1121, "msg": "Invalid symbol."}', "JSON without a table.*Invalid symbol"),
        (b"<!DOCTYPE html><html>", "HTML"),
        (zipped({"[Content_Types].xml": "", "xl/workbook.xml": ""}), "cannot be read as a workbook"),
        (zipped({"chart.png": ""}), "no files that look like prices, only 'chart.png'"),
        (gzip.compress(csv().encode())[:-30], "damaged or cut short"),
        (zipped({"p.csv": csv()})[:-30], "damaged or cut short"),
        (b"PAR1 and nothing more", "cannot be read"),
        (np.random.default_rng(0).bytes(5000), "not text"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_a_price_file_is_named(read, content, message):
    with pytest.raises(DataError, match=message):
        read(content)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(DataError, match=r"cannot read .*spy\.csv: No such file"):
        read_prices(tmp_path / "spy.csv")


def test_zstd_in_several_frames(read):
    text = csv().encode()
    assert_whole(read(zstd.compress(text[:700]) + zstd.compress(text[700:])))
    with pytest.raises(DataError, match="damaged or cut short"):
        read(zstd.compress(text)[:-9])


@pytest.mark.filterwarnings("ignore:Duplicate name")
def test_members_of_one_name_are_all_read(read):
    content = io.BytesIO(zipped({"p.csv": csv(slice(60))}))
    with zipfile.ZipFile(content, "a") as archive:
        archive.writestr("p.csv", csv(slice(40, None)))
    assert_whole(read(content.getvalue()))


def test_a_name_that_is_not_the_utf8_it_claims_to_be(read):
    content = zipped({"é.csv": csv()})
    assert_whole(read(content.replace("é".encode(), "价".encode("gbk"))))


def test_a_name_in_utf8_that_does_not_say_so(read):
    content = zipped({"xxxxxx.csv": csv(), "other.csv": csv(scale=2)})
    assert_whole(read(content.replace(b"xxxxxx", "茅台".encode()), ticker="茅台"))


def test_a_name_in_shift_jis_may_hold_the_byte_of_a_backslash(read):
    assert_whole(read(zipped({"xxxxxx.csv": csv()}).replace(b"xxxxxx", "株価表".encode("shift_jis"))))


def test_zstd_with_a_long_window(read):
    packer = zstd.ZstdCompressor(options={zstd.CompressionParameter.window_log: 28})
    assert_whole(read(packer.compress(csv().encode()) + packer.flush()))
