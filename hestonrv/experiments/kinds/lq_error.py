"""How far Y(T) is from V(T): the norm ||Y - V||_q, as in the paper's Table 1."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hestonrv import theory
from hestonrv.experiments.config.fields import Field
from hestonrv.experiments.jobs import Job, Recipe, Records, as_records
from hestonrv.experiments.kinds.base import Experiment, Samples
from hestonrv.experiments.rows import Row
from hestonrv.experiments.slopes import slope_table
from hestonrv.model import Sampling
from hestonrv.simulation import Segment
from hestonrv.theory.realized import HIGHEST_ORDER

_MOST_GROUPS = 1_000_000


@dataclass(frozen=True)
class FinalError(Recipe):
    """Keeps Y(T) - V(T). Seven digits are ample, and halve the size of a run."""

    def collector(self, sampling: Sampling, paths: int) -> "_LastDifference":
        return _LastDifference()


class _LastDifference:
    def add(self, segment: Segment) -> None:
        self.difference = segment.y[:, -1] - segment.v[:, -1]

    def records(self) -> Records:
        return as_records({"error": self.difference.astype(np.float32)})


class LqError(Experiment):
    kind = "lq_error"
    keys = ("eps", "J", "q", "T", "paths", "groups", "published")

    def read(self, section: Field) -> Iterator[Job]:
        self.horizon = section.get("T", "1").positive()
        self.orders = list(section.get("q", ["2", "4"]).distinct(_order))
        self.groups = section.get("groups", "1").count(_MOST_GROUPS)
        self.source = section["published"]["source"].text() if "published" in section else ""
        self._published = dict(_published(section["published"])) if "published" in section else {}
        for cell in self.grid(self.horizon):
            paths = section["paths"].count(eps=cell.eps)
            if paths % self.groups:
                raise section["groups"].error(f"paths = {paths} is not divisible by groups = {self.groups}")
            yield self.job(cell, 1, max(self.horizon, cell.eps), FinalError(), paths)

    def summarise(self, samples: Samples) -> dict[str, list[Row]]:
        errors = [row for job in self.jobs for row in self._rows(job, samples(job))]
        return {"errors": errors, "slopes": slope_table(errors, ("rho", "J_rule", "q"), "pooled", "se")}

    def _rows(self, job: Job, chunks: Iterator[Records]) -> Iterator[Row]:
        model, sampling = job.case
        eps, J, size = sampling.eps, sampling.J, job.paths // self.groups
        sums, squares = np.zeros((len(self.orders), self.groups)), np.zeros(len(self.orders))
        done = 0
        for records in chunks:
            distance = np.abs(records["error"], dtype=np.float64)
            group = np.arange(done, done + distance.size) // size
            for i, q in enumerate(self.orders):
                powers = distance**q
                sums[i] += np.bincount(group, powers, self.groups)
                squares[i] += np.sum(powers**2)
            done += distance.size
        for q, by_group, square in zip(self.orders, sums, squares, strict=True):
            norms, mean = (by_group / size) ** (1 / q), float(by_group.sum()) / job.paths
            relative_variance = (
                (square / job.paths / mean**2 - 1) / (job.paths - 1) if mean and job.paths > 1 else math.nan
            )
            published, band = self._published.get((model.rho, job.J_rule, eps, q), (math.nan, math.nan))
            yield {
                "rho": model.rho,
                "J_rule": job.J_rule,
                "eps": eps,
                "J": J,
                "q": q,
                "estimate": float(norms.mean()),
                "band": 1.96 * float(norms.std()) if self.groups > 1 else math.nan,
                "pooled": mean ** (1 / q),
                "se": mean ** (1 / q) * math.sqrt(abs(relative_variance)) / q,
                "exact": math.nan if q % 2 else theory.lq_error(model, q, eps=eps, J=J, T=sampling.first_end),
                "paths": job.paths,
                "published": published,
                "published_band": band,
            }


def _order(field: Field) -> int:
    if not field.number().is_integer():
        raise field.error(f"must be a whole number, not {field.text()}")
    return field.count(HIGHEST_ORDER)


def _published(section: Field) -> Iterator[tuple[tuple[float, str, float, int], tuple[float, float]]]:
    """Each published cell, (rho, J rule, eps, q), with its value and band."""
    section.allow(("source", "rho", "eps", "rows"))
    rho, windows = section.get("rho", "0").number(), section["eps"].distinct(Field.positive)
    for row in section["rows"].items():
        row.allow(("J", "q", "value", "band"))
        values, bands = ([item.number() for item in row[key].items()] for key in ("value", "band"))
        if not len(values) == len(bands) == len(windows):
            raise row.error(f"give a value and a band for each of the {len(windows)} published eps")
        for eps, value, band in zip(windows, values, bands, strict=True):
            yield (rho, row["J"].text(), eps, _order(row["q"])), (value, band)
