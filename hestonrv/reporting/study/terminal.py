"""The main tables of a run, as text. This needs no matplotlib, which is slow to import."""

from collections.abc import Callable
from typing import Any

from hestonrv.experiments.kinds import Estimation, LqError
from hestonrv.experiments.results import Results
from hestonrv.experiments.rows import Row
from hestonrv.reporting.page import Table
from hestonrv.reporting.study import estimation_tables, lq_error_tables
from hestonrv.reporting.text import as_text

# In the order of printing. The paper's Table 1 comes last, where it stays on the screen.
_HEADLINES: dict[str, Callable[[Any, dict[str, list[Row]]], list[Table]]] = {
    Estimation.kind: estimation_tables.headlines,
    LqError.kind: lq_error_tables.headlines,
}


def summary(results: Results) -> str:
    """The verdicts, and the first tables of each experiment. Empty if there are none."""
    tables = [
        table._replace(caption=f"{experiment.name}: {table.caption}")
        for kind, headlines in _HEADLINES.items()
        for experiment in results.config.experiments
        if experiment.kind == kind
        for table in headlines(experiment, results.tables[experiment.name])
    ]
    if results.verdicts:
        rows = [[verdict.claim, verdict.verdict] for verdict in results.verdicts]
        tables.insert(0, Table("The paper's claims", ["claim", "verdict"], rows, labels=2))
    return "\n\n".join(map(as_text, tables))
