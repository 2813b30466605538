"""read_tickers, and the period."""

import io
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from reading.daily import DAYS, HIGH, IDS, LOW, OPEN, OTHER, PRICE, RETURNS, SIZE, VARIANCE, N, csv, long_file
from reading.hourly import folder

from hestonrv.errors import DataError
from hestonrv.reading import ReadOptions, read_prices, read_tickers


def each(text, **options):
    return read_tickers(io.StringIO(text), ReadOptions(**options))


def assert_prices(found, **expected):
    assert list(found) == list(expected)
    for ticker, prices in expected.items():
        np.testing.assert_allclose(found[ticker].price, prices)
        assert found[ticker].name == ticker


@pytest.mark.parametrize(
    "text",
    [
        long_file("date,symbol,close"),
        long_file("date,symbol,close") + "date,symbol,close\nSource: a vendor,,\n",
        "".join(sorted(long_file("").splitlines(keepends=True))),
        csv("Date,AAA,BBB", DAYS, PRICE, OTHER),
        csv(",Date,AAA,BBB,Remark", IDS, DAYS, PRICE, OTHER, "none today"),
        csv("Date,AAA.Open,AAA.Close,BBB.Close,BBB.Volume", DAYS, OPEN, PRICE, OTHER, SIZE),
        csv("Price,Close,Close,Open,Open\nTicker,AAA,BBB,AAA,BBB\nDate,,,,", DAYS, PRICE, OTHER, OPEN, OTHER),
        csv("AAA,,,BBB,\nDate,PX_LAST,,Date,PX_LAST", DAYS, PRICE, "", DAYS + np.timedelta64(7, "D"), OTHER),
    ],
    ids=range(8),
)
def test_each_ticker_is_read_as_it_would_be_alone(read, small_blocks, text):
    found = each(text)
    assert_prices(found, AAA=PRICE, BBB=OTHER)
    for ticker, series in found.items():
        assert series.describe() == read(text, ticker=ticker).describe()


def test_a_table_side_by_side_may_end_early():
    ended = [np.where(np.arange(N) < 100, column.astype(str), "") for column in (DAYS, PRICE)]
    found = each(csv("AAA,,,BBB,\nDate,PX_LAST,,Date,PX_LAST", *ended, "", DAYS, OTHER))
    assert_prices(found, AAA=PRICE[:100], BBB=OTHER)


@pytest.mark.parametrize(
    "text",
    [
        long_file("date,symbol,close") + csv("", DAYS, "CCC", "1x5"),
        csv("Date,AAA,CCC,BBB", DAYS, PRICE, "", OTHER),
        csv("Date,Close AAA,Close CCC,Close BBB,Volume CCC", DAYS, PRICE, "", OTHER, 0),
        csv("Date,AAA,CCC,BBB", DAYS, PRICE, RETURNS, OTHER),
    ],
    ids=range(4),
)
def test_one_tickers_failure_is_a_value(text):
    found = each(text)
    assert isinstance(found.pop("CCC"), DataError)
    assert_prices(found, AAA=PRICE, BBB=OTHER)
    assert not found["AAA"].notes


def test_a_ticker_that_the_sample_misses_is_read(small_blocks):
    late = np.where(np.arange(N) < 250, np.nan, OTHER)
    for header in ("Date,AAA,BBB", "Date,Close AAA,Close BBB"):
        assert_prices(each(csv(header, DAYS, PRICE, late)), AAA=PRICE, BBB=late)


def test_a_folder_has_a_file_or_several_a_ticker(tmp_path):
    lines = csv("", DAYS, PRICE).splitlines(keepends=True)
    files = {
        "AAA_2020.csv": "".join(lines[:200]),
        "AAA_2021.csv": "".join(lines[200:]),
        "BBB.csv": csv("Ημέρα,Άνοιγμα,Υψηλό,Χαμηλό,Κλείσιμο", DAYS, OPEN, HIGH, LOW, PRICE),
        "CCC.csv": "",
        "DDD.csv.gz": b"\x1f\x8b\x08",
        "notes.txt": "Fetched on a Monday.",
    }
    found = read_tickers(folder(tmp_path, files))
    assert "is empty" in str(found.pop("CCC"))
    assert "damaged" in str(found.pop("DDD"))
    assert_prices(found, AAA=PRICE, BBB=PRICE)


