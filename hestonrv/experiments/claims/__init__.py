"""Verdicts on what Azencott, Ren and Timofeyev report, each computed from a run by a stated rule."""

from collections.abc import Iterable, Sequence

from hestonrv.experiments.claims import conjectures, paper
from hestonrv.experiments.claims.evidence import Evidence, NotInRun
from hestonrv.experiments.claims.verdict import Verdict
from hestonrv.experiments.kinds import Experiment
from hestonrv.experiments.rows import Row

__all__ = ["CLAIMS", "Verdict", "judge"]

CLAIMS = {"paper": paper.PAPER_CLAIMS, "conjectures": conjectures.CONJECTURES}


def judge(sets: Iterable[str], tables: Sequence[tuple[Experiment, dict[str, list[Row]]]]) -> list[Verdict]:
    """A verdict on each claim of these sets whose model and cells the run has."""
    evidence, verdicts = Evidence(tables), []
    for name in sets:
        for claim in CLAIMS[name]:
            try:
                verdicts.append(claim(evidence))
            except NotInRun:
                continue
    return verdicts
