"""The one rule by which measurements become a verdict."""

import math
from collections.abc import Sequence
from typing import NamedTuple

STANDARD_ERRORS = 3
ABOUT = 1.5  # where the paper says "approximately" or "almost" of a ratio, we grant it this factor

REPRODUCED, NOT_REPRODUCED, INCONCLUSIVE = "reproduced", "not reproduced", "inconclusive"


class Finding(NamedTuple):
    """A number from the run. It is not `sound` if it rests on too few paths to trust its standard error."""

    value: float
    se: float
    sound: bool

    def __str__(self) -> str:
        if not (0 < self.se < math.inf and math.isfinite(self.value)):
            return f"{self.value:.3g}" if math.isfinite(self.value) else "no value"
        decimals = max(0, -math.floor(math.log10(self.se / 3)))
        return f"{self.value:.{decimals}f} ± {self.se:.{decimals}f}"


class Check(NamedTuple):
    """The claim is that the finding lies from `low` to `high`."""

    finding: Finding
    low: float
    high: float

    @property
    def outcome(self) -> str:
        value, se, sound = self.finding
        least, most = value - STANDARD_ERRORS * se, value + STANDARD_ERRORS * se
        if sound and self.low <= least and most <= self.high:
            return REPRODUCED
        if sound and (most < self.low or self.high < least):
            return NOT_REPRODUCED
        return INCONCLUSIVE


class Verdict(NamedTuple):
    """A row of verdicts.csv. The uncertainties in `ours` are one standard error."""

    claim: str
    published: str
    ours: str
    verdict: str
    rule: str
    note: str = ""


def decide(checks: Sequence[Check]) -> str:
    """One failed check refutes a claim; it takes all of them to confirm it."""
    outcomes = {check.outcome for check in checks}
    return next(outcome for outcome in (NOT_REPRODUCED, INCONCLUSIVE, REPRODUCED) if outcome in outcomes)


def about(finding: Finding, value: float) -> Check:
    """The check for "approximately `value`"."""
    return Check(finding, value / ABOUT, value * ABOUT)


def span(findings: Sequence[Finding]) -> str:
    """The least and the greatest."""
    return f"{min(findings)} to {max(findings)}"


def ratio(above: Finding, below: Finding) -> Finding:
    """Cells that share paths of V are positively correlated, so this standard error errs on the high side."""
    return _product([(above, 1), (below, -1)])


def geometric_mean(findings: Sequence[Finding], weights: Sequence[float] | None = None) -> Finding:
    """Of independent findings."""
    return _product(list(zip(findings, weights or [1 / len(findings)] * len(findings), strict=True)))


def _product(powers: Sequence[tuple[Finding, float]]) -> Finding:
    if not all(finding.value > 0 for finding, _ in powers):
        return Finding(math.nan, math.nan, False)
    value = math.prod(finding.value**power for finding, power in powers)
    relative = math.hypot(*(power * finding.se / finding.value for finding, power in powers))
    return Finding(value, value * relative, all(finding.sound for finding, _ in powers))
