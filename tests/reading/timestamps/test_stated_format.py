from datetime import datetime, timedelta, timezone

import pytest
from reading.stamped import TWO_DAYS, table

from hestonrv.errors import DataError

INSTANTS = [
    datetime(2021, 3, 4, 0, 5, 6, 70_000),
    datetime(2021, 11, 25, 12),
    datetime(2021, 12, 5, 21, 45, 1, 5),
]


@pytest.mark.parametrize(
    "form",
    [
        "%Y%m%d%H",
        "%Y-%m-%d %I %p",
        "%I%p %d %B %Y",
        "%Y-%m-%d %H",
        "%z %Y-%m-%d %H:%M",
        "%a %b %d %H:%M:%S %z %Y",
        "%Y-%m-%dT%H:%M:%S.%f%z",
        "%d/%m/%Y %H:%M:%S:%f",
        "%Y-%m",
        "%Y week %W day %w",
        "%G-W%V-%u %Hh",
        "%c",
        "%x %X",
    ],
)
def test_a_format_means_what_it_means_to_strptime(read, form):
    zone = timezone(timedelta(hours=5, minutes=30))
    stamps = [instant.replace(tzinfo=zone).strftime(form) for instant in INSTANTS]
    series = read(table(*stamps), date_format=form)
    found = [series.take(slice(i, None)).describe()["first_time"] for i in range(3)]
    assert found == [datetime.strptime(stamp, form).isoformat() for stamp in stamps]


@pytest.mark.parametrize(
    ("stamp", "form", "expected"),
    [
        ("4 MARCH  2021", "%d %B %Y", "2021-03-04T00:00:00"),
        ("2021-03-04 09:30:00:5", "%Y-%m-%d %H:%M:%S:%f", "2021-03-04T09:30:00.500000"),
        ("2021-03-04 09:30:00.123456789", "%Y-%m-%d %H:%M:%S.%f", "2021-03-04T09:30:00.123456"),
        ("2021-03-04 09:30:00", "%F %T", "2021-03-04T09:30:00"),
        ("Thu Mar 04 09:30:00 EST 2021", "%a %b %d %H:%M:%S %Z %Y", "2021-03-04T09:30:00-05:00"),
        ("01/02/62", "%m/%d/%y", "1962-01-02T00:00:00"),
        ("69010209", "%y%m%d%H", "1969-01-02T09:00:00"),
        ("02/29/00", "%m/%d/%y", "2000-02-29T00:00:00"),
    ],
)
def test_loose_stamps_zones_and_centuries(read, stamp, form, expected):
    assert read(table(stamp), date_format=form).describe()["first_time"] == expected


@pytest.mark.parametrize(
    ("form", "message"),
    [("%Y-%m-%Q", "cannot be used"), ("%m-%d", "has no year"), ("%d.%m.%Y", "without a readable time")],
)
def test_a_format_that_does_not_serve_is_named(read, form, message):
    with pytest.raises(DataError, match=message):
        read(table("2021-03-04"), date_format=form)


@pytest.mark.parametrize("clock", ["%H:%M", "%H%M", "%I:%M %p"])
def test_a_format_may_be_that_of_the_date_alone(read, clock):
    text = table(*(time.strftime(f"%d%m%y,{clock}") for time in TWO_DAYS), header="date,time,price")
    assert read(text, date_format="%d%m%y").time.tolist() == TWO_DAYS
