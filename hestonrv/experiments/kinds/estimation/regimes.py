"""How many windows a path has, how far apart they are, and the lags between them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from hestonrv._validation import TIME_TOLERANCE
from hestonrv.experiments.config.fields import LARGEST_COUNT, Field
from hestonrv.model import Sampling

_LENGTHS = ("N", "T")  # a path's length, in windows or in time
REGIME_KEYS = (*_LENGTHS, "delta")


class Regime(NamedTuple):
    """One length of a named regime. `key` says whether it is N or T."""

    name: str
    section: Field
    key: str
    length: Field

    @property
    def span(self) -> str:
        """The length as written, which labels a curve across eps."""
        return f"{self.key} = {self.length.text()}"

    @property
    def listed(self) -> bool:
        return isinstance(self.section[self.key].value, list)

    def windows(self, eps: float) -> tuple[int, float]:
        """N and delta."""
        delta = self.section.get("delta", "eps").positive(eps=eps)
        if self.key == "N":
            return self.length.count(eps=eps), delta
        time = self.length.positive(eps=eps)
        if not 1 - TIME_TOLERANCE <= time / delta <= LARGEST_COUNT:
            raise self.length.error(
                f"T = {time:g} holds {time / delta:.3g} windows that are {delta:g} apart, and N must be "
                f"from 1 to {LARGEST_COUNT:.0e}. Check that T and eps are in the same unit of time."
            )
        return math.floor(time / delta + 0.5), delta

    def time(self, sampling: Sampling) -> float:
        """T, as given or else as N delta."""
        return self.length.positive(eps=sampling.eps) if self.key == "T" else sampling.N * sampling.delta


def read_regimes(regimes: Field) -> Iterator[Regime]:
    """Each length of each regime."""
    entries = regimes.entries()
    if not entries or any(key in entries and not isinstance(entries[key].value, dict) for key in REGIME_KEYS):
        raise regimes.error("name each regime, as in `optimal: {N: 50*eps^-1.5, delta: eps^0.5}`")
    for name, section in entries.items():
        section.allow(REGIME_KEYS)
        given = [key for key in _LENGTHS if key in section]
        if len(given) != 1:
            problem = (
                "give N or T, not both" if given else "the key 'N' is missing. Give it, or a span of time T"
            )
            raise section.error(problem)
        for length in section[given[0]].distinct(Field.text).values():
            yield Regime(name, section, given[0], length)


def lag_in_windows(field: Field, sampling: Sampling) -> int | None:
    """None is the automatic lag."""
    if field.text() == "auto":
        return None
    windows = field.positive(eps=sampling.eps, delta=sampling.delta) / sampling.delta
    if windows + 0.5 >= sampling.N:
        raise field.error(
            f"the lag {field.text()} spans {windows:.6g} windows at eps = {sampling.eps:g}, "
            f"which is beyond N = {sampling.N}. Shorten the lag or raise N."
        )
    return max(1, math.floor(windows + 0.5))
