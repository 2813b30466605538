import io
import json

import numpy as np
import pandas as pd
import pytest
from reading.hourly import PRICES, TIMES, assert_whole, csv

from hestonrv.errors import DataError
from hestonrv.reading import read_tickers

MS = TIMES.astype("M8[ms]").astype(int).tolist()
SECONDS = [ms // 1000 for ms in MS]
ISO = [f"{time}Z" for time in TIMES.astype("M8[s]")]
CLOSES = PRICES.tolist()
OPENS = [100.0, *CLOSES[:-1]]
BARS = [(o, max(o, c) + 0.5, min(o, c) - 0.5, c) for o, c in zip(OPENS, CLOSES, strict=True)]
FRAME = pd.DataFrame({"Open": OPENS, "Close": PRICES}, TIMES)


def each(row, times=MS):
    return [row(time, *bar) for time, bar in zip(times, BARS, strict=True)]


ARRAYS = each(lambda t, *bar: [t, *bar, 7])
RECORDS = each(lambda t, o, h, low, c: {"t": t, "o": o, "h": h, "l": low, "c": c, "v": 7}, ISO)
YAHOO = {
    "meta": {
        "symbol": "AAA",
        "regularMarketTime": 5,
        "validRanges": ["1d", "5d"],
        "tradingPeriods": [[{"start": 1}]],
    },
    "timestamp": SECONDS,
    "events": {"splits": {str(SECONDS[5]): {"date": SECONDS[5], "numerator": 2, "denominator": 1}}},
    "indicators": {"quote": [{"open": OPENS, "close": CLOSES}], "adjclose": [{"adjclose": CLOSES}]},
}
SHAPES = {
    "arrays": ARRAYS,
    "arrays of text": each(lambda t, *bar: [t, *map(str, bar), "7.5", t + 3_599_999, "750", 3, "0"]),
    "low and high first": each(lambda t, o, h, low, c: [t, low, h, o, c, 7], SECONDS)[::-1],
    "arrays under a header": [["time", "open", "high", "low", "close", "volume"], *ARRAYS],
    "arrays under a pair": {"error": [], "result": {"XXBTZUSD": ARRAYS, "last": 5}},
    "arrays beside a time": {"retCode": 0, "result": {"symbol": "BTC", "list": ARRAYS[::-1]}, "time": 5},
    "pages of arrays": [ARRAYS[:50], ARRAYS[50:]],
    "pages of records": [{"results": RECORDS[:50], "next": "a"}, {"results": RECORDS[50:]}],
    "records": RECORDS,
    "records with details": [{**row, "fees": [{"cost": 1}], "flags": [1, 2], "ok": True} for row in RECORDS],
    "nested records": {
        "candles": each(lambda t, *bar: {"time": t, "mid": dict(zip("ohlc", bar, strict=True))}, ISO)
    },
    "bid and ask": each(lambda t, o, h, low, c: {"time": t, "bid": {"c": c - 1}, "ask": {"c": c + 1}}),
    "lists side by side": {"s": "ok", "t": SECONDS, "o": OPENS, "h": [102] * 96, "l": [99] * 96, "c": CLOSES},
    "prices beside sizes": {
        "prices": each(lambda t, *bar: [t, bar[3]]),
        "market_caps": each(lambda t, *b: [t, b[0]]),
    },
    "names beside arrays": {
        "dataset": {"column_names": ["Date", "Close"], "data": each(lambda t, *b: [t, b[3]], ISO)}
    },
    "records under their times": {
        "Meta Data": {"1. Information": "Intraday", "2. Symbol": "AAA"},
        "Time Series (60min)": dict(each(lambda t, o, h, low, c: (t, {"1. open": o, "4. close": c}), ISO)),
    },
    "yahoo": {"chart": {"result": [YAHOO], "error": None}},
}


@pytest.mark.parametrize("shape", SHAPES)
def test_shapes_that_apis_give(read, shape):
    assert_whole(read(json.dumps(SHAPES[shape])))


@pytest.mark.filterwarnings("ignore:.*epoch")
@pytest.mark.parametrize("dates", ["epoch", "iso"])
@pytest.mark.parametrize("orient", ["columns", "index", "split", "table", "records"])
def test_shapes_that_pandas_gives(read, orient, dates):
    for source in [FRAME.reset_index(names="Date"), FRAME, FRAME["Close"]][: 1 if orient == "records" else 3]:
        assert_whole(read(source.to_json(orient=orient, date_format="iso" if orient == "table" else dates)))


@pytest.mark.parametrize("rows", [ARRAYS, RECORDS], ids=["arrays", "records"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_json_lines(read, small_blocks, rows, encoding):
    assert_whole(read("\r\n".join(map(json.dumps, rows)).encode(encoding)))


@pytest.mark.parametrize("dress", ["// exported today\n{}", "```json\n{}\n```"])
def test_a_comment_or_a_code_fence(read, dress):
    assert_whole(read(dress.format(json.dumps(RECORDS))))


def test_null_is_a_missing_price(read):
    series = read(json.dumps([{"time": t, "close": c} for t, c in zip(ISO, [None, np.nan, 5], strict=False)]))
    np.testing.assert_array_equal(series.price, [np.nan, np.nan, 5])


def test_tables_under_tickers(read):
    text = json.dumps({"bars": {"BBB": RECORDS[:3], "AAA": RECORDS}, "next_page_token": None})
    with pytest.raises(DataError, match=r"'BBB', 'AAA'.*--sheet"):
        read(text)
    assert_whole(read(text, sheet="AAA"))
    assert_whole(read(text, ticker="AAA"))
    assert {name: len(s.time) for name, s in read_tickers(io.StringIO(text)).items()} == {"BBB": 3, "AAA": 96}


def test_pages_of_several_tickers_are_told_apart():
    pages = [{"ticker": "AAA", "results": RECORDS}, {"ticker": "BBB", "results": RECORDS[:9]}]
    found = read_tickers(io.StringIO(json.dumps(pages)))
    assert {name: len(series.time) for name, series in found.items()} == {"AAA": 96, "BBB": 9}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n".join(map(json.dumps, RECORDS))[:-9], "cut short on line 96"),
        (json.dumps(ARRAYS)[:-9], "cut short on line 1"),
        ("[]", "JSON without a table"),
        ("[1.5, 2.5]", "JSON without a table"),
        ("[" * 5000, "nested too deeply"),
    ],
    ids=range(5),
)
def test_what_is_no_table_is_named(read, small_blocks, text, message):
    with pytest.raises(DataError, match=message):
        read(text)


def test_a_title_in_brackets_is_not_json(read):
    assert_whole(read("[2021 prices]\n" + csv()))
