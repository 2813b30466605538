import numpy as np
import pytest
from reading.daily import IDS, PRICE, SIZE, N, csv
from reading.hourly import folder

from hestonrv.reading import read_prices

KIND = SIZE % 5 + 1
SECONDS = [f"{34_200 + 70 * i}.017459617" for i in range(N)]
UNITS = np.rint(PRICE * 10_000).astype(int)


@pytest.mark.parametrize("header", ["", "Time,Type,OrderId,Size,Price,Direction"])
def test_only_trades_are_read_and_in_dollars(tmp_path, header):
    files = {
        f"AAA_2021-03-{day}_34200000_57600000_{kind}_1.csv": text
        for day in (15, 16)
        for kind, text in {
            "message": csv(header, SECONDS, KIND, IDS, SIZE, UNITS, 1 - SIZE % 2 * 2),
            "orderbook": csv("", UNITS + 100, SIZE, UNITS - 100, SIZE),
        }.items()
    }
    series = read_prices(folder(tmp_path, files))
    np.testing.assert_array_equal(series.price, np.tile(PRICE[KIND >= 4], 2))
    assert series.kind == "trades"
    assert str(series.time[-1]).startswith("2021-03-16T15:")


def test_messages_that_went_through_a_spreadsheet(tmp_path):
    seconds = [cell.replace(".", ",").join('""') for cell in SECONDS]
    text = csv("", seconds, KIND + 0.0, IDS, SIZE, UNITS + 0.0, np.where(SIZE % 2, "(1)", "1.0"))
    series = read_prices(folder(tmp_path, {"AAA_2021-03-15.csv": text}))
    np.testing.assert_array_equal(series.price, PRICE[KIND >= 4])
