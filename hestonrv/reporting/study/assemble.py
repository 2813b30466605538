"""From a stored run to report.html."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from hestonrv._cores import worker_count
from hestonrv.experiments.claims.verdict import STANDARD_ERRORS
from hestonrv.experiments.config.loading import ConfigSource
from hestonrv.experiments.results import Results, find_run, write_tables
from hestonrv.experiments.rows import Row
from hestonrv.experiments.storage.store import Store, open_store
from hestonrv.reporting.page import write_page
from hestonrv.reporting.renderers import Renderers
from hestonrv.reporting.study import estimation, lq_error, snapshot
from hestonrv.reporting.study.formats import long_table, model_text
from hestonrv.reporting.study.section import Section
from hestonrv.reporting.study.terminal import summary
from hestonrv.reporting.style import journal_style

# A kind that is not listed here shows its tables as they are.
_PRESENTERS: dict[str, Callable[[Section, Any, dict[str, list[Row]]], None]] = {
    "lq_error": lq_error.present,
    "estimation": estimation.present,
    "snapshot": snapshot.present,
}


class _Unquoted(yaml.SafeDumper):
    """Every value of a config is text, so none needs quotes to tell it from a number."""

    yaml_implicit_resolvers: dict[Any, Any] = {}  # noqa: RUF012


@dataclass(frozen=True)
class Report:
    """The page that was written, and the results on it. It prints as the main tables and the page's path."""

    path: Path
    results: Results
    summary: str = field(repr=False)

    def __str__(self) -> str:
        return f"{self.summary}\n\nReport: {self.path}".lstrip()

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        """IPython and Jupyter show this for the last value of a cell."""
        printer.text(str(self))


def report(run: ConfigSource, *, workers: int | None = None) -> Report:
    """Write the tables, figures and report.html of a run. Simulates nothing.

    It starts from the stored samples, as `estimate` does, so it is never out of date.

    Parameters
    ----------
    run
        The run's folder, or the config that `simulate` took.
    workers
        How many cores may draw figures. The default is all of them; the files are the same either way.

    Returns
    -------
    Report
    """
    with open_store(find_run(run)) as store, Renderers(worker_count(workers)) as renderers:
        return write_report(store, renderers)


def write_report(store: Store, renderers: Renderers, progress: bool = True) -> Report:
    """`report`, in a folder that is already open."""
    results = write_tables(store, progress)
    with journal_style():
        sections = [Section(each, store, renderers) for each in results.config.experiments]
        for section in sections:
            _fill(section, results.tables[section.experiment.name])
        renderers.finish()
    path = store.claim("report.html")
    write_page(
        path,
        "study.html",
        config=results.config,
        settings=yaml.dump(
            results.config.settings,
            Dumper=_Unquoted,
            sort_keys=False,
            allow_unicode=True,
            default_flow_style=None,
        ),
        versions=store.manifest["versions"],
        verdicts=results.verdicts,
        standard_errors=STANDARD_ERRORS,
        sections=sections,
        model_text=model_text,
    )
    return Report(path, results, summary(results))


def _fill(section: Section, tables: dict[str, list[Row]]) -> None:
    section.warnings += [f"Warning: {row['warning']}" for row in tables.get("warnings", [])]
    ratio = min(factor.feller_ratio for model in section.experiment.models for factor in model.factors)
    if ratio <= 1:
        section.warnings.append(
            f"The Feller condition fails (2κθ/γ² = {ratio:.3g}). The simulated and exact values hold; the "
            "paper's theorems do not apply."
        )
    tables = {name: rows for name, rows in tables.items() if name != "warnings"}
    if present := _PRESENTERS.get(section.experiment.kind):
        present(section, section.experiment, tables)
    else:
        section.tables += [long_table(name, rows) for name, rows in tables.items() if rows]
