"""A job is one cell of a grid to simulate. Its paths are cut into chunks, the unit of work and of storage."""

import hashlib
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hestonrv.experiments.storage.versions import numerics
from hestonrv.model import Sampling
from hestonrv.simulation import Case, Scheme, Segment, batch_size

Records: TypeAlias = NDArray[Any]  # a structured array with a row a path

_MOST_CHUNKS_A_TASK = 12  # more would save little, and hold more paths in memory


class Collector(Protocol):
    """Reduces one batch of paths, as its segments arrive."""

    def add(self, segment: Segment) -> None: ...

    def records(self) -> Records: ...


class Recipe(ABC):
    """What to keep of each path. Subclasses are frozen dataclasses, whose repr identifies them."""

    priced: ClassVar[bool] = False

    @abstractmethod
    def collector(self, sampling: Sampling, paths: int) -> Collector:
        """A fresh collector for a batch of paths."""

    def cost(self, sampling: Sampling) -> float:
        """Rough CPU seconds for one path, simulation aside."""
        return 0.0


class Chunk(NamedTuple):
    """One batch of a job's paths, and all that determines its records."""

    seed: int
    scheme: Scheme
    case: Case
    recipe: Recipe
    batch: int
    paths: int

    @property
    def name(self) -> str:
        return hashlib.sha256(repr((self, numerics())).encode()).hexdigest()[:24]

    @property
    def cost(self) -> float:
        return self.paths * (self.scheme.cost(self.case) + self.recipe.cost(self.case.sampling))


@dataclass(frozen=True)
class Job:
    """`J_rule` and `regime` only label the results: they have no part in the numbers."""

    case: Case
    scheme: Scheme
    recipe: Recipe
    paths: int
    J_rule: str
    regime: str = ""

    @cached_property
    def batch_size(self) -> int:
        return batch_size(self.scheme.steps(self.case))

    @property
    def batches(self) -> int:
        return math.ceil(self.paths / self.batch_size)

    @property
    def cost(self) -> float:
        """Rough CPU seconds, were it simulated alone."""
        return Chunk(0, self.scheme, self.case, self.recipe, 0, self.paths).cost

    def chunks(self, seed: int) -> list[Chunk]:
        size = self.batch_size
        return [
            Chunk(seed, self.scheme, self.case, self.recipe, batch, min(size, self.paths - batch * size))
            for batch in range(self.batches)
        ]

    def describe(self) -> dict[str, Any]:
        """The resolved values that tell this job from the others of its experiment."""
        model, sampling = self.case
        labels = {"rho": model.rho, "regime": self.regime, "J_rule": self.J_rule}
        return labels | vars(sampling) | {"paths": self.paths}


Task: TypeAlias = tuple[Chunk, ...]


def group_into_tasks(chunks: Iterable[Chunk]) -> Iterator[Task]:
    """Put together the chunks that can share their paths of V. That changes none of their records."""
    groups: dict[object, list[Chunk]] = {}
    for chunk in chunks:
        seed, scheme, case, recipe, batch, paths = chunk
        shared = seed, scheme, scheme.path_key(case), recipe.priced, batch, paths
        groups.setdefault(shared, []).append(chunk)
    for group in groups.values():
        for first in range(0, len(group), _MOST_CHUNKS_A_TASK):
            yield tuple(group[first : first + _MOST_CHUNKS_A_TASK])


def perform(task: Task) -> list[Records]:
    """Simulate a task. This is all that a worker does: it touches no file."""
    first = task[0]
    collectors = [chunk.recipe.collector(chunk.case.sampling, chunk.paths) for chunk in task]
    cases = [chunk.case for chunk in task]
    for segments in first.scheme.stream(cases, first.paths, (first.seed, first.batch), first.recipe.priced):
        for collector, segment in zip(collectors, segments, strict=True):
            collector.add(segment)
    return [collector.records() for collector in collectors]


def as_records(fields: dict[str, NDArray[Any]]) -> Records:
    """Named arrays, each with a row a path, as one array that describes itself."""
    paths = len(next(iter(fields.values())))
    records = np.empty(paths, [(name, array.dtype, array.shape[1:]) for name, array in fields.items()])
    for name, array in fields.items():
        records[name] = array
    return records
