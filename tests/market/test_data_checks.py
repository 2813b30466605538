"""Series that are not what they seem are read rightly or named, and each remedy that is offered works."""

import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from market.markets import Market, guess, kinds, market, quiet_fit

from hestonrv import Heston, Sampling, simulate_paths
from hestonrv.cli import main
from hestonrv.errors import DataError
from hestonrv.market import SeriesKindWarning, fit
from hestonrv.market.checks.smoothing import moving_average
from hestonrv.market.checks.volatility_index import volatility_index
from hestonrv.reading import PriceSeries

EQUITY = Heston(5, 0.03, 0.4, rho=-0.6)


def days(model=EQUITY, n=1500, J=78, seed=3, paths=1):
    found = simulate_paths(model, Sampling(1 / 252, J, n, 1 / 252), paths=paths, seed=seed)
    return np.busday_offset("2009-01-05", np.arange(n)), found


def table(**columns):
    n = len(next(iter(columns.values())))
    return pd.DataFrame({"date": np.busday_offset("2009-01-05", np.arange(n)), **columns})


def message(result, kind):
    (found,) = (str(each) for each in result.warnings if type(each).__name__ == kind)
    return found


def command(frame, tmp_path, flags=""):
    frame.to_csv(tmp_path / "data.csv", index=False)
    arguments = ["fit", str(tmp_path / "data.csv"), "--json", *shlex.split(flags)]
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


@pytest.mark.parametrize("zone", ["Europe/Lisbon", "America/Chicago"])
def test_summer_dates_a_day_early_are_moved_back(zone):
    _, path = days()
    right = table(rv=path.y[0] / 252, close=path.price[0])
    summer = np.array([bool(stamp.dst()) for stamp in pd.DatetimeIndex(right.date).tz_localize(zone)])
    early = quiet_fit(right.assign(date=right.date - pd.to_timedelta(summer * 1, "D")), realized="rv")
    assert np.array_equal(early.realized.time, right.date.to_numpy("M8[D]"))
    assert early.kappa == quiet_fit(right, realized="rv").kappa
    assert f"{summer.sum():,} dates" in message(early, "ShiftedDateWarning")


@pytest.mark.parametrize(("step", "way"), [(-1, "early"), (1, "late")])
def test_a_stretch_of_dates_a_day_off_that_follows_no_zone_is_moved_back(step, way):
    right = table(rv=days()[1].y[0] / 252)
    off = pd.to_timedelta(step * (right.index // 500 == 1), "D")
    result = quiet_fit(right.assign(date=right.date + off), realized="rv")
    assert np.array_equal(result.realized.time, right.date.to_numpy("M8[D]"))
    assert f"500 dates were taken to be a day {way}" in message(result, "ShiftedDateWarning")


@pytest.mark.parametrize("week", ["1111001", "1111101", "1111110", "1111111"])
def test_a_market_that_trades_on_weekends_keeps_its_dates(week):
    dates = np.busday_offset("2009-01-05", np.arange(1500), weekmask=week)
    result = quiet_fit(pd.DataFrame({"date": dates, "rv": days()[1].y[0] / 252}), realized="rv")
    assert result.counts["shifted_dates"] == 0


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("RealisedVol", lambda y: np.sqrt(y / 252)),
        ("annualized_vol", np.sqrt),
        ("Ann. variance", lambda y: y),
        ("daily vol (%)", lambda y: 100 * np.sqrt(y / 252)),
        ("realized volatility", lambda y: y / 252),  # a variance, by its size
    ],
)
def test_a_name_states_the_units(name, written):
    y = days()[1].y[0]
    result = quiet_fit(table(**{name: written(y)}), realized=name)
    assert result.theta.estimate == pytest.approx(y.mean())
    assert "SeriesKindWarning" not in kinds(result)


def test_a_quiet_assets_annual_variance_is_doubted_until_its_units_are_stated(tmp_path):
    y = days()[1].y[0] / 100
    doubted = command(table(rv=y), tmp_path, "--realized rv")
    daily, annual = re.findall(r"--units [a-z-]+", doubted.stderr)
    for flag, theta in ((daily, 252 * y.mean()), (annual, y.mean())):
        stated = command(table(rv=y), tmp_path, f"--realized rv {flag}")
        assert json.loads(stated.stdout)["theta"]["estimate"] == pytest.approx(theta)
        assert "--units" not in stated.stderr
    named = quiet_fit(table(annual_rv=y), realized="annual_rv")
    assert guess(named, "realized units").startswith("annual-variance")


