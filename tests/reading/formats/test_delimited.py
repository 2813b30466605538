"""Separators, headers and damaged lines."""

import numpy as np
import pytest

from hestonrv.errors import DataError

ROWS = [f"2021-03-{day:02},{100 + day}.5,{day}00" for day in range(1, 29)]
PRICES = [100.5 + day for day in range(1, 29)]


def lines(*rows):
    return "\n".join(["date,close,volume", *rows]) + "\n"


@pytest.mark.parametrize("mark", ["", ".", "NA", "#N/A N/A", "null", "-", "NaN", "inf"])
def test_a_missing_price_keeps_its_row_and_is_counted(read, mark):
    series = read(lines(f"2021-02-28,{mark},", *ROWS))
    np.testing.assert_array_equal(series.price, [np.nan, *PRICES])
    assert series.notes == ("the input: 1 line without a value in 'close' (line 2)",)
    assert series.describe()["first_price"] == PRICES[0]


@pytest.mark.parametrize(
    ("line", "note"),
    [
        ("# a comment", "1 line of text, not data (line 12)"),
        ("date,close,volume", "1 line of text, not data (line 12)"),
        ("Total,3000.5,40000", "1 line without a readable time (line 12)"),
        ("2021-03-10,1,110.5,100", "1 line with too many or too few fields (line 12)"),
        ("2021-03-10,11", "1 line with too many or too few fields (line 12)"),
        ('2021-03-10,"110.5,100', "1 line with too many or too few fields (line 12)"),
    ],
)
def test_a_stray_line_is_left_out_and_counted(read, line, note):
    series = read(lines(*ROWS[:10], line, *ROWS[10:]))
    assert series.price.tolist() == PRICES
    assert series.notes == (f"the input: {note}",)


def test_a_spoilt_first_row_is_counted_not_taken_for_a_header(read):
    series = read(lines("2021-02-2?,100.5,100", *ROWS))
    assert series.notes == ("the input: 1 line without a readable time (line 2)",)


def test_a_garbled_price_is_reported_with_its_line(read):
    series = read(lines(*ROWS, "2021-03-29,12x.5,100"))
    assert np.isnan(series.price[-1])
    assert "line 30, '12x.5'" in series.notes[0]


def test_line_numbers_hold_across_blocks(read, small_blocks):
    rows = [f"{1_600_000_000 + i},{'' if i == 777 else 5.5}" for i in range(1000)]
    series = read("\r\n".join(["Title", "", "time,price", *rows]).encode("utf-16"))
    assert len(series.time) == 1000
    assert "(line 781)" in series.notes[0]


def test_a_second_table_with_another_separator_is_refused(read):
    with pytest.raises(DataError, match="140 lines of text, not data"):
        read(lines(*ROWS * 5, *(row.replace(",", ";") for row in ROWS * 5)))


def test_thousands_commas_without_quotes_are_refused(read):
    with pytest.raises(DataError, match="header has 3 fields but the rows have 4"):
        read(lines(*(row.replace(",1", ",1,2", 1) for row in ROWS)))


def test_a_second_header_in_another_order_is_refused(read):
    with pytest.raises(DataError, match="line 30 orders the columns differently"):
        read(lines(*ROWS, "date,volume,close", "2021-03-29,900,129.5"))


@pytest.mark.parametrize(
    "text",
    [
        "Date        Open   Adj Close\n2021-03-15  9.5    10.5\n2021-03-16  10.25  11.5",
        "            Open  Adj Close\n2021-03-15  9.5    10.5\n2021-03-16  10.25  11.5",
        "# time close\n2021-03-15 09:30 10.5\n2021-03-15 09:35 11.5",
        '"when" "close"\n"1" "2021-03-15 09:30:00" 10.5\n"2" "2021-03-15 09:35:00" 11.5',
        "sep=;\ndate;close;\n;USD;\n2021-03-15;10,5;\n2021-03-16;11,5;\n;;",
        "date,close,remark\n2021-03-15,10.5\n2021-03-16,11.5",
        "date,close\n2021-03-15,10.5,\n2021-03-16,11.5,",
        'date,close,remark\n2021-03-15,10.5,a 5" screen\n2021-03-16,11.5,"one, two"',
        "Daily report,\n,\n2021-03-15,10.5\n2021-03-16,11.5",
        "Date,Close\n2021-03-15,09:30:00,10.5\n2021-03-15,09:35:00,11.5",
        "Date,Close\n20210315,093000,10.5\n20210315,093500,11.5",
        "Symbol,Timestamp,Close,Volume\nSPY,2021-03-15,09:30,10.5,7\nSPY,2021-03-15,09:35,11.5,9",
        "Open,Close\n2021-03-15 09:30,9.5,10.5\n2021-03-15 09:35,12.5,11.5",
        "Open,Close\n20210315,9.5,10.5\n20210316,12.5,11.5",
        "Prices\n2021-03-15,10.5\n2021-03-16,11.5",
    ],
)
def test_shapes(read, text):
    assert read(text).price.tolist() == [10.5, 11.5]


def test_flags_override_the_shape(read):
    assert read("d~p\n2021-03-15~10.5", separator="~").price.tolist() == [10.5]
    assert read(lines(*ROWS), header_rows=3).price.tolist() == PRICES[2:]
    assert read("Ημέρα,Τιμή\n2021-03-15,10.5".encode("cp1253"), encoding="cp1253").price_column == "Τιμή"


@pytest.mark.parametrize(
    "options",
    [{"encoding": "klingon"}, {"separator": "ab"}, {"decimal": ";"}, {"header_rows": -1}, {"order": "up"}],
)
def test_a_bad_option_is_named(read, options):
    with pytest.raises(DataError, match="--" + next(iter(options)).replace("_", "-")):
        read(lines(*ROWS), **options)
