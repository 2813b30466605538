"""Simulated markets with known parameters, as arrays and data frames."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hestonrv.errors import HestonWarning
from hestonrv.market import fit
from hestonrv.market.ledger import Ledger
from hestonrv.market.options import Options
from hestonrv.market.prepare.pipeline import prepare
from hestonrv.model import Heston, Sampling
from hestonrv.reading import PriceSeries, read_prices
from hestonrv.simulation import simulate_paths

MODEL = Heston(kappa=12, theta=0.04, gamma=0.7, rho=-0.6, mu=0.08)


@dataclass
class Market:
    """`time` and `price` have a row a session and a column a stamp. `time` is on the market's own clock."""

    time: np.ndarray
    price: np.ndarray

    def arrays(self, keep=True):
        keep = np.broadcast_to(keep, self.time.shape)
        return self.time[keep], self.price[keep]

    def frame(self, zone=None, shown_in=None):
        time = pd.DatetimeIndex(self.time.ravel())
        if zone:
            time = time.tz_localize(zone).tz_convert(shown_in or zone)
        return pd.DataFrame({"time": time, "price": self.price.ravel()})

    def bars(self, stamps="start"):
        opens, closes = self.price[:, :-1].ravel(), self.price[:, 1:].ravel()
        time = (self.time[:, :-1] if stamps == "start" else self.time[:, 1:]).ravel()
        high, low = np.maximum(opens, closes) * 1.0001, np.minimum(opens, closes) * 0.9999
        return pd.DataFrame({"time": time, "open": opens, "high": high, "low": low, "close": closes})

    def closes(self):
        return self.time[:, -1].astype("M8[D]"), self.price[:, -1].copy()

    def y(self, per_year=252):
        """Realized variance by its definition."""
        return np.sum(np.diff(np.log(self.price)) ** 2, axis=1) * per_year


def market(days=300, *, seed=1, opens=570, steps=78, minutes=5, night=0, model=MODEL, week="1111100"):
    """Sessions of `steps` returns from minute `opens` of the day, each followed by `night` unseen steps."""
    h = 1 / (365 if week == "1111111" else 252) / (steps + night)
    sampling = Sampling(eps=h, J=1, N=days * (steps + night) + 1, delta=h)
    path = simulate_paths(model, sampling, seed=seed).price[0]
    rows = np.arange(days)[:, None] * (steps + night) + np.arange(steps + 1)
    dates = np.busday_offset("2015-01-05", np.arange(days), weekmask=week).astype("M8[us]")
    return Market(
        dates[:, None] + (opens + minutes * np.arange(steps + 1)) * np.timedelta64(1, "m"), path[rows]
    )


def quiet_fit(source, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", HestonWarning)
        return fit(source, **options)


def prepared(source, **options):
    """The series and the ledger, without the work of an estimator."""
    prices, ledger = source if isinstance(source, PriceSeries) else read_prices(source), Ledger()
    return prepare(prices, Options(**options), ledger).series, ledger


def level(source, **options):
    """The mean of Y, which is theta."""
    return np.nanmean(prepared(source, **options)[0].y)


def said(result):
    return " ".join(map(str, result.warnings))


def guess(result, what):
    (value,) = (each.value for each in result.guesses if each.what == what)
    return value


def kinds(result):
    return {type(warning).__name__ for warning in result.warnings}


def counted(result):
    return {key: number for key, number in result.counts.items() if number}