@pytest.mark.parametrize(
    ("J", "smooth", "words"),
    [
        (1, lambda y: y.rolling(30).mean(), "over 30 days"),
        (6, lambda y: y.rolling(5).mean(), "over 5 days"),
        (390, lambda y: y.rolling(10).mean(), "average"),
        (78, lambda y: y.ewm(alpha=0.1).mean(), "moving average"),
        (1, lambda y: y.ewm(alpha=0.06).mean(), "exponential"),
    ],
)
def test_an_average_over_days_is_named(J, smooth, words):
    y = smooth(pd.Series(days(J=J)[1].y[0]))
    with pytest.warns(SeriesKindWarning, match=words) as issued:
        fit(table(rv=y), realized="rv", units="annual-variance", estimator="paper", lag=40)
    assert not any("several speeds" in str(each.message) for each in issued)


@pytest.mark.parametrize("J", [1, 78, 100_000])
@pytest.mark.parametrize("n", [100, 2500])
def test_a_days_own_variance_is_not_taken_for_an_average(J, n):
    assert not any(moving_average(y) for y in days(n=n, J=J, paths=30)[1].y)


def test_a_volatility_index_is_named_whatever_its_column_is_called(tmp_path):
    v = days(Heston(8, 0.045, 0.55))[1].v[0]
    index = table(Last=(100 * np.sqrt(v)).round(2))
    assert "volatility index" in command(index, tmp_path, "--dry-run").stderr
    (remedy,) = re.findall(r"--realized \w+ --units [a-z-]+", command(index, tmp_path).stderr)
    followed = command(index, tmp_path, remedy)
    assert json.loads(followed.stdout)["theta"]["estimate"] == pytest.approx(v.mean(), rel=1e-3)
    assert "volatility index" not in followed.stderr


def test_a_wild_stock_is_seldom_taken_for_a_volatility_index():
    """Among stocks as volatile as an index and at its level, the rule allows one in twenty.

    With no volume to show that they are traded, it allows one in four.
    """
    dates, wild = days(Heston(5, 0.8, 1.5, mu=0.4), n=500, J=1, paths=200)

    def alarms(level, volume=None):
        scaled = (level * price / np.median(price) for price in wild.price)
        time = dates.astype("M8[us]")
        return sum(bool(volatility_index(PriceSeries(time, price, volume=volume))) for price in scaled)

    assert alarms(20, np.ones(500)) < 200 * 0.05 + 3 * np.sqrt(200 * 0.05 * 0.95)
    assert alarms(20) < 200 * 0.25 + 3 * np.sqrt(200 * 0.25 * 0.75)
    assert alarms(150) == 0


def filled(stock, share):
    fresh = np.random.default_rng(2).random(stock.price.size) > share
    rows = np.maximum.accumulate(np.arange(fresh.size) * fresh)
    return Market(stock.time, stock.price.ravel()[rows].reshape(stock.price.shape))


@pytest.mark.parametrize("measure", ["rv", "bipower", "kernel"])
def test_stale_prices_are_measured_and_the_model_is_not_blamed(measure):
    result = quiet_fit(filled(market(500), 0.6).arrays(), measure=measure)
    assert re.search(r"in (59|60|61)% of the steps of 5min", message(result, "StalePriceWarning"))
    assert "LagWarning" not in kinds(result)


def test_a_doubt_about_the_data_is_heard_when_the_fit_fails():
    with pytest.warns(match="Prices are stale"), pytest.raises(DataError, match="Too little data"):
        fit(filled(market(15), 0.6).arrays())


def test_a_coarse_tick_is_named_with_the_date_from_which_it_is_fine(tmp_path):
    dates, path = days(Heston(5, 0.06, 0.4, mu=0.5), n=3000, J=1)
    price = 0.2 * path.price[0] / path.price[0, 0]
    rounded = table(Close=price.round(2))
    said = command(rounded, tmp_path).stderr
    true, seen = (np.diff(np.log(each)) ** 2 for each in (price, rounded.Close))
    added = (seen - true) / seen.sum()
    share = float(re.search(r"Rounding makes about (\d+)%", said)[1]) / 100
    assert abs(share - added.sum()) < 3 * np.linalg.norm(added)
    (start,) = re.findall(r"--from ([\d-]+)", said)
    followed = command(rounded, tmp_path, f"--from {start}")
    later = np.diff(np.log(price[dates >= np.datetime64(start)]))
    assert json.loads(followed.stdout)["theta"]["estimate"] == pytest.approx(
        252 * np.mean(later**2), rel=0.05
    )
    assert "rounded" not in followed.stderr


def test_cents_on_an_ordinary_price_are_no_concern():
    stock = market()
    cents = Market(stock.time, (50 * stock.price / stock.price[0, 0]).round(2))
    assert "StalePriceWarning" not in kinds(quiet_fit(cents.arrays()))
