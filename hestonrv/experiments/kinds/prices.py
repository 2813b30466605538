"""A simulated intraday price file, on which `fit` can be tried against known parameters.

A year of the model is 252 weekdays. A share `overnight` of each day's time passes between a close and the
next open, and the rest in the session.
"""

import datetime
import math
import zoneinfo
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from hestonrv._durations import DAY, MINUTE, SECOND
from hestonrv._hours import parse_hours, parse_zone
from hestonrv.experiments.config.fields import Field
from hestonrv.experiments.jobs import Job
from hestonrv.experiments.kinds.base import Cell, Experiment, Samples
from hestonrv.experiments.kinds.snapshot import WholePath
from hestonrv.experiments.rows import Row

DAYS_A_YEAR = 252
MOST_PRICES = 30_000_000
_MOST_DAYS = 100 * DAYS_A_YEAR
_LARGEST_LOG_PRICE = 700  # a double overflows at e^709.8
# Time zones are reliable from the one; nanoseconds end in 2262.
_FIRST_START_YEAR, _LAST_START_YEAR = 1970, 2100


@dataclass(frozen=True)
class PricePath(WholePath):
    price: float
    priced: ClassVar[bool] = True

    @property
    def first_price(self) -> float:
        return self.price


class Prices(Experiment):
    kind = "prices"
    keys = ("days", "J", "overnight", "session", "timezone", "start", "price")

    def read(self, section: Field) -> Iterator[Job]:
        if len(self.models) > 1:
            raise section.error("a price file has one model, so no lists; add an experiment for each value")
        self.days, self.returns = section["days"].count(_MOST_DAYS), section.get("J", "78").count()
        self.price = section.get("price", "100").positive()
        if tick := self.model.noise.tick if self.model.noise else 0:
            if tick > self.price:
                raise section.error(f"the tick, {tick:g}, is above the first price, {self.price:g}")
            self.price = tick * round(self.price / tick)
        self.opens, self.seconds = _session(section.get("session", "09:30-16:00"))
        self.zone, self.start = (
            _zone(section.get("timezone", "America/New_York")),
            _date(section.get("start", "2005-01-03")),
        )
        if self.seconds % self.returns:
            raise section.get("J", None).error(
                f"{self.returns} returns do not cut {self.seconds} s of session into whole seconds. "
                f"Choose a divisor, such as {self.seconds // 60} for a return a minute"
            )
        overnight = section.get("overnight", "0").number()
        if not 0 <= overnight < 1:
            raise section["overnight"].error(
                f"must be a share of the day, from 0 to below 1, not {overnight:g}"
            )
        # The night takes a whole number of the session's steps, whose prices are not written.
        self.steps_a_day = round(self.returns / (1 - overnight))
        if (steps := self.days * self.steps_a_day) > MOST_PRICES:
            raise section["days"].error(f"the path would have {steps:,} steps; the limit is {MOST_PRICES:,}")
        step = 1 / (DAYS_A_YEAR * self.steps_a_day)
        yield self.job(
            Cell(self.model, "1", step, 1), steps, step, PricePath(("log_price",), self.price), paths=1
        )

    def summarise(self, samples: Samples) -> dict[str, list[Row]]:
        calendar = {"days": self.days, "overnight": 1 - self.returns / self.steps_a_day}
        return {"truth": [self.model.factors[0].values() | calendar | self.model.values()]}

    def export(self, samples: Samples) -> dict[str, bytes]:
        import polars as pl  # slow to import, and only this kind needs it

        ((path,),) = samples(self.jobs[0])
        points = np.arange(self.returns + 1)
        steps = (np.arange(self.days)[:, None] * self.steps_a_day + points).ravel()
        log_price = math.log(self.price) + np.append(0.0, path["log_price"])[steps]
        if np.abs(log_price).max() > _LARGEST_LOG_PRICE:
            raise self._section["days"].error(
                "the price leaves the range of a float; are the parameters annual?"
            )
        dates = np.busday_offset([self.start], np.arange(self.days), roll="forward").tolist()
        opens = np.array(
            [datetime.datetime.combine(date, self.opens, self.zone).timestamp() for date in dates]
        )
        seconds = opens.astype(np.int64)[:, None] + points * (self.seconds // self.returns)
        time = pl.from_epoch(pl.Series(seconds.ravel())).dt.replace_time_zone("UTC")
        table = pl.DataFrame({"time": time.dt.convert_time_zone(self.zone.key), "price": np.exp(log_price)})
        table = table.with_columns(pl.col("price").round_sig_figs(9))
        return {"prices.csv": table.write_csv(datetime_format="%Y-%m-%dT%H:%M:%S%:z").encode()}


def _session(field: Field) -> tuple[datetime.time, int]:
    """The time of the open, and how many seconds the session lasts."""
    hours = parse_hours(field.text())
    if hours is None:
        raise field.error(f"write the hours as 09:30-16:00, not {field.text()!r}")
    if hours.length == DAY:
        raise field.error("the session opens and closes at the same time")
    return datetime.time(*divmod(hours.open // MINUTE, 60)), hours.length // SECOND


def _zone(field: Field) -> zoneinfo.ZoneInfo:
    if not (zone := parse_zone(field.text())):
        raise field.error(f"give an IANA name such as Asia/Shanghai or UTC, not {field.text()!r}")
    return zone


def _date(field: Field) -> datetime.date:
    text = field.text()
    try:
        date = datetime.date.fromisoformat(text)
    except ValueError:
        raise field.error(f"write the date as 2005-01-03, not {text!r}") from None
    if not _FIRST_START_YEAR <= date.year <= _LAST_START_YEAR:
        raise field.error(
            f"must lie between the years {_FIRST_START_YEAR} and {_LAST_START_YEAR}, not {text}"
        )
    return date
