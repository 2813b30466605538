"""What one estimator, at one lag, did on the paths of one cell."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hestonrv.errors import RunError
from hestonrv.experiments.jobs import Records
from hestonrv.experiments.kinds.estimation import yardsticks
from hestonrv.experiments.kinds.estimation.recipe import Entrant, prefix
from hestonrv.experiments.kinds.estimation.scores import mean, medians, scores
from hestonrv.experiments.rows import Row
from hestonrv.model import Heston
from hestonrv.simulation import Case


@dataclass(frozen=True)
class Outcome:
    """`lag` is in windows, and `lag_rule` is how the config wrote it."""

    case: Case
    entrant: Entrant
    lag_rule: str
    lag: int | None
    chunks: Sequence[Records]

    def __post_init__(self) -> None:
        start = prefix(self.entrant.name, self.lag)
        if not all(any(name.startswith(start) for name in chunk.dtype.names or ()) for chunk in self.chunks):
            lag = f" at the lag {self.lag_rule}" if self.lag_rule else ""
            raise RunError(
                f"the stored samples hold no results of {self.entrant}{lag}: run.json has been changed. "
                "Run `hestonrv simulate` again."
            )

    @property
    def paths(self) -> int:
        return sum(map(len, self.chunks))

    def field(self, name: str) -> NDArray[Any]:
        """A row for each path that has it."""
        name = prefix(self.entrant.name, self.lag) + name
        pieces = [chunk[name] for chunk in self.chunks if name in (chunk.dtype.names or ())]
        return np.concatenate(pieces) if pieces else np.empty(0)

    def messages(self, name: str) -> Counter[str]:
        """How many paths left each text in this field."""
        return Counter(text.decode(errors="ignore") for text in self.field(name).tolist() if text)

    def failures(self) -> Iterator[Row]:
        """A row for each reason why some paths gave no estimate."""
        for text, count in self.messages("failure").most_common():
            yield {"estimator": self.entrant.name, "failed": count, "paths": self.paths, "message": text}

    def cautions(self) -> Iterator[Row]:
        """What the estimator says of this model and sampling, and what it said of single paths."""
        if text := self.entrant.estimator.left_out(*self.case):
            yield {"about": (self.entrant, "the cell"), "message": text}
        if doubts := self.messages("doubt"):
            text = f"{self.entrant} warned on {doubts.total()} of {self.paths} paths, such as: "
            yield {"about": (self.entrant, "paths"), "message": text + doubts.most_common(1)[0][0]}

    def bounds(self) -> dict[str, float]:
        """Empty unless the estimator recorded the information."""
        names = next(iter(self.messages("informed")), "").split()
        return yardsticks.bounds(names, self.field("information")) if names else {}

    def quantities(self) -> list[str]:
        """A user's estimator does not declare its own, so they are those that it ever gave."""
        estimator = self.entrant.estimator
        if not estimator.one_by_one:
            return list(estimator.quantities)
        given = " ".join(self.messages("given")).split() or [each.name for each in Heston.parameters]
        return [name for name in estimator.quantities if name in given]

    def rows(self) -> Iterator[Row]:
        """A row for each quantity."""
        (model, sampling), estimator, quantities = self.case, self.entrant.estimator, self.quantities()
        paths = self.paths
        lags = self.field("lag") if estimator.uses_lag else np.full(paths, np.nan)
        lag = mean(lags[np.isfinite(lags)]) if self.lag is None else self.lag * sampling.delta
        truths = yardsticks.truths(model, quantities, lags if self.lag is None else np.full(paths, lag))
        limits, mean_error = yardsticks.predictions(self.case, estimator, self.lag)
        for quantity in quantities:
            results, truth = self.field(quantity), np.broadcast_to(truths.get(quantity, math.nan), paths)
            has_intervals = not (estimator.one_by_one and np.isnan(results[:, 2:]).all())
            with np.errstate(over="ignore", invalid="ignore"):  # a user's estimate can be of any size
                statistics, robust = scores(results, truth, has_intervals), medians(results, truth)
            yield {
                "lag": lag,
                "estimator": self.entrant.name,
                "quantity": quantity,
                **statistics,
                "lag_rule": self.lag_rule,
                "returns": yardsticks.returns_observed(self.case),
                "predicted_bias": limits.get(quantity, math.nan) - statistics["truth"],
                "predicted_rmse": mean_error if quantity in ("theta", "mean") else math.nan,
                **robust,
            }
