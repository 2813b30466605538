import numpy as np
import pytest
from reading.daily import DAYS, PRICE, RETURNS, N, csv
from reading.hourly import folder

from hestonrv.errors import DataError
from hestonrv.reading import ReadOptions, read_prices

INDEX = 100 * np.cumprod(1 + RETURNS)


@pytest.mark.parametrize(
    ("name", "values", "units"),
    [
        ("Mkt", RETURNS, "decimal"),
        ("Mkt", 100 * RETURNS, "percent"),
        ("Mkt", 1 + RETURNS, "gross"),
        ("Mkt", [f"{100 * value}%" for value in RETURNS], "percent"),
        ("Mkt", [f"({-value})" if value < 0 else value for value in RETURNS], "decimal"),
        ("Return %", RETURNS, "decimal"),
        ("ret_bps", 10_000 * RETURNS, "basis-points"),
        ("lnret", np.log1p(RETURNS), "log"),
        ("log_return", np.log1p(RETURNS), "log"),
        ("LogRet", 100 * np.log1p(RETURNS), "log-percent"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_units_are_found_and_may_be_stated(read, name, values, units):
    text = csv(f"date,{name}", DAYS, values)
    series = read(text, returns=name)
    np.testing.assert_allclose(series.price, INDEX)
    assert series.from_returns
    assert series.guesses[-1].value.startswith(f"{units} (")
    np.testing.assert_array_equal(read(text, returns=name, return_units=units).price, series.price)


def test_five_minute_returns_in_percent_are_as_small_as_daily_decimals(read):
    text = csv("time,r", 1_600_000_000 + 300 * np.arange(N), 5 * RETURNS)
    np.testing.assert_allclose(read(text, returns="r").price, 100 * np.cumprod(1 + RETURNS / 20))


def test_a_quiet_bond_and_a_wild_coin_are_not_told_apart_by_guessing(read):
    text = csv("date,r", DAYS, 15 * RETURNS)
    with pytest.raises(DataError, match=r"--return-units decimal for .*--return-units percent for"):
        read(text, returns="r")
    np.testing.assert_allclose(
        read(text, returns="r", return_units="percent").price, 100 * np.cumprod(1 + 0.15 * RETURNS)
    )


@pytest.mark.parametrize("code", ["-99.99", "-999", "-66.0", "C", ""])
def test_a_missing_return_leaves_its_day_without_a_price(read, code):
    missing = np.arange(N) % 50 == 7
    series = read(csv("date,RET", DAYS, np.where(missing, code, RETURNS.astype(str))), returns="RET")
    expected = 100 * np.cumprod(1 + np.where(missing, 0, RETURNS))
    np.testing.assert_allclose(series.price, np.where(missing, np.nan, expected))
    assert "6" in series.notes[0]


def test_returns_compound_in_time_order_across_files_and_only_once(tmp_path):
    lines = csv("", DAYS, RETURNS).splitlines(keepends=True)
    folder(tmp_path, {"new.csv": "".join(lines[:150:-1]), "old.csv": "".join(lines[:10] + lines[9:200])})
    price = read_prices(tmp_path, ReadOptions(returns=1)).price
    np.testing.assert_allclose(price[np.isfinite(price)], INDEX)


@pytest.mark.parametrize(
    ("values", "units", "message"),
    [(PRICE, None, "does not look like returns"), (100 * RETURNS, "decimal", "loses over 100%")],
)
def test_what_cannot_be_returns_is_refused(read, values, units, message):
    with pytest.raises(DataError, match=message):
        read(csv("date,x", DAYS, values), returns="x", return_units=units)


@pytest.mark.parametrize(
    "rate",
    [0.01, np.repeat([0.009, 0.01, 0.011], N // 3), np.repeat([4.5, 4.6, 4.4], N // 3), PRICE / 10**4],
    ids=range(4),
)
def test_a_rate_beside_returns_is_not_taken_for_the_price(read, rate):
    with pytest.raises(DataError, match="--returns Mkt-RF"):
        read(csv(",Mkt-RF,RF", DAYS, 100 * RETURNS, rate))


def test_a_small_price_beside_its_own_returns_is_the_price(read):
    np.testing.assert_array_equal(
        read(csv("date,a,b", DAYS, 100 * RETURNS, INDEX / 1000)).price, INDEX / 1000
    )
