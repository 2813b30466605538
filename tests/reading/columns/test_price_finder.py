"""Which column is the price, and when to stop and ask."""

import numpy as np
import pytest
from reading.daily import (
    DAYS,
    HIGH,
    IDS,
    LOW,
    MILLIS,
    OPEN,
    OTHER,
    PRICE,
    RETURNS,
    SIZE,
    VARIANCE,
    N,
    csv,
    long_file,
)

from hestonrv.errors import DataError


@pytest.mark.parametrize(
    ("column", "text"),
    [
        ("SP500", csv("observation_date,SP500", DAYS, PRICE)),
        ("SPY.Close", csv('"","SPY.Open","SPY.Close","SPY.Adjusted"', DAYS, OPEN, PRICE, PRICE * 0.9)),
        ("Price CLOSE", csv("date,Price OPEN,Price CLOSE", DAYS, OPEN, PRICE)),
        ("SPX_Close", csv("date,SPX_Close,VIX_Close", DAYS, PRICE, OTHER)),
        ("close", csv("open,close", DAYS, OPEN, PRICE)),
        ("close", csv('"date","close"', IDS, DAYS, PRICE)),
        ("close", csv(",date,close", np.arange(N), DAYS, PRICE)),
        ("0", csv(",0", DAYS, PRICE)),
        ("600519", csv("Date,600519", DAYS, PRICE)),
        ("c", csv("v,vw,o,c,h,l,t,n", SIZE, OPEN, OPEN, PRICE, HIGH, LOW, MILLIS, SIZE)),
        ("PRC", csv("PERMNO,date,BIDLO,ASKHI,PRC,RET", 10107, DAYS, LOW, HIGH, PRICE, RETURNS)),
        ("Close Price", csv("Date,Prev Close,Last Price,Close Price", DAYS, OPEN, HIGH, PRICE)),
        ("LastPrice", csv("time,ClosePrice,LastPrice", MILLIS, 0, PRICE)),
        ("price", csv("time,bid,ask,price", MILLIS, LOW, HIGH, PRICE)),
        ("PX_LAST", csv("Security,SPX Index\nStart Date,1/2/2020\nPeriod,D\n\nDate,PX_LAST", DAYS, PRICE)),
        ("4. close", csv("date,1. open,4. close,5. volume", DAYS, OPEN, PRICE, SIZE)),
        (1, csv("", IDS, PRICE, SIZE, SIZE * PRICE, MILLIS, "True")),
        (4, csv("", MILLIS, LOW, HIGH, OPEN, PRICE, SIZE)),
        (4, csv("", MILLIS, OPEN, HIGH, LOW, PRICE, (HIGH + LOW) / 2, SIZE, SIZE)),
        (5, csv("", "SPY", DAYS, OPEN, HIGH, LOW, PRICE, SIZE)),
    ],
    ids=lambda value: str(value)[:25],
)
def test_the_price_is_found(read, column, text):
    series = read(text)
    np.testing.assert_array_equal(series.price, PRICE)
    assert series.describe()["price_column"] == column


@pytest.mark.parametrize(
    "text",
    [
        csv("time,Ask,Bid,AskVolume", MILLIS, PRICE + 0.01, PRICE - 0.01, SIZE),
        csv("", "EUR/USD", MILLIS, PRICE - 0.01, PRICE + 0.01),
        csv("time,BidOpen,BidClose,AskOpen,AskClose", MILLIS, OPEN, PRICE - 0.01, OPEN, PRICE + 0.01),
        csv("time,bid_o,bid_h,bid_c,ask_o,ask_h,ask_c", MILLIS, OPEN, HIGH, PRICE - 1, OPEN, HIGH, PRICE + 1),
        csv("time,bid,ask,last", MILLIS, PRICE - 0.01, PRICE + 0.01, np.where(SIZE < 900, "100", "")),
        csv("ts,action,price,bid_px_00,ask_px_00,bid_sz_00", MILLIS, "A", LOW, PRICE - 1, PRICE + 1, SIZE),
        csv("ts,bid1,ask1,bid2,ask2", MILLIS, PRICE - 1, PRICE + 1, PRICE - 2, PRICE + 3),
    ],
    ids=lambda text: text[:30],
)
def test_quotes_give_their_mid(read, text):
    series = read(text)
    np.testing.assert_allclose(series.price, PRICE)
    assert series.kind == "quotes"


