"""A whole study in one call.

The numerical code and matplotlib are imported late, so that the renderers start up on another core meanwhile.
"""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from hestonrv.experiments.execution.cores import worker_count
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
    config
        A YAML file, the name of a bundled config, a dict, or what `load_config` gave.
    directory
        The run's folder. The default is outputs/<config name>.
    workers
        How many cores simulate and draw. The default is all of them; the files are the same either way.
    scheduler
        The address of a Dask scheduler, to simulate on its workers instead.
    progress
        Whether to show progress on standard error.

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
