"""How far Y(T) is from V(T): the norm ||Y - V||_q, as in the paper's Table 1."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hestonrv import theory
from hestonrv.experiments.config.fields import Field
from hestonrv.experiments.jobs import Job, Recipe, Records, as_records
from hestonrv.experiments.kinds import heavy_tails
from hestonrv.experiments.kinds.base import (
    TARGETS,
    Experiment,
    Samples,
    cell_text,
    exact_or_nan,
    warning_table,
)
from hestonrv.experiments.kinds.published import Published
from hestonrv.experiments.rows import Row, distinct, where
from hestonrv.experiments.slopes import rate_table, slope_table
from hestonrv.measures import MEASURES
from hestonrv.simulation import Case, Segment
from hestonrv.theory.realized import HIGHEST_ORDER

_MOST_GROUPS = 1_000_000
_PAPER_BAND = 1.96  # the paper's band is this many standard deviations of the groups' norms


@dataclass(frozen=True)
class FinalError(Recipe):
    """Keeps Y(T) less its target. Seven digits are ample, and halve the size of a run."""

    target: str

    def collector(self, case: Case, paths: int) -> "_LastDifference":
        return _LastDifference(TARGETS[self.target])


class _LastDifference:
    def __init__(self, target: str) -> None:
        self.target = target

    def add(self, segment: Segment) -> None:
        self.difference = segment.y[:, -1] - getattr(segment, self.target)[:, -1]

    def records(self) -> Records:
        return as_records({"error": self.difference.astype(np.float32)})


class _Sums:
    """Of a job's errors e: |e|^q by order and group, its square by order, and e and e^2 themselves."""

    def __init__(self, chunks: Iterator[Records], orders: list[int], paths: int, groups: int) -> None:
        self.powers, self.squares = np.zeros((len(orders), groups)), np.zeros(len(orders))
        self.signed = np.zeros(2)
        done, size = 0, paths // groups
        for records in chunks:
            error = records["error"].astype(np.float64)
            square, group = error**2, done // size
            starts = np.arange(group * size - done, error.size, size).clip(0)
            for i, q in enumerate(orders):
                powers = np.abs(error) ** q if q % 2 else square ** (q // 2)  # NumPy is quick to square
                self.powers[i, group : group + starts.size] += np.add.reduceat(powers, starts)
                self.squares[i] += np.sum(powers**2)
            self.signed += error.sum(), square.sum()
            done += error.size


class LqError(Experiment):
    kind = "lq_error"
    keys = ("eps", "J", "measure", "target", "q", "T", "paths", "groups", "published")

    def read(self, section: Field) -> Iterator[Job]:
        self.horizon = section.get("T", "1").positive()
        self.target = section.get("target", "spot").choice(TARGETS)
        self.orders = list(section.get("q", ["2", "4"]).distinct(_order))
        self.groups = section.get("groups", "1").count(_MOST_GROUPS)
        self.published = Published.read(section, ("J", "q"), self.columns, rho="0")
        # In the paper's own setting Y is all but unbiased, and its table has no column for that.
        self.shows_bias = "measure" in section or "target" in section or self.model.factors != (self.model,)
        for cell in self.grid(self.horizon):
            paths = section["paths"].count(eps=cell.eps)
            if paths % self.groups:
                raise section["groups"].error(f"paths = {paths} is not divisible by groups = {self.groups}")
            yield self.job(cell, 1, max(self.horizon, cell.eps), FinalError(self.target), paths)

    def summarise(self, samples: Samples) -> dict[str, list[Row]]:
        counted = [pair for job in self.jobs for pair in self._rows(job, samples(job))]
        errors = [row for row, _ in counted]
        slopes = slope_table(errors, ("rho", "J_rule", "q"), "pooled", "se", self.columns)
        tables = {"errors": errors, "slopes": slopes}
        if self.shows_bias or len(distinct(errors, "eps")) == 1:
            tables["rates"] = rate_table(errors, ("rho", "eps", "q"), "pooled", "se", self.columns)
            for row in tables["rates"]:
                row |= self._exact_best(row)
        return tables | warning_table(self._few_carriers(counted))

    def _rows(self, job: Job, chunks: Iterator[Records]) -> Iterator[tuple[Row, float]]:
        """Each order's row, and the number of paths that carry its norm."""
        (model, sampling), paths = job.case, job.paths
        sums = _Sums(chunks, self.orders, paths, self.groups)
        for q, by_group, square in zip(self.orders, sums.powers, sums.squares, strict=True):
            norms, mean = (by_group / (paths // self.groups)) ** (1 / q), float(by_group.sum()) / paths
            paths_a_carrier = square / paths / mean**2 if mean else math.nan
            relative_variance = (paths_a_carrier - 1) / (paths - 1) if paths > 1 else math.nan
            row = {
                "rho": model.rho,
                "J_rule": job.J_rule,
                "eps": sampling.eps,
                "J": sampling.J,
                "q": q,
                "estimate": float(norms.mean()),
                "band": _PAPER_BAND * float(norms.std()) if self.groups > 1 else math.nan,
                "pooled": mean ** (1 / q),
                "se": mean ** (1 / q) * math.sqrt(abs(relative_variance)) / q,
                "exact": self._exact(job.case, q, sampling.J),
                "paths": paths,
                "published": math.nan,
                "published_band": math.nan,
            }
            if self.shows_bias:
                bias, second = (sums.signed / paths).tolist()
                variance = max(0, second - bias**2) / (paths - 1) if paths > 1 else math.nan
                row |= {"bias": bias, "bias_se": math.sqrt(variance)}
            row |= dict(job.labels)
            expected = heavy_tails.paths_a_carrier(job.case, q)
            yield (
                row | self.published.beside(row),
                paths / (paths_a_carrier if math.isnan(expected) else expected),
            )

    def _exact(self, case: Case, q: int, J: int) -> float:
        model, sampling = case
        if q % 2 or not MEASURES[sampling.measure].sum_of_squares:
            return math.nan
        window = {"eps": sampling.eps, "J": J, "T": sampling.first_end, "target": self.target}
        return exact_or_nan(theory.lq_error, model, q, **window)

    def _exact_best(self, curve: Row) -> Row:
        """Noise makes the L2 error of the sum of squares turn upwards, at a J that theory knows."""
        labels = {column: curve[column] for column in ("rho", "eps", *self.columns)}
        case = next(job.case for job in self.jobs if where([job.describe()], **labels))
        (model, sampling), best = case, math.nan
        if model.noise and curve["q"] == 2 and MEASURES[sampling.measure].sum_of_squares:
            best = exact_or_nan(
                theory.best_J, model, eps=sampling.eps, T=sampling.first_end, target=self.target
            )
        error = math.nan if math.isnan(best) else self._exact(case, 2, int(best))
        return {"exact_best_J": best, "exact_best_error": error}

    def _few_carriers(self, counted: list[tuple[Row, float]]) -> Iterator[str]:
        doubtful = [
            (row, carriers)
            for row, carriers in counted
            if heavy_tails.is_carried_by_few(carriers, row["pooled"], row["se"], row["exact"])
        ]
        if doubtful:
            row, carriers = min(doubtful, key=lambda pair: pair[1])
            cell = cell_text(row, ("eps", "J", "q", *self.columns))
            other_way = "" if math.isnan(row["exact"]) else ", or go by the column `exact`"
            yield (
                f"a few paths carry the norm in {len(doubtful)} of {len(counted)} rows, so there `pooled` "
                f"tends to be too low and `se` far too small. At {cell}, the {row['paths']:,} paths count "
                f"for about {max(1, round(carriers))}. Use many more paths or a lower q{other_way}."
            )


def _order(field: Field) -> int:
    if not field.number().is_integer():
        raise field.error(f"must be a whole number, not {field.text()}")
    return field.count(HIGHEST_ORDER)
