"""Vendors' exports, against readings recorded independently."""

import json

import numpy as np
import pytest

from hestonrv.errors import DataError
from hestonrv.reading import ReadOptions, read_prices, read_tickers

AMBIGUOUS = "dukascopy_ticks_bidask.csv"  # one day, 04.09.2023


def test_every_layout_gives_its_recorded_reading(shared):
    folder = shared / "data/layouts"
    for name, recorded in json.loads((folder / "expected.json").read_text(encoding="utf-8")).items():
        order = "dmy" if name == AMBIGUOUS else None
        series = read_prices(folder / name, ReadOptions(date_order=order))
        if series.kind == "quotes":  # the bid is what was recorded
            bid, ask = (
                read_prices(folder / name, ReadOptions(date_order=order, price_column=side))
                for side in series.price_column.split(",")
            )
            np.testing.assert_array_equal(series.price, (bid.price + ask.price) / 2)
            series = bid
        assert series.describe() == {key: recorded[key] for key in series.describe()}, name


def test_the_one_ambiguous_layout_names_its_flag(shared):
    with pytest.raises(DataError, match="--date-order"):
        read_prices(shared / "data/layouts" / AMBIGUOUS)


def test_ready_realized_series(shared):
    oxford = shared / "data/daily/oxfordman_spx_2000_2019_datefixed.csv"
    assert read_prices(oxford).price_column == "close_price"
    assert 252 * read_prices(oxford, ReadOptions(realized="rv5")).realized.mean() == pytest.approx(
        0.0265, abs=1e-4
    )
    mfgarch = shared / "data/daily/mfgarch_spx_rv_vix_1971_2018.csv"
    with pytest.raises(DataError, match=r"no column of prices.*--realized"):
        read_prices(mfgarch)
    assert read_prices(mfgarch, ReadOptions(realized="rv")).realized[-1] == 0.46452745904796494


def test_a_folder_of_monthly_files_has_no_gap(shared):
    series = read_prices(shared / "data/intraday/btcusdt_5min_binance")
    assert len(series.time) == 365 * 288
    assert (np.diff(series.time) == np.timedelta64(5, "m")).all()


@pytest.mark.parametrize(
    ("name", "rows", "last_price"),
    [
        ("daily/spx_2013_2022.xlsx", 2519, 3839.5),
        ("intraday/freqtrade_candles.json.gz", 13_681, 0.00270002),
        ("intraday/AMZN_2012-06-21_34200000_57600000_message_1.csv.gz", 8974 + 2445, 220.51),
    ],
)
def test_a_workbook_json_and_order_book_messages(shared, name, rows, last_price):
    series = read_prices(shared / "data" / name)
    assert (len(series.time), series.price[-1]) == (rows, last_price)


def test_factor_returns_in_percent(shared):
    price = read_prices(shared / "data/daily/french_factors.csv.gz", ReadOptions(returns="Mkt-RF")).price
    assert len(price) == 24_832
    assert 252 * np.mean(np.diff(np.log(price)) ** 2) == pytest.approx(0.0294, abs=2e-4)


def test_crsp_prices_agree_with_crsp_returns(shared):
    path = shared / "data/daily/crsp_many_tickers.csv.gz"
    by_price, by_return = read_tickers(path), read_tickers(path, ReadOptions(returns="RET"))
    assert len(by_price) == 8
    for ticker, series in by_price.items():
        dividends = np.diff(np.log(by_return[ticker].price / series.price))
        assert np.nanmax(np.abs(dividends)) < 0.03, ticker
