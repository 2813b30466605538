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
from hestonrv.simulation.scheme import PRICE0

Records: TypeAlias = NDArray[Any]  # a structured array with a row a path
Labels: TypeAlias = tuple[tuple[str, float | str], ...]  # columns beyond the usual ones, with their values

MOST_JOBS = 10_000
_MOST_CHUNKS_A_TASK = 12  # more would save little, and hold more paths in memory
_SECONDS_A_CHUNK = 2  # of a slow recipe: what Ctrl-C may lose, and how often progress shows
_WORK_A_REPEAT = (
    5  # each part of a batch simulates all of it, so its recipe should take this many times longer
)


class Collector(Protocol):
    """Reduces one batch of paths, as its segments arrive."""

    def add(self, segment: Segment) -> None: ...

    def records(self) -> Records: ...


class Recipe(ABC):
    """What to keep of each path. Subclasses are frozen dataclasses, whose repr identifies them."""

    priced: ClassVar[bool] = False

    @property
    def first_price(self) -> float:
        """Where the price starts, which matters only if it is rounded to ticks."""
        return PRICE0

    @abstractmethod
    def collector(self, case: Case, paths: int) -> Collector:
        """A fresh collector for a batch of paths."""

    def cost(self, sampling: Sampling) -> float:
        """Rough CPU seconds for one path, simulation aside."""
        return 0.0


class Chunk(NamedTuple):
    """The rows `part` of one batch of a job's paths, and all that determines their records."""

    seed: int
    scheme: Scheme
    case: Case
    recipe: Recipe
    batch: int
    paths: int  # in the whole batch
    part: range

    @property
    def name(self) -> str:
        return hashlib.sha256(repr((self, numerics())).encode()).hexdigest()[:24]


@dataclass(frozen=True)
class Job:
    """`J_rule`, `regime` and `labels` only label the results: they have no part in the numbers.

    A job with `skipped` paths has the first `paths` of one that has that many more.
    """

    case: Case
    scheme: Scheme
    recipe: Recipe
    paths: int
    J_rule: str
    regime: str = ""
    labels: Labels = ()
    skipped: int = 0

    @cached_property
    def batch_size(self) -> int:
        return batch_size(self.scheme.steps(self.case))

    @cached_property
    def part_size(self) -> int:
        """The most paths in a chunk. A seed's paths depend on the size of a batch, so that cannot shrink."""
        work = self.recipe.cost(self.case.sampling)
        if work * self.batch_size <= _SECONDS_A_CHUNK:
            return self.batch_size
        seconds = max(_SECONDS_A_CHUNK, _WORK_A_REPEAT * self.batch_size * self.scheme.cost(self.case))
        return min(self.batch_size, max(1, int(seconds / work)))

    @property
    def chunk_count(self) -> int:
        batches, rest = divmod(self.paths, self.batch_size)
        return batches * math.ceil(self.batch_size / self.part_size) + math.ceil(rest / self.part_size)

    @property
    def cost(self) -> float:
        """Rough CPU seconds, were it simulated alone."""
        drawn = self.chunk_count * min(self.batch_size, self.paths + self.skipped)
        simulated = drawn if self.part_size < self.batch_size else self.paths
        return simulated * self.scheme.cost(self.case) + self.paths * self.recipe.cost(self.case.sampling)

    def chunks(self, seed: int) -> list[Chunk]:
        chunks = []
        for batch, first in enumerate(range(0, self.paths, self.batch_size)):
            rows = range(min(self.batch_size, self.paths - first))
            drawn = min(self.batch_size, self.paths + self.skipped - first)
            parts = (rows[row : row + self.part_size] for row in rows[:: self.part_size])
            chunks += [Chunk(seed, self.scheme, self.case, self.recipe, batch, drawn, part) for part in parts]
        return chunks

    def describe(self) -> dict[str, Any]:
        """The resolved values that tell this job from the others of its experiment."""
        model, sampling = self.case
        labels = {"rho": model.rho, "regime": self.regime, "J_rule": self.J_rule}
        windows = {"eps": sampling.eps, "J": sampling.J, "N": sampling.N, "delta": sampling.delta}
        return labels | windows | {"paths": self.paths} | dict(self.labels)


Task: TypeAlias = tuple[Chunk, ...]


def group_into_tasks(chunks: Iterable[Chunk]) -> Iterator[Task]:
    """Put together the chunks that can share their paths of V. That changes none of their records."""
    groups: dict[object, list[Chunk]] = {}
    for chunk in chunks:
        seed, scheme, case, recipe, batch, paths, part = chunk
        shared = seed, scheme, scheme.path_key(case), recipe.priced, recipe.first_price, batch, paths, part
        groups.setdefault(shared, []).append(chunk)
    for group in groups.values():
        for first in range(0, len(group), _MOST_CHUNKS_A_TASK):
            yield tuple(group[first : first + _MOST_CHUNKS_A_TASK])


def task_cost(task: Task) -> float:
    """Rough CPU seconds, with the paths and prices that its chunks share counted once."""
    first, cases = task[0], [chunk.case for chunk in task]
    recipes = sum(chunk.recipe.cost(chunk.case.sampling) for chunk in task)
    return first.paths * first.scheme.cost(*cases) + len(first.part) * recipes


def perform(task: Task) -> list[Records]:
    """Simulate a task. This is all that a worker does: it touches no file."""
    first = task[0]
    collectors = [chunk.recipe.collector(chunk.case, len(chunk.part)) for chunk in task]
    cases, rows = [chunk.case for chunk in task], slice(first.part.start, first.part.stop)
    seed, recipe = (first.seed, first.batch), first.recipe
    for segments in first.scheme.stream(cases, first.paths, seed, recipe.priced, recipe.first_price):
        for collector, segment in zip(collectors, segments, strict=True):
            collector.add(Segment(*(array[rows] for array in segment)))
    return [collector.records() for collector in collectors]


def as_records(fields: dict[str, NDArray[Any]]) -> Records:
    """Named arrays, each with a row a path, as one array that describes itself."""
    paths = len(next(iter(fields.values())))
    records = np.empty(paths, [(name, array.dtype, array.shape[1:]) for name, array in fields.items()])
    for name, array in fields.items():
        records[name] = array
    return records
