"""Which column is the price, and when to stop and ask."""

import numpy as np
import pytest

from hestonrv.errors import DataError

N = 300
DAYS = np.busday_offset("2020-01-02", np.arange(N))
RNG = np.random.default_rng(1)
PRICE, OTHER = (np.round(level * np.exp(np.cumsum(RNG.normal(0, 0.01, N))), 2) for level in (100, 40))
OPEN = np.round(np.r_[100, PRICE[:-1]] + RNG.normal(0, 0.1, N), 2)
HIGH, LOW = np.maximum(OPEN, PRICE) + 0.25, np.minimum(OPEN, PRICE) - 0.25
SIZE = RNG.integers(1, 5000, N)
RETURNS = RNG.normal(0, 0.01, N)
VARIANCE = 1e-4 * np.exp(RNG.normal(0, 0.6, N))
MILLIS = 1_600_000_000_000 + np.cumsum(RNG.integers(0, 900, N))
IDS = np.arange(N) + 7_000_000


def csv(header, *columns):
    rows = zip(*(np.broadcast_to(column, N) for column in columns), strict=True)
    return "".join([header + "\n" * bool(header), *(",".join(map(str, row)) + "\n" for row in rows)])


def long_file(header):
    return csv(header, DAYS, "AAA", PRICE) + csv("", DAYS, "BBB", OTHER)


@pytest.mark.parametrize(
    ("column", "text"),
    [
        ("SP500", csv("observation_date,SP500", DAYS, PRICE)),
        ("SPY.Close", csv('"","SPY.Open","SPY.Close","SPY.Adjusted"', DAYS, OPEN, PRICE, PRICE * 0.9)),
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


def test_a_blank_side_is_unchanged_and_a_zero_side_is_no_quote(read):
    series = read("time,bid,ask\n1600000000,10,12\n1600000001,,14\n1600000002,0,14")
    assert series.price.tolist() == [11, 12, 0]


def test_the_adjusted_close_is_taken_only_across_a_split(read):
    header, before = "Date,Open,Close,Adj Close", np.arange(N) < 200
    dividend = read(csv(header, DAYS, OPEN, PRICE, PRICE * np.where(before, 0.99, 1)))
    split = read(csv(header, DAYS, OPEN * (1 + before), PRICE * (1 + before), PRICE))
    assert (dividend.price_column, split.price_column) == ("Close", "Adj Close")
    np.testing.assert_allclose(np.c_[split.open, split.price], np.c_[OPEN, PRICE])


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
