"""What an `estimation` job keeps of each path, and the names under which it is stored."""

from dataclasses import dataclass
from typing import NamedTuple

from hestonrv.estimators import ESTIMATORS, Estimator, Recorder, Request
from hestonrv.estimators.plugins import Plugin, forgive_own_changes
from hestonrv.experiments.jobs import Recipe, Records, as_records
from hestonrv.experiments.kinds.estimation.yardsticks import effective
from hestonrv.experiments.rows import Row
from hestonrv.model import Sampling
from hestonrv.simulation import Case, Segment, effective_J


class Entrant(NamedTuple):
    """An estimator in a study. `fit` is the model that it fits, if the config chose one for it."""

    name: str
    fit: str = ""
    plugin: Plugin | None = None

    @classmethod
    def of(cls, row: Row) -> "Entrant":
        """The one that a row of a table is about, by name."""
        return cls(row["estimator"], row.get("fit", ""))

    def __str__(self) -> str:
        return f"{self.name} ({self.fit})" if self.fit else self.name

    @property
    def estimator(self) -> Estimator:
        estimator = self.plugin or ESTIMATORS[self.name]
        return estimator.for_model(self.fit) if self.fit else estimator


@dataclass(frozen=True)
class Estimates(Recipe):
    """Keeps, for each entrant at each of its lags, what `Recorder.results` gives."""

    entries: tuple[tuple[Entrant, int | None], ...]
    bound: bool = False

    def collector(self, case: Case, paths: int) -> "_Recording":
        recorder = Recorder(
            [Request(entrant.name, lag) for entrant, lag in self.entries],
            case.sampling,
            paths,
            J=effective_J(case),
            estimators={entrant.name: entrant.estimator for entrant, _ in self.entries},
            truth=effective(case.model) if self.bound else None,
        )
        return _Recording(recorder, [entrant.plugin for entrant, _ in self.entries if entrant.plugin])

    def cost(self, sampling: Sampling) -> float:
        return 1e-9 * sampling.N * sum(entrant.estimator.cost for entrant, _ in self.entries)


class _Recording(NamedTuple):
    recorder: Recorder
    plugins: list[Plugin]

    def add(self, segment: Segment) -> None:
        self.recorder.add(segment.v, segment.y, segment.returns)

    def records(self) -> Records:
        try:
            results = self.recorder.results().items()
        finally:
            for plugin in self.plugins:
                forgive_own_changes(plugin)
        return as_records({prefix(*key) + name: array for key, by in results for name, array in by.items()})


def prefix(estimator: str, lag: int | None) -> str:
    """Of the fields that an estimator has at a lag."""
    return f"{estimator} {lag or 'auto'} "
