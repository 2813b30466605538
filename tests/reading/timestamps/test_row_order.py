import numpy as np
import pytest
from reading.stamped import TWO_DAYS, table

from hestonrv.errors import DataError
from hestonrv.reading import read_prices


def test_rows_of_one_time_stay_in_the_order_they_happened(read):
    newest_first = table("2021-03-15 10:02", "2021-03-15 10:01", "2021-03-15 10:01", "2021-03-15 10:00")
    assert read(newest_first).price.tolist() == [100.3, 100.2, 100.1, 100.0]
    assert read(newest_first, order="ascending").price.tolist() == [100.3, 100.1, 100.2, 100.0]


@pytest.mark.parametrize("step", [1, -1])
def test_a_twelve_hour_clock_without_am_or_pm_is_refused(read, step):
    with pytest.raises(DataError, match="12-hour clock"):
        read(table(*(f"{t:%Y-%m-%d %I:%M}" for t in TWO_DAYS[::step])))


def sessions(hours):
    """Twenty sessions of these hours from midnight, and a random walk along them."""
    midnights = np.arange("2021-03-01", "2021-03-21", dtype="M8[D]").astype("M8[us]")
    times = (midnights[:, None] + np.array(hours, "m8[h]")).ravel()
    return times, 100 + np.random.default_rng(0).normal(0, 0.1, len(times)).cumsum()


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("hours", [[-3, -2, 9, 10, 11, 14], range(-6, 17)], ids=["with a pause", "all night"])
def test_evenings_under_the_next_date_are_moved_back(hours, step):
    times, prices = sessions(hours)
    stamps = times + np.timedelta64(1, "D") * np.tile(np.array(hours) < 0, 20)
    series = read_prices((stamps[::step], prices[::step]))
    np.testing.assert_array_equal(series.time, times)
    np.testing.assert_array_equal(series.price, prices)
    assert "moved back a day" in series.notes[0]


def test_evenings_that_are_only_listed_first_stay_on_their_date():
    times, prices = sessions([*range(9, 15), 21, 22])
    rows = np.roll(np.arange(len(times)).reshape(20, -1), 2, axis=1).ravel()
    prices = prices + np.arange(len(prices))  # so that each day is at its own level
    series = read_prices((times[rows], prices[rows]))
    np.testing.assert_array_equal(series.time, times)
    np.testing.assert_array_equal(series.price, prices)


def test_times_sorted_as_text_are_no_evenings(read):
    stamps = sorted(f"{time:%Y-%m-%d} {time.hour}:{time:%M}" for time in TWO_DAYS)
    assert read(table(*stamps)).time.tolist() == TWO_DAYS
