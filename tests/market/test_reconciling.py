"""Flaws that part a day's variance from that of the closes. Mended, each gives the clean level."""

import numpy as np
import pandas as pd
import pytest
from market.markets import Market, counted, kinds, level, market, prepared, said

HOUR, DAY = np.timedelta64(1, "h"), np.timedelta64(1, "D")


@pytest.fixture(scope="module")
def stock():
    return market(500, steps=26, minutes=15, night=10)


@pytest.mark.parametrize(
    "factor", [np.linspace(0.9, 1, 500).round(2), np.full(500, 1.006), np.full(500, 0.8)]
)
def test_opens_on_another_basis_are_left_out(stock, factor):
    bars = stock.bars()
    bars["close"] *= np.repeat(factor, 26)
    without_opens = level((stock.time[:, 1:].ravel(), bars["close"].to_numpy()))
    series, ledger = prepared(bars)
    assert np.nanmean(series.y) == pytest.approx(without_opens, rel=1e-3)
    assert counted(ledger) == {"foreign_opens": len(bars)}
    assert "different bases" in said(ledger)


@pytest.mark.parametrize(
    ("held", "steps"), [([0.5], 1), ([0.2], 1), ([0.3, 0.7], 2), ([1.6], 1), ([0, 0.5], 2)]
)
def test_a_stale_open_is_joined_to_the_night(stock, held, steps):
    price = stock.price.copy()
    night = np.log(price[1:, :1] / price[:-1, -1:])
    price[1:, : len(held)] *= np.exp((np.array(held) - 1) * night)
    true = level(Market(stock.time[:, steps:], stock.price[:, steps:]).arrays())
    series, ledger = prepared(Market(stock.time, price).bars())
    assert np.nanmean(series.y) == pytest.approx(true)
    assert f"The first {15 * steps}min were joined to the night. theta is about {true:.3g}" in said(ledger)
    assert 26 - steps == series.J


def lagging(stock):
    """An index of stocks that trade late."""
    smooth = pd.Series(np.log(stock.price).ravel()).ewm(alpha=0.5).mean().to_numpy()
    return stock.time.ravel(), np.exp(smooth)


def test_prices_that_lag_all_day_are_scaled_to_their_closes():
    index = market(500, steps=26, minutes=15)
    time, price = lagging(index)
    closes = 252 * np.mean(np.diff(np.log(price[26::27])) ** 2)
    series, ledger = prepared((time, price))
    assert np.nanmean(series.y) == pytest.approx(closes, rel=0.01)
    assert "scaled to the closes" in said(ledger)
    assert kinds(prepared((time, price), overnight="drop")[1]) >= {"MismatchWarning"}


def test_moves_that_the_closes_do_not_show_are_reported(stock):
    second = np.random.default_rng(1).random(stock.price.shape) < 0.3
    second[:, [0, -1]] = False
    assert kinds(prepared(Market(stock.time, stock.price * np.where(second, 1.005, 1)).arrays())[1]) == {
        "MismatchWarning"
    }


@pytest.mark.parametrize(("opens", "steps", "pause"), [(-360, 92, 0), (-180, 32, 600), (-420, 90, 0)])
@pytest.mark.parametrize("in_true_order", [True, False])
def test_evenings_under_the_next_trading_date(opens, steps, pause, in_true_order):
    future = market(120, opens=opens, steps=steps, minutes=15, night=4)
    future.time[:, 9:] += np.timedelta64(pause, "m")
    true, price = future.arrays()
    time = true + DAY * (true.astype("M8[D]") < np.repeat(future.time[:, -1].astype("M8[D]"), steps + 1))
    order = np.arange(len(time)) if in_true_order else np.argsort(time)
    series, _ = prepared((time[order], price[order]), overnight="drop")
    assert series.y == pytest.approx(future.y())


def test_a_bad_print_does_not_make_an_evening(stock):
    price = stock.price.copy()
    price[450, 20] *= 50
    assert counted(prepared(Market(stock.time, price).arrays())[1]) == {"bad_prints": 1}


