from datetime import datetime, timedelta

import numpy as np
import pytest
from reading.hourly import folder
from reading.stamped import TWO_DAYS, table

from hestonrv.errors import DataError
from hestonrv.reading import ReadOptions, read_prices

DAY = [datetime(2021, 3, 15, 9, 30) + timedelta(seconds=97 * i) for i in range(240)]


def seconds(time):
    return 3600 * time.hour + 60 * time.minute + time.second


FORMS = {
    "seconds": seconds,
    "fractions": lambda time: f"{seconds(time)}.000000001",
    "milliseconds": lambda time: seconds(time) * 10**3,
    "nanoseconds": lambda time: seconds(time) * 10**9,
    "shares of a day": lambda time: f"{seconds(time) / 86_400:.8f}",
    "clock": "{:%H:%M:%S}".format,
    "12-hour clock": "{:%I:%M:%S %p}".format,
    "digits": "{:%H%M%S}".format,
}


@pytest.mark.parametrize("header", ["", "time,price", "timestamp,price"])
@pytest.mark.parametrize("form", FORMS)
def test_the_date_may_be_in_the_name(tmp_path, form, header):
    folder(tmp_path, {"AAA_20210315.csv": table(*map(FORMS[form], DAY), header=header)})
    assert read_prices(tmp_path).time.tolist() == DAY


def test_the_seconds_of_a_morning_are_not_taken_for_serial_days(tmp_path):
    folder(tmp_path, {"2021-03-15.csv": table(*map(seconds, DAY[:30]))})
    assert read_prices(tmp_path).time.tolist() == DAY[:30]


@pytest.mark.parametrize("header", ["", "time,price", "Date,price"])
def test_serial_days_stay_so_beside_a_date_in_the_name(tmp_path, header):
    folder(tmp_path, {"export 2021-04-01.csv": table(44270, 44271, 44274, 44275, header=header)})
    assert read_prices(tmp_path).time[0] == np.datetime64("2021-03-15")


@pytest.mark.parametrize(
    ("form", "options"), [(seconds, {"epoch_unit": "s"}), ("{:%Hh%Mm%S}".format, {"date_format": "%Hh%Mm%S"})]
)
def test_flags_hold_for_a_time_of_day_too(tmp_path, form, options):
    folder(tmp_path, {"2021-03-15.csv": table(*map(form, DAY))})
    assert read_prices(tmp_path, ReadOptions(**options)).time.tolist() == DAY


@pytest.mark.parametrize("name", ["time", "seconds", "ms_of_day"])
@pytest.mark.parametrize("scale", [1, 1000])
def test_a_count_since_midnight_beside_a_date(read, name, scale):
    stamps = [f"{time:%Y%m%d},{scale * seconds(time)}" for time in TWO_DAYS]
    assert read(table(*stamps, header=f"date,{name},price")).time.tolist() == TWO_DAYS


def test_several_days_under_one_date_are_refused(tmp_path):
    folder(tmp_path, {"2021-03-16.csv": table(*map(seconds, TWO_DAYS))})
    with pytest.raises(DataError, match="times of day start over"):
        read_prices(tmp_path)


@pytest.mark.parametrize("name", ["AAA.csv", "AAA_2021-03-15_2021-03-16.csv"])
@pytest.mark.parametrize("form", ["fractions", "clock"])
def test_without_one_date_the_message_asks_for_it(tmp_path, name, form):
    folder(tmp_path, {name: table(*map(FORMS[form], DAY))})
    with pytest.raises(DataError, match=r"date in the file's name.* SPY_2021-03-15\.csv"):
        read_prices(tmp_path)
    assert read_prices((tmp_path / name).rename(tmp_path / "SPY_2021-03-15.csv")).time.tolist() == DAY


@pytest.mark.parametrize(
    "name", ["A_{:%d-%m-%Y}.csv", "{:%m%d%Y}.csv", "A{:%d%b%Y}.csv", "{:%Y/%m/%d}/A.csv"]
)
def test_other_ways_to_put_the_date_in_a_path(tmp_path, name):
    days = [[time - timedelta(days=4) for time in DAY], DAY]  # the 11th alone fits two orders
    for day in days:
        path = tmp_path / name.format(day[0])
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(table(*map(seconds, day)))
    assert read_prices(tmp_path).time.tolist() == days[0] + days[1]
