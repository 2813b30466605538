"""What every kind of experiment offers, and the keys that they share."""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import ClassVar, NamedTuple, TypeAlias

from hestonrv._validation import TIME_TOLERANCE
from hestonrv.errors import HestonError
from hestonrv.experiments.config.fields import Field
from hestonrv.experiments.jobs import Job, Recipe, Records
from hestonrv.experiments.rows import Row
from hestonrv.model import Heston, Sampling
from hestonrv.simulation import SCHEMES, Case, make_scheme

Samples: TypeAlias = Callable[[Job], Iterator[Records]]  # a job's stored chunks, in order

MOST_JOBS = 10_000
MOST_STEPS_A_PATH = 10**12  # hours of work that cannot be saved half-way


class Cell(NamedTuple):
    """A point of the grid of rho, J and eps."""

    model: Heston
    J_rule: str
    eps: float
    J: int


class Experiment(ABC):
    """One entry under `experiments`. Making one reads its section of the config, and checks all of it."""

    kind: ClassVar[str]
    keys: ClassVar[tuple[str, ...]]  # besides the shared ones
    shared_keys: ClassVar[tuple[str, ...]] = ("kind", "title", "model", "rho", "scheme", "dt")

    def __init__(self, name: str, model: Heston, section: Field) -> None:
        self.name, self.model, self._section = name, model, section
        self.title = section.get("title", name).text()
        scheme = section.get("scheme", "block").choice(SCHEMES)
        with section.get("dt", None).blamed():
            self.scheme = make_scheme(scheme, section["dt"].positive() if "dt" in section else None)
        self.jobs = tuple(itertools.islice(self.read(section), MOST_JOBS + 1))

    @abstractmethod
    def read(self, section: Field) -> Iterator[Job]:
        """Keep what `summarise` will need, and expand the section to jobs."""

    @abstractmethod
    def summarise(self, samples: Samples) -> dict[str, list[Row]]:
        """The tables that `estimate` writes, by the stem of their file."""

    def export(self, samples: Samples) -> dict[str, bytes]:
        """The files that `simulate` itself writes, by name."""
        return {}

    def models(self) -> list[Heston]:
        """The model at each rho."""
        models = []
        for rho, field in self._section.get("rho", repr(self.model.rho)).distinct(Field.number).items():
            with field.blamed():
                models.append(replace(self.model, rho=rho))
        return models

    def grid(self, horizon: float = math.inf) -> Iterator[Cell]:
        """Every combination of the lists under rho, J and eps. No window may be longer than the horizon."""
        windows = self._section["eps"].distinct(Field.positive)
        for eps, field in windows.items():
            if eps > horizon * (1 + TIME_TOLERANCE):
                raise field.error(f"eps = {eps:g} is longer than T = {horizon:g}")
        rules = self._section["J"].distinct(Field.text)
        models = self.models()
        if (cells := len(models) * len(rules) * len(windows)) > MOST_JOBS:
            raise self._section.error(f"the lists expand to {cells:,} jobs; the limit is {MOST_JOBS:,}")
        for model, rule, eps in itertools.product(models, rules, windows):
            yield Cell(model, rule, eps, rules[rule].count(eps=eps))

    def job(self, cell: Cell, N: int, delta: float, recipe: Recipe, paths: int, regime: str = "") -> Job:
        """The job for a cell, once the scheme has accepted it."""
        with self._section.blamed():
            case = Case(cell.model, Sampling(cell.eps, cell.J, N, delta))
            if (steps := self.scheme.steps(case)) > MOST_STEPS_A_PATH:
                raise HestonError(
                    f"one path at eps = {cell.eps:g}, J = {cell.J}, N = {N} takes {steps:.1e} steps, and the "
                    f"limit is {MOST_STEPS_A_PATH:.0e}. Lower N or J, or with the euler scheme raise dt."
                )
        return Job(case, self.scheme, recipe, paths, cell.J_rule, regime)
