import numpy as np
import pandas as pd
import pytest
from reading.stamped import TWO_DAYS, table

from hestonrv.errors import DataError
from hestonrv.reading import read_prices


@pytest.mark.parametrize(
    ("stamp", "expected"),
    [
        ("2021-03-15T09:30:00.123456789Z", "2021-03-15T09:30:00.123456+00:00"),
        ("2021-03-15 09:30:00+09", "2021-03-15T09:30:00+09:00"),
        ("2021-03-15 09:30:00 UTC", "2021-03-15T09:30:00+00:00"),
        ("2021-03-15 09:30:00 EDT", "2021-03-15T09:30:00-04:00"),
        ("2021-03-15 09:30:00 -0400 EDT", "2021-03-15T09:30:00-04:00"),
        ("20210315 09:30:00 US/Eastern", "2021-03-15T09:30:00-04:00"),
        ("2021-03-15T09:30-04:00[America/New_York]", "2021-03-15T09:30:00-04:00"),
        ("Mon Mar 15 2021 09:30:00 GMT-0400 (Eastern Daylight Time)", "2021-03-15T09:30:00-04:00"),
        ("15.03.2021 09:30:00.500 GMT+0300", "2021-03-15T09:30:00.500000+03:00"),
        ("3/15/2021 12:05 AM", "2021-03-15T00:05:00"),
        ("3/15/21 12:05:00 p.m.", "2021-03-15T12:05:00"),
        ("15MAR2021:09:30:00", "2021-03-15T09:30:00"),
        ("2021.03.15D09:30:00.000000000", "2021-03-15T09:30:00"),
        ("20210315-09:30:00.250", "2021-03-15T09:30:00.250000"),
        ("20210315 093000250", "2021-03-15T09:30:00.250000"),
        ("20210315T093000Z", "2021-03-15T09:30:00+00:00"),
        ("20210315093000", "2021-03-15T09:30:00"),
        ("202103150930", "2021-03-15T09:30:00"),
        ("15.03.2021 09.30.00", "2021-03-15T09:30:00"),
        ("2021-03-15 01-PM", "2021-03-15T13:00:00"),
        ("3/15/2021 12 AM", "2021-03-15T00:00:00"),
        ("15-Mar-2021 9pm", "2021-03-15T21:00:00"),
        ("15 Dec 2021 09", "2021-12-15T09:00:00"),
        ("15.03.2021 9h", "2021-03-15T09:00:00"),
        ("2021-03-15T13Z", "2021-03-15T13:00:00+00:00"),
        ("2021-03-15 13+05:30", "2021-03-15T13:00:00+05:30"),
        ("2021031513", "2021-03-15T13:00:00"),
        ("2021-03-14 24:00", "2021-03-15T00:00:00"),
        ('"Monday, March 15th, 2021"', "2021-03-15T00:00:00"),
        ("15. März 2021", "2021-03-15T00:00:00"),
        ("15 de marzo de 2021", "2021-03-15T00:00:00"),
        ("15 juil. 2021", "2021-07-15T00:00:00"),
        ("2021年3月15日", "2021-03-15T00:00:00"),
        ("2021. 3. 15.", "2021-03-15T00:00:00"),
        ("15-Mar-62", "1962-03-15T00:00:00"),
        ("20210315.0", "2021-03-15T00:00:00"),
        ('"1,615,800,600"', "2021-03-15T09:30:00+00:00"),
        ("1615800600.25", "2021-03-15T09:30:00.250000+00:00"),
        ("1615800600123456789", "2021-03-15T09:30:00.123456+00:00"),
        ("44270.3958333333", "2021-03-15T09:30:00"),
    ],
)
def test_forms_of_a_time(read, stamp, expected):
    assert read(table(stamp)).describe()["first_time"] == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "<DATE>,<TIME>,<CLOSE>\n20210315,0,5.1\n20210315,500,5.2\n20210315,93000,5.3",
            "2021-03-15T09:30:00",
        ),
        ("Date,Time,Close\n03/15/2021,0925,5.1\n03/15/2021,0930,5.2", "2021-03-15T09:30:00"),
        ("Time,Date,Close\n9:30:01 PM,2021-03-15 00:00:00,5.1", "2021-03-15T21:30:01"),
        ("20210315,92500,5.1,10\n20210315,92800,5.1,900\n20210315,93000,5.2,20", "2021-03-15T09:30:00"),
        ("Date,Hour,Close\n2021-03-15,8,5.1\n2021-03-15,9,5.1\n2021-03-15,10,5.2", "2021-03-15T10:00:00"),
        ("Date,Hour,Close\n2021-03-15,1 PM,5.1", "2021-03-15T13:00:00"),
        ("2021-03-15 12-PM,5.1\n2021-03-15 01-PM,5.2", "2021-03-15T13:00:00"),
        ("year,month,day,hour,minute,close\n2021,3,15,9,5,5.1", "2021-03-15T09:05:00"),
        ("date,stamp,close\n2021-03-15,2021-03-15 09:30,5.1", "2021-03-15T09:30:00"),
        ("expiry,date,close\n2021-06-18,2021-03-15,5.1", "2021-03-15T00:00:00"),
        ("ts_recv,ts_event,price\n1615800609000000000,1615800600000000000,5", "2021-03-15T09:30:00+00:00"),
        ("Volume,Close,Date\n1615800600,5.1,2021-03-15", "2021-03-15T00:00:00"),
    ],
)
def test_which_columns_make_the_time(read, text, expected):
    assert read(text).describe()["last_time"] == expected


