"""What preparing learns from a sample, so that it can be applied to later prices without looking ahead.

Preparing is one chain of steps. Whatever a step takes from the sample as a whole, such as the session or the
overnight scale, it gets through `Settings.keep`. All else that it does to a price may rest only on the rows
in `Settings.sight`: those of the sample, and those up to the end of that price's window.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

import numpy as np

from hestonrv._arrays import Ints
from hestonrv._durations import DAY
from hestonrv.market.options import Options

Learnt = TypeVar("Learnt")


@dataclass
class Settings:
    """The user's options, and what was learnt from a sample under them.

    Attributes
    ----------
    learnt
        Each setting by name.
    learning
        Whether the prices at hand are the sample. If not, they continue it, and nothing more is learnt.
    skipped
        A step of cleaning that is left out, to see what it costs.
    window_ends
        The times of day at which windows end; None for daily data, where each row may end one.
    """

    options: Options
    learnt: dict[str, Any] = field(default_factory=dict)
    learning: bool = True
    skipped: str | None = None
    window_ends: Ints | None = None

    def keep(self, name: str, learn: Callable[[], Learnt]) -> Learnt:
        """The setting of this name: worked out while learning, and recalled after."""
        if self.learning:
            self.learnt[name] = learn()
        return cast(Learnt, self.learnt[name])

    def cleans(self, step: str) -> bool:
        """Whether this step of cleaning is to be taken."""
        return self.options.clean and step != self.skipped

    def sight(self, time: Ints, rows: Ints, sample_end: int) -> Ints:
        """For each of the rows, the last row by which it may be judged. The sample ended at that time."""
        until = time[rows]
        if self.window_ends is not None:
            until = until + ((self.window_ends - until[:, None]) % DAY).min(axis=1)
        return np.searchsorted(time, np.maximum(until, sample_end), "right") - 1
