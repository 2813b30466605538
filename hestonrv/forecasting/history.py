"""What forecasts are made from, and what they are judged against."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from hestonrv._arrays import Floats
from hestonrv.filters.observations import Observations

_TINY = 1e-3  # of the mean: what a variance of zero counts as, where its logarithm is needed


@dataclass(frozen=True, eq=False)
class History:
    """Windows that follow each other without gaps, in years. Each lasts `days` trading days."""

    observations: Observations
    days: float = 1.0

    def __len__(self) -> int:
        return len(self.observations)

    @property
    def y(self) -> Floats:
        """Each window's realized variance: of daily closes, the squared return."""
        seen = self.observations
        return np.asarray(seen.returns) ** 2 / seen.design.eps if seen.y is None else seen.y

    def head(self, windows: int) -> Self:
        """All that was known after the first `windows`."""
        arrays = {name: getattr(self.observations, name) for name in ("y", "returns", "own_returns")}
        cut = {name: array[:windows] for name, array in arrays.items() if array is not None}
        return replace(self, observations=replace(self.observations, **cut))

    def outcomes(self, horizons: Sequence[int]) -> Floats:
        """The mean of Y over the next windows, (horizons, windows).

        NaN after a missing window, where most of the next ones are missing, and where they run past the end.
        """
        y = self.y
        found = np.full((len(horizons), len(y)), np.nan)
        for row, horizon in zip(found, horizons, strict=True):
            mostly_there = trailing_mean(1.0 * ~np.isnan(y), horizon) > 0.5
            row[:-horizon] = np.where(mostly_there, trailing_mean(y, horizon), np.nan)[horizon:]
        found[:, np.isnan(y)] = np.nan
        return found


def trailing_mean(values: Floats, span: int) -> Floats:
    """Of those present among the last `span`. A direct sum, so one huge value spoils no later mean."""
    window = np.ones(min(span, len(values)))
    sums, counts = (np.convolve(v, window)[: len(values)] for v in (np.nan_to_num(values), ~np.isnan(values)))
    return sums / np.where(counts > 0, counts, np.nan)


def positive(values: Floats, usual: float) -> Floats:
    """The values, but none that is zero or next to it."""
    return np.maximum(values, _TINY * usual)
