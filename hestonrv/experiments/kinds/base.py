"""What every kind of experiment offers, and the keys that they share."""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from typing import Any, ClassVar, NamedTuple, TypeAlias

from hestonrv._validation import TIME_TOLERANCE
from hestonrv.errors import HestonError
from hestonrv.experiments.config.fields import Field
from hestonrv.experiments.config.models import ModelGrid
from hestonrv.experiments.jobs import MOST_JOBS, Job, Labels, Recipe, Records
from hestonrv.experiments.rows import Row
from hestonrv.measures import MEASURES
from hestonrv.model import Heston, Sampling
from hestonrv.simulation import SCHEMES, Case, make_scheme
from hestonrv.theory import NoExactValueError

Samples: TypeAlias = Callable[[Job], Iterator[Records]]  # a job's stored chunks, in order

MOST_STEPS_A_PATH = 10**12  # hours of work that cannot be saved half-way
TARGETS = {"spot": "v", "integrated": "mean_v"}  # what Y is set against, by its field in a segment


class Cell(NamedTuple):
    """A point of the grid of models, J, eps and measures."""

    model: Heston
    J_rule: str
    eps: float
    J: int
    measure: str = Sampling.measure
    labels: Labels = ()


class Experiment(ABC):
    """One entry under `experiments`. Making one reads its section of the config, and checks all of it.

    One that is `stored` will only be summarised, so it does without the estimators that a user registered.
    `columns` are the listed parameters and the measure, which come last in each table. `plugins` has the
    digest of each registered estimator that it runs.
    """

    kind: ClassVar[str]
    keys: ClassVar[tuple[str, ...]]  # besides the shared ones
    shared_keys: ClassVar[tuple[str, ...]] = ("kind", "title", "model", "rho", "scheme", "dt")
    homes: ClassVar[dict[str, str]] = {}  # where the keys belong that are easily put one level too high

    def __init__(self, name: str, models: ModelGrid, section: Field, stored: bool = False) -> None:
        self.name, self.stored, self._models, self._section = name, stored, models, section
        self.title = section.get("title", name).text()
        self.models = tuple(model for model, _ in models)
        self.model = self.models[0]
        self.columns = (*models.columns, *["measure"] * ("measure" in section))
        self.plugins: dict[str, str] = {}
        scheme = section.get("scheme", "block").choice(SCHEMES)
        with section.get("dt", None).blamed():
            self.scheme = make_scheme(scheme, section["dt"].positive() if "dt" in section else None)
        self.jobs = tuple(itertools.islice(self.read(section), MOST_JOBS + 1))

    @abstractmethod
    def read(self, section: Field) -> Iterator[Job]:
        """Keep what `summarise` will need, and expand the section to jobs."""

    @abstractmethod
    def summarise(self, samples: Samples) -> dict[str, list[Row]]:
        """The tables that `estimate` writes, by the stem of their file. See also `warning_table`."""

    def export(self, samples: Samples) -> dict[str, bytes]:
        """The files that `simulate` itself writes, by name."""
        return {}

    def describe_model(self) -> dict[str, Any]:
        """The model's resolved keys, as plain data."""
        return self._models.describe()

    def grid(self, horizon: float = math.inf) -> Iterator[Cell]:
        """Every combination of the models, J, eps and measures. No window may be longer than the horizon."""
        windows = self._section["eps"].distinct(Field.positive)
        for eps, field in windows.items():
            if eps > horizon * (1 + TIME_TOLERANCE):
                raise field.error(f"eps = {eps:g} is longer than T = {horizon:g}")
        rules = self._section["J"].distinct(Field.text)
        measures = self._section.get("measure", Sampling.measure).distinct(lambda item: item.choice(MEASURES))
        if (cells := len(self.models) * len(rules) * len(windows) * len(measures)) > MOST_JOBS:
            raise self._section.error(f"the lists expand to {cells:,} jobs; the limit is {MOST_JOBS:,}")
        for (model, labels), rule, eps, measure in itertools.product(self._models, rules, windows, measures):
            if "measure" in self.columns:
                labels = (*labels, ("measure", measure))
            yield Cell(model, rule, eps, rules[rule].count(eps=eps), measure, labels)

    def case(self, cell: Cell, N: int, delta: float) -> Case:
        """N windows of a cell, once the scheme has accepted them."""
        with self._section.blamed():
            case = Case(cell.model, Sampling(cell.eps, cell.J, N, delta, cell.measure))
            if (steps := self.scheme.steps(case)) > MOST_STEPS_A_PATH:
                raise HestonError(
                    f"one path at eps = {cell.eps:g}, J = {cell.J}, N = {N} takes {steps:.1e} steps, and the "
                    f"limit is {MOST_STEPS_A_PATH:.0e}. Lower N or J, or with the euler scheme raise dt."
                )
        return case

    def job(self, cell: Cell, N: int, delta: float, recipe: Recipe, paths: int) -> Job:
        """The one job of a cell."""
        return Job(self.case(cell, N, delta), self.scheme, recipe, paths, cell.J_rule, labels=cell.labels)


def exact_or_nan(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
    """A value from theory, or NaN where it knows none."""
    try:
        return function(*arguments, **keywords)
    except NoExactValueError:
        return math.nan


def warning_table(texts: Iterable[str]) -> dict[str, list[Row]]:
    """What a reader of the other tables must know, if anything. It is printed, and shown in the report."""
    rows = [{"warning": text} for text in dict.fromkeys(texts)]
    return {"warnings": rows} if rows else {}


def cell_text(row: Row, columns: Iterable[str]) -> str:
    """Such as "eps = 0.01, J = 78, measure = kernel"."""
    values = {column: row[column] for column in columns}
    return ", ".join(
        f"{key} = {v:g}" if isinstance(v, float) else f"{key} = {v}" for key, v in values.items()
    )
