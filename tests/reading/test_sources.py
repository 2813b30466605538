"""Folders, archives, streams, data frames and the size limits."""

import dataclasses
import gzip
import io
import zipfile

import click
import numpy as np
import pandas as pd
import polars as pl
import pytest

from hestonrv.cli.reading_options import reading_options
from hestonrv.errors import DataError
from hestonrv.reading import ReadOptions, limits, read_prices

TIMES = np.datetime64("2021-03-11T00:00", "us") + np.arange(96) * np.timedelta64(1, "h")
PRICES = 100 + np.arange(96) % 7 / 4


def csv(rows=slice(None), scale=1, form="{:%Y-%m-%d %H:%M},{}", header="time,close"):
    pairs = zip(TIMES[rows].tolist(), PRICES[rows] * scale, strict=True)
    return "\n".join([header, *(form.format(*pair) for pair in pairs)])


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def folder(path, files):
    for name, content in files.items():
        (path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def assert_whole(series):
    np.testing.assert_array_equal(series.time, TIMES)
    np.testing.assert_array_equal(series.price, PRICES)


def test_a_folder_of_mixed_overlapping_files_is_one_series(tmp_path):
    files = {
        "late.csv.gz": gzip.compress(csv(slice(40, 70)).encode()),
        "early.txt": csv(slice(50), form="{:%d.%m.%Y;%H:%M};{}", header="Datum;Zeit;Kurs"),
        "last.zip": zipped({"a/p.csv": csv(slice(70, None)), "__MACOSX/a/._p.csv": b"\0\5\26\7"}),
        "README.md": "# Prices",
        "status.txt": "Gap of 120s found between 20210311163000 and 20210311180000.\n" * 9,
        "holiday.csv": "time,close\n",
        ".DS_Store": b"\0\0\0\1",
    }
    series = read_prices(folder(tmp_path, files))
    assert_whole(series)
    for part in ("README.md", "status.txt", "holiday.csv", "10 rows at times that another file has"):
        assert any(part in note for note in series.notes)


def test_files_of_one_day_take_the_date_order_of_their_neighbours(tmp_path):
    days = {f"{i}.csv": csv(slice(24 * i, 24 * i + 24), form="{:%d/%m/%Y %H:%M},{}") for i in range(4)}
    assert_whole(read_prices(folder(tmp_path, days)))
    with pytest.raises(DataError, match="--date-order"):
        read_prices(tmp_path / "0.csv")


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (csv(slice(48), scale=1.03), "not one series"),
        (csv(slice(48, None), scale=3), "look like two tickers"),
        (csv(slice(48, None), form="{:%Y-%m-%dT%H:%MZ},{}"), "which zone"),
        ("date,close\n" + "\n".join(f"2021-04-0{day},100" for day in range(1, 9)), "one is daily"),
        ("date,close\n2021-04-01,high\n2021-04-02,5%", "BBB.csv"),
    ],
    ids=range(5),
)
def test_files_that_are_not_one_series_are_refused(tmp_path, other, message):
    folder(tmp_path, {"AAA.csv": csv(slice(48)), "BBB.csv": other})
    with pytest.raises(DataError, match=message):
        read_prices(tmp_path)


def test_a_ticker_chooses_files_by_name_or_content(tmp_path):
    def of(ticker, rows):
        return csv(rows, form="{:%Y-%m-%d %H:%M},{}," + ticker, header="time,close,symbol")

    folder(
        tmp_path, {"AAA_1.csv": csv(slice(48)), "b.csv": of("AAA", slice(48, None)), "BBB.csv": csv(scale=2)}
    )
    folder(tmp_path, {"c.csv": of("CCC", slice(9))})
    with pytest.raises(DataError, match="several tickers: 'AAA', 'CCC'"):
        read_prices(tmp_path)
    assert_whole(read_prices(tmp_path, ReadOptions(ticker="AAA")))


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


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda content: zipped({"p.csv": content})])
@pytest.mark.parametrize(("limit", "value"), [("MAX_BYTES", 2000), ("MAX_ROWS", 95)])
def test_limits_count_what_is_unpacked(read, monkeypatch, pack, limit, value):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(DataError, match="past the limit"):
        read(pack(csv().encode()))


def test_a_file_plainly_too_long_is_refused_on_its_first_block(read, monkeypatch, small_blocks):
    monkeypatch.setattr(limits, "MAX_ROWS", 1000)
    with pytest.raises(DataError, match="past the limit of 1,000 rows"):
        read("these lines would be refused as no table\n" * 5000)


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped({"p.csv": content})])
def test_an_archive_that_swells_is_refused(read, monkeypatch, pack):
    monkeypatch.setattr(limits, "SWELLING_IGNORED_BELOW", 10_000)
    with pytest.raises(DataError, match="over 200 times its size"):
        read(pack(b"2021-03-11,100.5\n" * 100_000))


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


def test_each_option_has_its_flag():
    command = click.command()(reading_options(lambda **flags: ReadOptions(**flags)))
    assert {option.name for option in command.params} == {f.name for f in dataclasses.fields(ReadOptions)}
    options = command.main(["--separator", "tab", "--header-rows", "2"], standalone_mode=False)
    assert options == ReadOptions(separator="\t", header_rows=2)
