"""With settings learnt from the first windows, prices cut anywhere later begin the same series."""

from dataclasses import replace

import numpy as np
import pytest
from market.markets import market, prepared

from hestonrv.market.ledger import Ledger
from hestonrv.market.options import Options
from hestonrv.market.prepare.pipeline import apply, learn, learn_from_first
from hestonrv.measures import MEASURES
from hestonrv.reading import PriceSeries, ReadOptions, read_prices

FIRST = 40
HOUR = np.timedelta64(1, "h")


def flawed(steps=26, minutes=15, **more):
    """Seventy days, with every flaw that hindsight would treat otherwise after the fortieth."""
    stock = market(70, steps=steps, minutes=minutes, **more)
    keep = np.ones(stock.time.shape, dtype=bool)
    keep[[10, 44]] = keep[50:55] = keep[57, 14:] = keep[58, 3:] = keep[59, 5:12] = False
    stock.price[45, -1] *= 1.2
    stock.price[46, 7] *= 1.2
    stock.price[47, -1] *= 70
    stock.price[48, -3:] = stock.price[49, :9] = stock.price[48, -4]
    stock.price[60:] /= 2
    stock.price[62, 0] /= 3
    return stock, keep


def sessions():
    stock, keep = flawed(night=8)
    return read_prices(stock.arrays(keep))


def bars_on_two_clocks():
    stock, keep = flawed(night=8)
    stock.time[63:] += 5 * HOUR
    return read_prices(stock.bars()[keep[:, 1:].ravel()])


def round_the_clock():
    coin, keep = flawed(48, 30, opens=0, week="1111111")
    return read_prices(coin.bars()[keep[:, 1:].ravel()])


def stale():
    stock, keep = flawed(night=8)
    time, price = stock.arrays(keep)
    fresh = np.random.default_rng(1).random(len(price)) < 0.5
    return read_prices((time, price[np.maximum.accumulate(np.arange(len(price)) * fresh)]))


def closes():
    time, price = market(320, steps=1).closes()
    price[250] *= 1.4
    price[260] *= 70
    price[270:] /= 3
    return PriceSeries(*(np.delete(x, [30, 240, 280, 281, 282, 283]) for x in (time.astype("M8[us]"), price)))


def ready():
    prices = closes()
    values = np.random.default_rng(1).lognormal(-9, 0.5, len(prices.time))
    values[[100, 255]] = np.nan
    return replace(prices, realized=values)


def assert_begins(short, long):
    for name in ("time", "y", "returns", "log_returns", "own_returns"):
        if (values := getattr(short, name)) is not None:
            np.testing.assert_array_equal(values, getattr(long, name)[: len(values)], err_msg=name)


@pytest.mark.parametrize(
    ("make", "windows", "options"),
    [
        *((sessions, FIRST, {"measure": name}) for name in MEASURES),
        (sessions, 3 * FIRST, {"window": "2h"}),
        (sessions, FIRST // 4, {"window": "3d"}),
        (bars_on_two_clocks, FIRST, {}),
        (round_the_clock, FIRST, {}),
        (round_the_clock, 4 * FIRST, {"window": "6h"}),
        (stale, FIRST, {"measure": "bipower"}),
        (stale, 3 * FIRST, {"window": "2h"}),
        (closes, FIRST, {}),
        (closes, 5 * FIRST, {"single_returns": True}),
        (ready, 5 * FIRST, {"units": "variance"}),
    ],
)
def test_no_window_depends_on_a_later_price(make, windows, options):
    prices, options = make(), Options(**options)
    settings = learn_from_first(prices, windows, options, Ledger())
    whole = apply(prices, settings, Ledger())
    assert windows <= whole.learnt < 1.2 * windows
    rows = len(prices.time)
    for cut in range(int(0.66 * rows), rows, rows // 150 | 1):
        series = apply(prices.take(slice(cut)), settings, Ledger()).series
        assert_begins(series, whole.series)
        ended = whole.series.time + np.timedelta64(1, "D") < prices.time[cut - 1]
        assert series.windows >= np.count_nonzero(~np.isnan(whole.series.y[ended])) - 1
    again = learn_from_first(prices.take(slice(int(0.8 * rows))), windows, options, Ledger())
    assert_begins(apply(prices, again, Ledger()).series, whole.series)


def test_a_plain_fit_does_look_ahead():
    prices = sessions()
    with pytest.raises(AssertionError):
        assert_begins(prepared(prices.take(slice(27 * FIRST)))[0], prepared(prices)[0])


@pytest.mark.parametrize("make", [sessions, bars_on_two_clocks, stale, closes])
def test_settings_applied_to_their_own_sample_give_the_plain_fit(make):
    prices = make()
    series, plain = apply(prices, learn(prices, Options(), Ledger()), Ledger()).series, prepared(prices)[0]
    assert len(series.y) == len(plain.y)
    assert_begins(series, plain)


def test_later_prices_are_still_cleaned():
    prices, ledger = sessions(), Ledger()
    series = apply(prices, learn_from_first(prices, FIRST, Options(), Ledger()), ledger).series
    assert ledger.counts["splits"] == 1
    assert ledger.counts["bad_prints"] >= 2
    assert np.nanmax(np.abs(series.log_returns)) < 0.3


def test_a_later_split_does_not_change_which_close_is_used(tmp_path):
    time, price = market(300, steps=1).closes()
    days = np.arange(300)
    adjusted, close = price * 0.99 ** ((300 - days) // 60), price * np.where(days < 280, 2, 1)
    lines = ["Date,Close,Adj Close", *(f"{t},{c},{a}" for t, c, a in zip(time, close, adjusted, strict=True))]
    found = []
    for rows in (270, 301):
        (path := tmp_path / f"{rows}.csv").write_text("\n".join(lines[:rows]))
        prices = read_prices(path, ReadOptions())
        found.append(apply(prices, learn_from_first(prices, FIRST, Options(), Ledger()), Ledger()).series)
    assert_begins(*found)
    assert np.abs(found[1].log_returns).max() < 0.3