@pytest.mark.parametrize(
    ("text", "column"),
    [
        (csv("date,symbol,rv", DAYS, "AAA", VARIANCE) + csv("", DAYS, "BBB", 2 * VARIANCE), "rv"),
        (csv("date,rv_AAA,rv_BBB", DAYS, VARIANCE, 2 * VARIANCE), "rv"),
        (csv("date,AAA,BBB", DAYS, VARIANCE, 2 * VARIANCE), "all"),
    ],
    ids=range(3),
)
def test_each_tickers_realized_variance(text, column):
    found = each(text, realized=column)
    np.testing.assert_array_equal([found["AAA"].realized, found["BBB"].realized], [VARIANCE, 2 * VARIANCE])


def test_each_tickers_returns(read):
    text, index = csv("date,AAA,BBB", DAYS, RETURNS, -RETURNS), 100 * np.cumprod(1 + RETURNS)
    assert_prices(each(text, returns="all"), AAA=index, BBB=100 * np.cumprod(1 - RETURNS))
    np.testing.assert_allclose(read(text, returns="all", ticker="AAA").price, index)
    with pytest.raises(DataError, match="--each-ticker"):
        read(text, returns="all")


def test_what_is_wrong_with_a_whole_table_is_raised():
    with pytest.raises(DataError, match="--date-order"):
        each("date,AAA,BBB\n01/02/2021,5.1,6.1\n01/03/2021,5.2,6.2")
    with pytest.raises(DataError, match="--realized"):
        each(csv("date,symbol,rv", DAYS, "AAA", VARIANCE))


@pytest.mark.parametrize(
    ("start", "end", "first", "last"),
    [
        ("2020-02-03", "2020-02-05", "2020-02-03", "2020-02-05"),
        ("2020-02", "2020-03", "2020-02-03", "2020-03-31"),
        (None, 2020, "2020-01-02", "2020-12-31"),
        (pd.Timestamp("2021-01-04"), None, "2021-01-04", str(DAYS[-1])),
        ("20200203", datetime(2020, 2, 3).date(), "2020-02-03", "2020-02-03"),
    ],
)
def test_the_period_includes_both_ends(read, start, end, first, last):
    series = read(csv("date,close", DAYS, PRICE), start=start, end=end)
    np.testing.assert_array_equal(
        series.price, PRICE[(np.datetime64(first) <= DAYS) & (np.datetime64(last) >= DAYS)]
    )


def test_the_period_may_end_at_a_time_of_day(read):
    text = "time,close\n" + "".join(f"2021-03-15 09:{at},10\n" for at in ("29:59", "30:00", "31:59", "32:00"))
    series = read(text, start="2021-03-15 09:30", end="2021-03-15T09:31")
    assert [f"{time:%M:%S}" for time in series.time.tolist()] == ["30:00", "31:59"]


def test_the_period_is_on_the_files_own_clock(read):
    stamps = [
        "2021-03-14 23:30-04:00",
        "2021-03-15 00:00-04:00",
        "2021-03-15 23:30-04:00",
        "2021-03-16 00:00-04:00",
    ]
    text = "\n".join(["time,close", *(f"{stamp},{i + 10}" for i, stamp in enumerate(stamps))])
    assert read(text, start="2021-03-15", end="2021-03-15").price.tolist() == [11, 12]


def test_an_empty_period_names_the_days_that_there_are(tmp_path):
    lines = csv("", DAYS, PRICE).splitlines(keepends=True)
    folder(tmp_path, {"a.csv": "".join(lines[:200]), "b.csv": "".join(lines[200:])})
    with pytest.raises(
        DataError, match=f"--from 2022 leaves no rows. They run from 2020-01-02 to {DAYS[-1]}"
    ):
        read_prices(tmp_path, ReadOptions(start="2022"))
    assert read_prices(tmp_path, ReadOptions(start=str(DAYS[-1]))).price.tolist() == [PRICE[-1]]
