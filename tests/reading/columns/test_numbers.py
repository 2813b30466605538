import pytest

from hestonrv.errors import DataError


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1\u202f234,5", 1234.5),
        ("1'234.50", 1234.5),
        ("1,23,456.5", 123456.5),
        ("$1,234.50", 1234.5),
        ("12,50 €", 12.5),
        ("R$ 12,50", 12.5),
        ("１２．５", 12.5),
        ("1,25E+01", 12.5),
        ("0,123", 0.123),
        ("1.234", 1.234),
    ],
)
def test_forms_of_a_number(read, cell, value):
    assert read(f"date;close\n2021-03-15;{cell}").price.tolist() == [value]


def test_a_comma_that_could_be_either_is_not_guessed(read):
    text = 'date,close,change\n2021-03-15,"71,500",{}\n2021-03-16,"71,900",{}'
    with pytest.raises(DataError, match="--decimal"):
        read(text.format("", ""))
    assert read(text.format("", ""), decimal="comma").price[0] == 71.5
    assert read(text.format("0.1%", "0.56%")).price[0] == 71500


def test_a_change_of_decimal_mark_far_down_is_refused(read, small_blocks):
    rows = [f"{1_600_000_000 + i};{'101,5' if i < 500 else '101.5'}" for i in range(600)]
    with pytest.raises(
        DataError, match=r"100 lines where 'price' is not a number \(first: line 502, '101.5'"
    ):
        read("\n".join(["time;price", *rows]))
