"""A whole study in one call.

The numerical code and matplotlib are imported late, so that the renderers start up on another core meanwhile.
"""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from hestonrv._cores import worker_count
from hestonrv.reporting.renderers import Renderers

if TYPE_CHECKING:
    from hestonrv.experiments.config.loading import ConfigSource
    from hestonrv.reporting.study.assemble import Report


def run(
    config: "ConfigSource",
    directory: Path | str | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> "Report":
    """`simulate`, `estimate` and `report` in one call.

    Parameters
    ----------
    config, directory, workers, scheduler, progress
        As for `simulate`. The workers also draw the figures.

    Returns
    -------
    Report
        It prints as the main tables and the path of the page.
    """
    return load_and_run(lambda: config, directory, workers, scheduler, progress)


def load_and_run(
    load: Callable[[], "ConfigSource"],
    directory: Path | str | None,
    workers: int | None,
    scheduler: str | None,
    progress: bool = True,
) -> "Report":
    """`run`, for a config that is still to be loaded."""
    with Renderers(worker_count(workers)) as renderers:
        from hestonrv.experiments.execution.simulating import simulated

        with simulated(load(), directory, workers, scheduler, progress) as store:
            from hestonrv.reporting.study.assemble import write_report

            return write_report(store, renderers, progress)
