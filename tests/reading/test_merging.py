"""Several files as one series."""

import gzip

import pytest
from reading.hourly import PRICES, TIMES, assert_whole, csv, folder, workbook, zipped

from hestonrv.errors import DataError
from hestonrv.reading import ReadOptions, read_prices
from hestonrv.reading.formats.archives import zstd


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


def sheet(rows=slice(None), scale=1):
    return workbook({"prices": zip(TIMES[rows].tolist(), scale * PRICES[rows], strict=True)})


@pytest.mark.parametrize("prices", ["prices.csv", "prices.txt"])
@pytest.mark.parametrize("in_zip", [False, True])
def test_other_formats_are_passed_over_beside_text_that_holds_prices(tmp_path, read, prices, in_zip):
    spare = {
        "benchmark.xlsx": sheet(scale=2),
        "broken.xlsx": b"PK\3\4",
        "forecast.json": '[{"time": "2021-03-15 00:00", "close": 101}]',
        "old.csv.zst": zstd.compress(csv(scale=3).encode()),
    }
    files = {prices: csv(), **spare}
    series = read(zipped(files)) if in_zip else read_prices(folder(tmp_path, files))
    assert_whole(series)
    assert all(name in series.notes[0] for name in spare)


def test_other_formats_are_read_where_no_text_holds_the_prices(tmp_path):
    files = {"AAA_1.xlsx": sheet(slice(48)), "AAA_2.zst": zstd.compress(csv(slice(48, None)).encode())}
    assert_whole(read_prices(folder(tmp_path, {**files, "notes.txt": "Hourly.", "metadata.json": "{}"})))
    assert_whole(read_prices(folder(tmp_path, {"BBB.csv": csv(scale=2)}), ReadOptions(ticker="AAA")))
