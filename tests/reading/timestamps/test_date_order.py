import pytest
from reading.stamped import table

from hestonrv.errors import DataError


def test_day_or_month_first_is_not_guessed(read):
    text = table("01/02/2021", "01/03/2021", "01/04/2021")
    with pytest.raises(
        DataError, match=r"--date-order dmy \(2021-02-01\) or --date-order mdy \(2021-01-02\)"
    ):
        read(text)
    assert read(text, date_order="dmy").describe()["last_time"] == "2021-04-01T00:00:00"
    assert read(text, date_order="mdy").describe()["last_time"] == "2021-01-04T00:00:00"


def test_the_order_of_the_rows_can_settle_day_or_month(read):
    series = read(table("01/02/2021", "05/02/2021", "02/03/2021", "04/03/2021"))
    assert series.describe()["last_time"] == "2021-03-04T00:00:00"


def test_the_year_may_come_before_a_month_name(read):
    assert read(table("19-Jan-15", "19-Jan-16", "19-Jan-17")).describe()["last_time"] == "2019-01-17T00:00:00"
    assert read(table("15-Jan-19", "16-Jan-19", "17-Jan-19")).describe()["last_time"] == "2019-01-17T00:00:00"


def test_day_or_month_is_settled_on_all_rows(read, small_blocks):
    stamps = [f"{day:02}/01/2021 10:{minute:02}" for day in range(1, 14) for minute in range(60)]
    assert read(table(*stamps)).describe()["last_time"] == "2021-01-13T10:59:00"


def test_a_wrong_date_order_is_refused_with_its_line(read):
    with pytest.raises(DataError, match=r"8 lines without a readable time \(first: line 14\)"):
        read(table(*(f"{day}/01/2021" for day in range(1, 21))), date_order="mdy")
