"""`hestonrv run`."""

from pathlib import Path
from typing import Any

import click

import hestonrv
from hestonrv.cli.study_options import CONFIG_HELP, listed_jobs, simulation_options


@click.command(epilog=CONFIG_HELP)
@simulation_options
def run(config: str, output: Path | None, overrides: dict[str, str], dry_run: bool, **executor: Any) -> None:
    """Simulate, estimate and report.

    \b
    Examples:
      hestonrv run paper
      hestonrv run study.yaml --dry-run
    """
    study = hestonrv.load_config(config, overrides)
    click.echo(listed_jobs(study) if dry_run else hestonrv.run(study, output, **executor))