@pytest.mark.parametrize(
    ("text", "flag", "options"),
    [
        (csv("Date,AAA,BBB", DAYS, PRICE, OTHER), "--price-column", {"price_column": "aaa"}),
        (csv("Date,AAA,LOW", DAYS, PRICE, OTHER), "--price-column", {"ticker": "AAA"}),
        (
            csv("Date,A,B,D,E", DAYS, PRICE, PRICE + 9, PRICE - 9, PRICE + 1),
            "--price-column",
            {"ticker": "A"},
        ),
        (csv("Date,BBB.Close,AAA.Close", DAYS, OTHER, PRICE), "'AAA.Close'", {"ticker": "AAA"}),
        (csv("Price,Close,Close\nTicker,BBB,AAA\nDate,,", DAYS, OTHER, PRICE), "AAA", {"ticker": "AAA"}),
        (
            csv(",BBB,,AAA,\nDate,Open,Last,Open,Last", DAYS, OTHER, OTHER, OPEN, PRICE),
            "AAA",
            {"ticker": "AAA"},
        ),
        (csv("", MILLIS, PRICE, PRICE - 0.01, PRICE + 0.01), "--price-column", {"price_column": 1}),
        (long_file("date,symbol,close"), "'AAA', 'BBB'.*--ticker", {"ticker": "aaa"}),
        (long_file(""), "--ticker", {"ticker": "AAA"}),
        (long_file("date,what,close"), "--ticker-column", {"ticker_column": "what", "ticker": "AAA"}),
        (csv("date,open,high,low,close", DAYS, OPEN, LOW, PRICE, HIGH), "enclose", {"price_column": "low"}),
    ],
    ids=lambda value: str(value)[:25],
)
def test_an_ambiguous_file_names_the_flag_and_the_flag_works(read, text, flag, options):
    with pytest.raises(DataError, match=flag):
        read(text)
    np.testing.assert_array_equal(read(text, **options).price, PRICE)


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("SPX", RETURNS, "no column of prices.*--returns SPX"),
        ("close", RETURNS, "looks like returns"),
        ("SPX", 1 + RETURNS, "gross returns"),
        ("ret", RETURNS, "no column of prices.*--returns ret"),
        ("value", VARIANCE, "variance or a volatility.*--realized value"),
        ("value", np.sqrt(252 * VARIANCE), "variance or a volatility"),
        ("rv5", VARIANCE, "no column of prices.*--realized"),
        ("VIXCLS", OTHER, "no column of prices.*--realized"),
    ],
)
def test_what_is_not_a_price_is_refused(read, name, values, message):
    text = csv(f"date,{name}", DAYS, values)
    with pytest.raises(DataError, match=message):
        read(text)
    np.testing.assert_array_equal(read(text, price_column=name).price, values)


def test_a_realized_column_is_read_with_or_without_prices(read):
    both = csv("date,rv5,close_price", DAYS, VARIANCE, PRICE)
    assert "--realized" in read(both).notes[0]
    series = read(both, realized="rv5")
    np.testing.assert_array_equal(np.c_[series.realized, series.price], np.c_[VARIANCE, PRICE])
    alone = read(csv("date,rv5", DAYS, VARIANCE), realized="rv5")
    np.testing.assert_array_equal(alone.realized, VARIANCE)
    assert np.isnan(alone.price).all()
    assert alone.describe()["first_price"] is None


def test_an_unknown_column_gets_a_suggestion(read):
    with pytest.raises(DataError, match="Did you mean 'Close'"):
        read(csv("Date,Close", DAYS, PRICE), price_column="Clsoe")


def test_kinds(read):
    assert read(csv("time,price,size", MILLIS, PRICE, SIZE)).kind == "trades"
    assert read(csv("date,price,volume", DAYS, PRICE, SIZE)).kind == "prices"
    assert read(csv("date,high,low,close", DAYS, HIGH, LOW, PRICE)).kind == "bars"


def test_the_top_of_an_order_book(read):
    rows = [f"2021-03-15 09:30:0{i},10{i}.5,10{i}.0,10{i}.9,9{i}.0" for i in range(5)]
    series = read("\n".join(["time,asks[0].price,bids[0].price,asks[1].price,bids[1].price", *rows]))
    assert series.price[0] == 100.25


@pytest.mark.parametrize("order", ["ochl", "ohlc", "lhoc"])
@pytest.mark.parametrize("moving", [0.2, 0.015])
def test_nameless_bars_of_a_thin_market(read, order, moving):
    rng = np.random.default_rng(2)
    close = PRICE + rng.choice([-2, 2], N)  # the bounce hides which end of a bar meets the next
    opening = np.where(rng.random(N) < moving, 2 * PRICE - close, close)
    bar = {"o": opening, "c": close, "h": np.maximum(opening, close), "l": np.minimum(opening, close)}
    np.testing.assert_array_equal(read(csv("", MILLIS, *(bar[part] for part in order), SIZE)).price, close)


def test_a_nameless_close_may_come_before_the_open(read):
    np.testing.assert_array_equal(read(csv("", MILLIS, PRICE, HIGH, LOW, OPEN)).price, PRICE)
