"""Each flag that a refusal offers is in its message, and following it gives the right prices."""

import io
import re
import shlex

import click
import numpy as np
import pytest
from reading.daily import (
    DAYS,
    HIGH,
    LOW,
    OTHER,
    PRICE,
    RETURNS,
    SIZE,
    VARIANCE,
    N,
    csv,
    long_file,
)

from hestonrv.cli.reading_options import reading_options
from hestonrv.errors import DataError
from hestonrv.reading import ReadOptions, read_prices, read_tickers

INDEX = 100 * np.cumprod(1 + RETURNS)
DOTTED = [f"{day:%Y.%j}d" for day in DAYS.tolist()]
MONTHLY = [f"01/{month:02}/2021" for month in range(1, 5)]
COMMAS = [f'"{value:.3f}"'.replace(".", ",") for value in PRICE]
TWO_TICKERS = long_file("date,symbol,close")
ROLLED = csv("date,symbol,close", DAYS, np.repeat(["H", "M"], N // 2), PRICE)
HALF_DAYS = "date,time,close,half\n2021-03-15,12:55,5.1,PM\n2021-03-15,01:00,5.2,PM\n2021-03-15,01:05,5.3,PM"
REFUSALS = [  # the file, the flags that are refused, those that the message offers, and the prices then
    (csv("date,AAA,BBB", DAYS, PRICE, OTHER), "", "--price-column AAA", PRICE),
    (csv("date,AAA,BBB", DAYS, PRICE, OTHER), "", "--ticker AAA", PRICE),
    (TWO_TICKERS, "", "--ticker BBB", OTHER),
    (ROLLED, "", "--ticker-column none", PRICE),
    (long_file("date,what,close"), "", "--ticker-column what --ticker BBB", OTHER),
    (long_file("date,what,close").lower(), "--ticker ccc", "--ticker-column what --ticker bbb", OTHER),
    (csv("date,close", "2021-03-15", PRICE), "", "--ticker-column none", PRICE),
    (csv("date,close", DAYS, COMMAS), "", "--decimal comma", PRICE),
    (csv("date,close", DAYS, COMMAS), "", "--decimal point", PRICE * 1000),
    (csv("date,Mkt RF", DAYS, RETURNS), "", "--returns 'Mkt RF'", INDEX),
    (csv("date,close", DAYS, RETURNS), "", "--returns close", INDEX),
    (csv("date,close", DAYS, RETURNS), "", "--price-column close", RETURNS),
    (csv("date,growth", DAYS, 1 + RETURNS), "", "--returns growth", INDEX),
    (csv("", DAYS, RETURNS), "", "--returns 1", INDEX),
    (csv("date,my value", DAYS, VARIANCE), "", "--realized 'my value'", VARIANCE),
    (csv("date,rv5", DAYS, VARIANCE), "", "--realized rv5", VARIANCE),
    (csv("date,VIX", DAYS, OTHER), "", "--price-column VIX", OTHER),
    (csv("date,a,b", DAYS, VARIANCE, VARIANCE), "", "--realized b", VARIANCE),
    (csv("date,high,low,close", DAYS, LOW, HIGH, PRICE), "", "--price-column close", PRICE),
    (csv("date,close,close", DAYS, OTHER, PRICE), "--price-column close", "--price-column 2", PRICE),
    (csv("date,close", DOTTED, PRICE), "", "--date-format %Y.%jd", PRICE),
    (csv("date,close", DAYS.astype(int), PRICE), "", "--epoch-unit days", PRICE),
    (csv("n,close", DAYS.astype(int), PRICE), "", "--time-column n --epoch-unit days", PRICE),
    ("\n".join(f"{day},5.{i}" for i, day in enumerate(MONTHLY)), "", "--date-order dmy", [5, 5.1, 5.2, 5.3]),
    (HALF_DAYS, "", "--time-column date,time,half", [5.1, 5.2, 5.3]),
    (csv("date,close", DAYS, PRICE).replace(",", "~"), "", "--separator ~", PRICE),
    ("Title\n" * 500 + csv("date,close", DAYS, PRICE), "", "--header-rows 501", PRICE),
    (
        csv("day,year,close", [f"{d:%d.%m.}" for d in DAYS.tolist()], DAYS.astype("M8[Y]"), PRICE),
        "--time-column day --date-format %d.%m.",
        "--time-column day,year --date-format '%d.%m. %Y'",
        PRICE,
    ),
]


def options(flags):
    command = click.command()(reading_options(lambda **given: ReadOptions(**given)))
    return command.main(shlex.split(flags), standalone_mode=False)


@pytest.mark.parametrize(("text", "refused", "remedy", "right"), REFUSALS, ids=[case[2] for case in REFUSALS])
def test_the_remedy_works(text, refused, remedy, right):
    with pytest.raises(DataError) as error:
        read_prices(io.StringIO(text), options(refused))
    assert set(re.findall(r"--[a-z-]+", remedy)) <= set(re.findall(r"--[a-z-]+", str(error.value)))
    series = read_prices(io.StringIO(text), options(remedy))
    np.testing.assert_allclose(series.price if series.realized is None else series.realized, right)


@pytest.mark.parametrize("text", [TWO_TICKERS, csv("date,AAA,BBB", DAYS, PRICE, OTHER)], ids=["long", "wide"])
def test_each_ticker_works_where_it_is_offered(text):
    with pytest.raises(DataError, match="--each-ticker"):
        read_prices(io.StringIO(text))
    np.testing.assert_array_equal(read_tickers(io.StringIO(text))["BBB"].price, OTHER)


def test_a_file_split_at_its_second_header_is_read():
    first, second = csv("date,close,volume", DAYS, PRICE, SIZE), "date,volume,close\n2021-03-01,900,99.5\n"
    with pytest.raises(DataError, match="Split the file there, and give both parts"):
        read_prices(io.StringIO(first + second))
    assert read_prices([io.StringIO(first), io.StringIO(second)]).price.tolist() == [*PRICE, 99.5]


def test_files_that_are_not_one_series_are_read_by_ticker(tmp_path):
    for ticker, prices in {"AAA": PRICE, "BBB": OTHER}.items():
        (tmp_path / f"{ticker}.csv").write_text(csv("date,close", DAYS, prices))
    with pytest.raises(DataError, match="with --ticker, or give --each-ticker"):
        read_prices(tmp_path)
    for series in (read_prices(tmp_path, options("--ticker BBB")), read_tickers(tmp_path)["BBB"]):
        np.testing.assert_array_equal(series.price, OTHER)
