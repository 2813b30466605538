"""Tickers in a column, in the header and in the names of files."""

import io

import numpy as np
import pandas as pd
import pytest
from reading.daily import DAYS, LOW, MILLIS, OPEN, OTHER, PRICE, SIZE, N, csv
from reading.hourly import folder

from hestonrv.errors import DataError
from hestonrv.reading import ReadOptions, read_prices, read_tickers
from hestonrv.reading.columns.tickers import tickers_of_files


def test_tables_side_by_side_keep_their_own_dates(read):
    text = csv(
        "BBB,,,AAA,\nDate,PX_LAST,,Date,PX_LAST", DAYS - np.timedelta64(700, "D"), OTHER, "", DAYS, PRICE
    )
    np.testing.assert_array_equal(read(text, ticker="AAA").time, DAYS)


def test_ticks_of_two_tickers_are_noticed_without_a_known_column(read):
    text = csv("time,what,price", MILLIS, "x", PRICE) + csv("", MILLIS + 1, "y", OTHER)
    with pytest.raises(DataError, match="as if there were several tickers"):
        read(text)


def test_a_second_ticker_far_down_is_noticed(read, small_blocks):
    text = csv("date,symbol,close", DAYS, np.where(np.arange(N) < N - 2, "FB", "META"), PRICE)
    with pytest.raises(DataError, match="several tickers"):
        read(text)
    assert len(read(text, ticker_column="none").price) == N
    with pytest.raises(DataError, match="only of 'FB', 'META'"):
        read(text, ticker="MSFT")


def two_rows(*tickers):
    fields = ("Close", "Low", "Open")
    top = ",".join(field for field in fields for _ in tickers)
    return f"Price,{top}\nTicker,{','.join(tickers * 3)}\nDate,,,,,,"


@pytest.mark.parametrize("ticker", ["LOW", "OPEN"])
@pytest.mark.parametrize(
    "header",
    [
        two_rows("BBB", "T?"),
        two_rows("HIGH", "T?"),
        "Date,BBB.Close,T?.Close,BBB.Low,T?.Low,BBB.Open,T?.Open",
        "DATE,CLOSE_BBB,CLOSE_T?,LOW_BBB,LOW_T?,OPEN_BBB,OPEN_T?",
    ],
    ids=range(4),
)
def test_a_ticker_may_be_called_like_a_field(read, header, ticker):
    text = csv(header.replace("T?", ticker), DAYS, OTHER, PRICE, OTHER - 1, LOW, OTHER, OPEN)
    with pytest.raises(DataError, match="--ticker"):
        read(text)
    series = read(text, ticker=ticker)
    np.testing.assert_array_equal(np.c_[series.price, series.low, series.open], np.c_[PRICE, LOW, OPEN])


@pytest.mark.parametrize(
    "source",
    [
        io.StringIO(csv("Index,LOW.Open,LOW.Low,LOW.Close,LOW.Volume", DAYS, OPEN, LOW, PRICE, SIZE)),
        io.StringIO(csv("Date,OPEN,LOW", DAYS, OTHER, PRICE)),
        pd.DataFrame({("Close", "LOW"): PRICE, ("Low", "LOW"): LOW}, DAYS),
        pd.DataFrame(
            {("LOW", "Close"): PRICE, ("LOW", "Low"): LOW, ("A", "Close"): OTHER, ("A", "Low"): 1}, DAYS
        ),
    ],
    ids=range(4),
)
def test_more_headers_with_a_ticker_called_low(source):
    np.testing.assert_array_equal(read_prices(source, ReadOptions(ticker="LOW")).price, PRICE)


def test_a_file_called_like_a_field_is_not_that_column(tmp_path):
    files = {
        "LOW.csv": csv("Date,Low,Close", DAYS, LOW, PRICE),
        "BBB.csv": csv("Date,Low,Close", DAYS, 1, OTHER),
    }
    np.testing.assert_array_equal(
        read_prices(folder(tmp_path, files), ReadOptions(ticker="LOW")).price, PRICE
    )


def test_contracts_read_as_one_series_keep_their_symbols(tmp_path):
    contracts = np.array(["ESH", "ESM", "ESU"])[np.arange(N) // 100]
    lines = csv("", DAYS, contracts, PRICE).splitlines(keepends=True)
    files = {"a.csv": "".join(["date,symbol,close\n", *lines[150:]]), "b.csv": "".join(lines[:150])}
    series = read_prices(folder(tmp_path, files), ReadOptions(ticker_column="none"))
    np.testing.assert_array_equal(np.array(series.symbols)[series.symbol], contracts)


@pytest.mark.parametrize(
    ("names", "tickers"),
    [
        (["AAPL.csv.gz", "BRK.B.csv", "0700.HK.CSV", "aapl.us.txt"], ["AAPL", "BRK.B", "0700.HK", "aapl"]),
        (["BTC-5m-2025-01.zip", "2020-01-02_SPY.csv", "2002.csv"], ["BTC-5m", "SPY", "2002"]),
        (["AAA/prices.csv", "BBB/prices.csv"], ["AAA", "BBB"]),
        (["AAA/2020.csv", "AAA/2021.csv", "BBB/2020.csv"], ["AAA", "AAA", "BBB"]),
        (["symbol=AAA/year=2020/a1.parquet", "symbol=BBB/year=2020/f7.parquet"], ["AAA", "BBB"]),
    ],
)
def test_the_ticker_in_a_path(names, tickers):
    assert tickers_of_files(names) == tickers


@pytest.mark.parametrize(
    ("text", "ticker"),
    [
        (csv(two_rows("HIGH", "CLOSE"), DAYS, OTHER, PRICE, OTHER - 1, LOW, OTHER, OPEN), "CLOSE"),
        (csv("Date,AAA,BID,CCC", DAYS, OTHER, PRICE, OTHER), "BID"),
    ],
    ids=["CLOSE", "BID"],
)
def test_a_ticker_may_be_called_like_a_price(text, ticker):
    np.testing.assert_array_equal(read_tickers(io.StringIO(text))[ticker].price, PRICE)