@pytest.mark.parametrize("days", [slice(400, None), slice(None, 90), slice(200, 230)])
@pytest.mark.parametrize("hours", [-13, -8, 1, 5.5, 14])
def test_a_change_of_clock_loses_no_day(stock, days, hours):
    time = stock.time.copy()
    time[days] += np.timedelta64(round(60 * hours), "m")
    series, ledger = prepared(Market(time, stock.price).bars(), overnight="drop")
    assert series.y == pytest.approx(stock.y())
    assert f"{len(time[days])} of 500 sessions" in said(ledger)


def test_a_change_from_local_time_to_utc(stock):
    frame = stock.frame("America/New_York", "UTC")
    frame["time"] = np.where(frame.index < 27 * 150, stock.time.ravel(), frame["time"].dt.tz_localize(None))
    series, ledger = prepared(frame, overnight="drop")
    assert series.y == pytest.approx(stock.y())
    assert "change of clock" in said(ledger)


@pytest.mark.parametrize("daily", [True, False])
def test_lost_days_are_told_from_holidays(daily):
    stock = market(2000, steps=1) if daily else market(400, steps=26, minutes=15, night=10)
    days = len(stock.time)
    kept = np.random.default_rng(2).random(days) > 0.065
    kept[[0, -1]] = True
    count = kept.sum()

    def source(rows):
        part = Market(stock.time[kept], stock.price[rows])
        return part.closes() if daily else part.arrays()

    assert counted(prepared(source(slice(count)))[1]) == {"holidays": days - count}
    series, ledger = prepared(source(kept))
    assert ledger.counts["lost_days"] == days - count
    assert len(series.y) == ((days - 1) // 5 if daily else days)
    assert f"{level(source(kept), clean=False):.3g} without" in said(ledger)
    whole = prepared(stock.closes() if daily else stock.arrays())[0].y
    errors = np.nan_to_num(series.y, nan=np.nanmean(series.y)) - whole
    assert abs(errors.mean()) < 4 * errors.std() / np.sqrt(len(errors))


def quotes(stock, errors):
    """Quotes of venues in turn, with each one's error in the log price."""
    random = np.random.default_rng(3)
    time, price = stock.arrays()
    venue = random.integers(len(errors), size=len(time))
    mid = price * np.exp(np.choose(venue, [error(random, len(time)) for error in errors]))
    names = np.array(["N", "P", "A", "X"])[venue]
    return pd.DataFrame({"time": time, "exchange": names, "bid": mid * 0.9999, "ask": mid * 1.0001})


def near(random, size):
    return random.normal(0, 2e-5, size)


@pytest.mark.parametrize("far", [lambda random, size: random.normal(0, 0.002, size), lambda *_: 0.003])
def test_a_venue_far_from_the_market_is_dropped(stock, far):
    table = quotes(stock, [near, near, near, far])
    good = level(table[table.exchange != "X"].drop(columns="exchange"))
    series, ledger = prepared(table)
    assert np.nanmean(series.y) == pytest.approx(good)
    assert ledger.counts["far_quotes"] == np.sum(table.exchange == "X")
    assert "those of X are far" in said(ledger)


def test_venues_that_agree_are_all_kept(stock):
    assert not counted(prepared(quotes(stock, [near] * 4))[1])


@pytest.mark.parametrize("share", [0.025, 0.07])
def test_bars_closed_by_value_give_no_scale_below_one(share):
    dense = market(300, steps=390, minutes=1)
    time, close = dense.arrays(np.random.default_rng(4).random(dense.time.shape) < share)
    time = time + np.random.default_rng(4).integers(50_000, size=len(time)).astype("m8[ms]")
    series, ledger = prepared(Market(time[None], close[None]).bars("end"))
    assert series.scale >= 1
    assert series.session_variance <= series.whole_day_variance
    assert not ledger.counts["shifted_sessions"]
    moves = np.diff(np.log(close)) ** 2 * 252 / 300
    assert abs(np.nanmean(series.y) - dense.y().mean()) < 4 * np.sqrt(2 / 3 * moves @ moves)