def test_one_impossible_time_is_counted(read):
    series = read(table(*(f"2021-03-15 10:{minute}" for minute in range(50, 61))))
    assert len(series.time) == 10
    assert "1 line without a readable time (line 12)" in series.notes[0]


def test_offsets_are_kept_row_by_row(read):
    series = read(table("2021-03-12 16:00-05:00", "2021-03-15 09:30-04:00"))
    np.testing.assert_array_equal(series.time, np.array(["2021-03-12T21:00", "2021-03-15T13:30"], "M8[us]"))
    assert (series.clock, series.utc_offset.tolist()) == ("offset", [-18000, -14400])


def test_times_with_and_without_an_offset_are_refused(read):
    with pytest.raises(DataError, match="not on one clock"):
        read(table("2021-03-12 16:00-05:00", "2021-03-15 09:30"))


def test_an_unclear_zone_is_noted(read):
    series = read(table("2021-03-15 09:30 IST"))
    assert series.clock == "naive"
    assert "'IST' is unclear" in series.notes[0]


def test_an_epoch_unit_may_change_midway(read):
    series = read(table(1615800600000, 1615800660000000))
    assert np.diff(series.time) == np.timedelta64(1, "m")


def test_milliseconds_of_the_seventies_are_not_taken_for_seconds(read):
    days = np.arange("1970-01-05", "1975-01-01", 7, dtype="M8[D]")
    np.testing.assert_array_equal(read(table(*days.astype("M8[ms]").astype(int))).time, days)


@pytest.mark.parametrize(
    ("stamps", "message"),
    [
        (["34200.004241176", "34200.025552909"], "--time-column"),  # seconds since midnight
        (["09:30:00", "09:31:00"], "date"),
        ([0, 1, 2], "--epoch-unit"),
        (["1.6158E+12", "1.6158E+12"], "rounded by a spreadsheet"),
    ],
)
def test_times_without_a_date_are_refused(read, stamps, message):
    with pytest.raises(DataError, match=message):
        read(table(*stamps))


@pytest.mark.parametrize(
    ("stamp", "options", "expected"),
    [
        ("18701", {"epoch_unit": "days"}, "2021-03-15T00:00:00"),
        ("60", {"epoch_unit": "s"}, "1970-01-01T00:01:00+00:00"),
        ("2021/074 09h30", {"date_format": "%Y/%j %Hh%M"}, "2021-03-15T09:30:00"),
        ("09:30:00.5 15/03/21", {"date_format": "%H:%M:%S.%f %d/%m/%y"}, "2021-03-15T09:30:00.500000"),
        ("03/04/2021 09:30 +0100", {"date_format": "%d/%m/%Y %H:%M %z"}, "2021-04-03T09:30:00+01:00"),
        ("210304", {"date_format": "%y%m%d"}, "2021-03-04T00:00:00"),
    ],
)
def test_flags_for_rare_forms(read, stamp, options, expected):
    assert read(table(stamp), **options).describe()["first_time"] == expected


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Date,Time,AMPM,Close", "{t:%Y-%m-%d,%I:%M,%p},{p}"),
        ("Date,AMPM,Close", "{t:%Y-%m-%d %I:%M,%p},{p}"),
        ("", "{t:%m/%d/%Y %I:%M:%S %p} {p}"),
        ("Date,Hour,Minute,Close", "{t:%Y-%m-%d},{t.hour},{t.minute},{p}"),
        ("Date,Hour,Minute,Second,AMPM,Close", "{t:%Y-%m-%d,%I,%M,%S,%p},{p}"),
        ("Year,Month,Day,Time,Close", "{t:%Y,%m,%d,%H%M},{p}"),
        ("Date,Time,Close", "{t:%Y-%m-%d} 00:00:00,1899-12-30 {t:%H:%M:%S},{p}"),
        ("Date,Time,Close", "{t:%m/%d/%Y},12/30/1899 {t:%I:%M:%S %p},{p}"),
        ("일자,종가", "{t:%Y-%m-%d} {korean} {t:%I:%M:%S},{p}"),
        ("时间,收盘", "{t:%Y/%m/%d} {chinese}{t:%I:%M},{p}"),
    ],
)
def test_a_time_of_day_in_parts(read, header, form):
    lines = [
        form.format(
            t=t, p=100 + i / 10, korean=("오전", "오후")[t.hour // 12], chinese=("上午", "下午")[t.hour // 12]
        )
        for i, t in enumerate(TWO_DAYS)
    ]
    assert read("\n".join([header, *lines])).time.tolist() == TWO_DAYS


@pytest.mark.parametrize("dateless", [False, True])
def test_a_data_frame_with_a_typed_time_of_day(dateless):
    times = pd.DatetimeIndex(TWO_DAYS)
    clock = times - times.normalize()
    clock = clock + pd.Timestamp("1900-01-01") if dateless else clock
    frame = pd.DataFrame(
        {"date": times.normalize(), "time": clock, "price": np.linspace(100, 101, len(times))}
    )
    assert read_prices(frame).time.tolist() == TWO_DAYS


def test_a_column_named_time_may_hold_epochs_of_the_future(read):
    assert str(read(table(3_000_000_000, 3_000_000_060)).time[0]).startswith("2065-01-24T05:20")
