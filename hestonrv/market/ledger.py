"""The record of what was guessed and what was set aside on the way from prices to Y."""

import math
from dataclasses import dataclass, field
from typing import SupportsInt

from hestonrv.errors import HestonWarning
from hestonrv.reading import Guess

_STRAYS = 2  # rows or days that any file may lose, however short: a part of a day at each end

# Every key is always in `counts`, so that programs can rely on it.
COUNT_LABELS = {
    "unusable_prices": "missing or non-positive prices dropped",
    "duplicate_stamps": "rows with a repeated stamp (the last is kept)",
    "filler_rows": "flat filler rows dropped",
    "bad_prints": "isolated bad prints dropped",
    "splits": "split-sized jumps removed",
    "outside_session": "prices outside the session",
    "off_days": "days outside the trading week, left out",
    "sparse_days": "days left out at the start or the end, for having too few prices",
    "holidays": "holidays (they take no time)",
    "short_sessions": "half days and late opens, scaled to a full session",
    "holes": "holes within a session, each spanned by one return",
    "unusable_realized": "missing or non-positive realized values",
    "missing_windows": "missing windows (they keep their place in time)",
    "shifted_dates": "dates written a day early or late, moved back",
    "thin_days": "sessions left out, for having too few prices",
    "lost_days": "absent days that are no holidays",
    "far_quotes": "prices dropped, as their venue is far from the market",
    "misdated_rows": "evening prices moved back from the next trading date",
    "shifted_sessions": "sessions stamped on another clock, moved to that of the rest",
    "rolls": "changes of contract, whose jump is no return",
    "foreign_opens": "opens left out, as they are on another basis than the closes",
    "stale_opens": "sessions whose first return was joined to the night, as their open is stale",
    "stale_prices": "repeated prices, each spanned by the next return",
    "night_jumps": "overnight jumps left out of the scale, as the measure leaves out jumps",
}


@dataclass(frozen=True)
class Step:
    """A step of cleaning that changed the data, with what is needed to say what it cost.

    Attributes
    ----------
    key
        Its name, as `Settings.cleans` knows it.
    text, advice
        What was done and why, and what the user can do about it.
    share
        The share of the data that it dropped or moved.
    effect
        theta without the step over theta with it, if the step knows that.
    squares
        Else the most that it took from the sum of squared returns. 0 if there is no doing without it.
    kind
        A warning to issue whatever the cost.
    """

    key: str
    text: str
    advice: str = "--no-clean turns all cleaning off."
    share: float = 0.0
    effect: float | None = None
    squares: float = math.inf
    kind: type[HestonWarning] | None = None


@dataclass
class Ledger:
    """Each step writes here what it decided, so that the answer can explain itself."""

    guesses: list[Guess] = field(default_factory=list)
    counts: dict[str, int] = field(default_factory=lambda: dict.fromkeys(COUNT_LABELS, 0))
    warnings: list[HestonWarning] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)

    def guess(self, what: str, value: str, flag: str) -> None:
        """Note a choice and the flag that overrides it."""
        self.guesses.append(Guess(what, value, flag))

    def count(self, key: str, number: SupportsInt) -> None:
        """Add to one of the counts."""
        self.counts[key] += int(number)

    def record(self, step: Step, number: SupportsInt) -> None:
        """Count what a step of cleaning changed, if anything, and keep the step to be costed."""
        if int(number):
            self.count(step.key, number)
            self.steps.append(step)

    def drop(self, key: str, number: SupportsInt, of: int, advice: str = "") -> None:
        """Record that so many rows or days, `of` so many, could not be used."""
        text = f"{COUNT_LABELS[key].capitalize()}: {int(number):,} of {of:,}."
        share = int(number) / of if int(number) > _STRAYS else 0.0
        self.record(Step(key, text, advice, share=share, squares=0.0), number)
