"""Columns of exchanges and of contracts."""

import numpy as np
import pytest
from reading.daily import DAYS, MILLIS, PRICE, RETURNS, SIZE, N, csv

QUARTER = np.arange(N) // 60


@pytest.mark.parametrize(
    ("name", "values"), [("contract_month", 202003 + 100 * QUARTER), ("Expiry Date", DAYS[60 * QUARTER + 59])]
)
def test_a_column_of_contracts_marks_the_rolls(read, name, values):
    series = read(csv(f"date,{name},close", DAYS, values, PRICE))
    np.testing.assert_array_equal(series.symbol, QUARTER)
    np.testing.assert_array_equal(series.time, DAYS)


@pytest.mark.parametrize("values", [N - np.arange(N), QUARTER % 2, 2030], ids=["days left", "back", "one"])
def test_other_maturities_mark_nothing(read, values):
    assert read(csv("date,maturity,close", DAYS, values, PRICE)).symbol is None


def test_a_market_may_be_a_venue_or_a_return(read):
    assert len(read(csv("time,price,mkt", MILLIS, PRICE, np.array(["N", "P"])[SIZE % 2])).venues) == 2
    assert read(csv("date,price,mkt", DAYS, PRICE, RETURNS)).venue is None
