"""One path of V with Y beside it, for each J."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hestonrv._arrays import Floats
from hestonrv.experiments.config.fields import Field
from hestonrv.experiments.jobs import Job, Recipe, Records, as_records
from hestonrv.experiments.kinds.base import TARGETS, Experiment, Samples
from hestonrv.experiments.rows import Row
from hestonrv.simulation import Case, Segment

MOST_SNAPSHOT_POINTS = 100_000
_ROUNDING = 1e-9  # of a point, so that one which falls on T is not lost


@dataclass(frozen=True)
class WholePath(Recipe):
    """Keeps these fields of every window."""

    fields: tuple[str, ...]

    def collector(self, case: Case, paths: int) -> "_Joining":
        return _Joining(self.fields)


class _Joining:
    def __init__(self, fields: tuple[str, ...]) -> None:
        self.pieces: dict[str, list[Floats]] = {name: [] for name in fields}

    def add(self, segment: Segment) -> None:
        for name, pieces in self.pieces.items():
            pieces.append(getattr(segment, name).copy())

    def records(self) -> Records:
        return as_records({name: np.hstack(pieces) for name, pieces in self.pieces.items()})


class Snapshot(Experiment):
    kind = "snapshot"
    keys = ("eps", "J", "T", "delta", "measure", "target")

    def read(self, section: Field) -> Iterator[Job]:
        horizon = section.get("T", "1").positive()
        self.target = section.get("target", "spot").choice(TARGETS)
        recipe = WholePath((TARGETS[self.target], "y"))
        for cell in self.grid(horizon):
            delta = section.get("delta", "eps").positive(eps=cell.eps)
            points = 1 + (horizon - max(cell.eps, delta)) / delta + _ROUNDING
            if not 1 <= points < MOST_SNAPSHOT_POINTS + 1:
                raise section.get("delta", None).error(
                    f"T = {horizon:g} and delta = {delta:g} give {points:.0f} points; "
                    f"a snapshot has 1 to {MOST_SNAPSHOT_POINTS:,}"
                )
            yield self.job(cell, math.floor(points), delta, recipe, paths=1)

    def summarise(self, samples: Samples) -> dict[str, list[Row]]:
        rows = []
        for job in self.jobs:
            ((path,),) = samples(job)
            labels = {column: job.describe()[column] for column in ("rho", "J_rule", "eps", "J")}
            columns = job.case.sampling.ends(), path[TARGETS[self.target]], path["y"]
            points = zip(*(column.tolist() for column in columns), strict=True)
            rows += [labels | {"t": t, "V": v, "Y": y} | dict(job.labels) for t, v, y in points]
        return {"paths": rows}
