"""`hestonrv run`."""

from functools import partial
from pathlib import Path
from typing import Any

import click

from hestonrv.cli.study_options import CONFIG_HELP, listed_jobs, load_study, simulation_options


@click.command(epilog=CONFIG_HELP)
@simulation_options
def run(
    config: str,
    output: Path | None,
    overrides: dict[str, str],
    plugins: tuple[str, ...],
    dry_run: bool,
    **executor: Any,
) -> None:
    """Simulate, estimate and report.

    \b
    Examples:
      hestonrv run paper
      hestonrv run study.yaml --dry-run
      hestonrv run study.yaml --plugin my_estimator.py
    """
    from hestonrv.study import load_and_run

    load = partial(load_study, config, overrides, plugins)
    click.echo(listed_jobs(load()) if dry_run else load_and_run(load, output, **executor))
