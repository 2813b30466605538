"""The record of what was guessed and what was set aside on the way from prices to Y."""

from dataclasses import dataclass, field
from typing import SupportsInt

from hestonrv.errors import HestonWarning
from hestonrv.reading import Guess

# Every key is always in `counts`, so that programs can rely on it.
COUNT_LABELS = {
    "unusable_prices": "missing or non-positive prices dropped",
    "duplicate_stamps": "rows with a repeated stamp (the last is kept)",
    "filler_rows": "flat filler rows dropped",
    "bad_prints": "isolated bad prints dropped",
    "splits": "split-sized jumps removed",
    "outside_session": "prices outside the session",
    "off_days": "days outside the trading week, merged into the next day's return",
    "sparse_days": "days left out at the start or the end, for having too few prices",
    "holidays": "holidays (they take no time)",
    "short_sessions": "half days and late opens, scaled to a full session",
    "holes": "holes within a session, each spanned by one return",
    "unusable_realized": "missing or non-positive realized values",
    "missing_windows": "missing windows (they keep their place in time)",
    "shifted_dates": "dates written a day early, moved forward",
}


@dataclass
class Ledger:
    """Each step writes here what it decided, so that the answer can explain itself."""

    guesses: list[Guess] = field(default_factory=list)
    counts: dict[str, int] = field(default_factory=lambda: dict.fromkeys(COUNT_LABELS, 0))
    warnings: list[HestonWarning] = field(default_factory=list)

    def guess(self, what: str, value: str, flag: str) -> None:
        """Note a choice and the flag that overrides it."""
        self.guesses.append(Guess(what, value, flag))

    def count(self, key: str, number: SupportsInt) -> None:
        """Add to one of the counts."""
        self.counts[key] += int(number)
