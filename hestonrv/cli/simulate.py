"""`hestonrv simulate`."""

from pathlib import Path
from typing import Any

import click

import hestonrv
from hestonrv.cli.study_options import CONFIG_HELP, listed_jobs, load_study, simulation_options


@click.command(epilog=CONFIG_HELP)
@simulation_options
def simulate(
    config: str,
    output: Path | None,
    overrides: dict[str, str],
    plugins: tuple[str, ...],
    dry_run: bool,
    **executor: Any,
) -> None:
    """Simulate a study and store its samples.

    Only what the folder lacks is computed, so the same command resumes a run that was stopped.

    \b
    Example:
      hestonrv simulate paper --set table1.paths=20000 -o outputs/small
    """
    study = load_study(config, overrides, plugins)
    click.echo(listed_jobs(study) if dry_run else f"Stored in {hestonrv.simulate(study, output, **executor)}")
