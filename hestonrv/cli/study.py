"""The commands of a simulation study."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

import hestonrv

_CONFIG_HELP = "CONFIG is a YAML file, or a bundled config: paper, quick, beyond or example."
_RUN_HELP = "RUN is the folder that `simulate` wrote, or the CONFIG that it took."


def _simulation_options(command: Callable[..., None]) -> Callable[..., None]:
    options = [
        click.argument("config"),
        click.option(
            "-o",
            "--output",
            metavar="DIR",
            type=click.Path(file_okay=False, path_type=Path),
            help="The run's folder.  [default: outputs/<config name>]",
        ),
        click.option(
            "--workers", type=click.IntRange(1, 4096), metavar="N", help="Threads.  [default: all cores]"
        ),
        click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address."),
        click.option(
            "--set",
            "overrides",
            metavar="KEY=VALUE",
            multiple=True,
            callback=_split_overrides,
            help="Change a key of the config, such as model.kappa=2 or table1.paths=1000. Repeatable.",
        ),
        click.option("--dry-run", is_flag=True, help="List the jobs and their cost, and stop."),
    ]
    for option in reversed(options):
        command = option(command)
    return command


def _split_overrides(
    _context: click.Context, _option: click.Parameter, pairs: tuple[str, ...]
) -> dict[str, str]:
    overrides = {}
    for pair in pairs:
        key, _, value = pair.partition("=")
        if not (key.strip() and value.strip()):
            raise click.BadParameter(f"write KEY=VALUE, such as model.kappa=2, not {pair!r}")
        overrides[key.strip()] = value
    return overrides


@click.command(epilog=_CONFIG_HELP)
@_simulation_options
def simulate(
    config: str, output: Path | None, overrides: dict[str, str], dry_run: bool, **executor: Any
) -> None:
    """Simulate a study and store its samples.

    Only what the folder lacks is computed, so the same command resumes a run that was stopped.

    \b
    Example:
      hestonrv simulate paper --set table1.paths=20000 -o outputs/small
    """
    study = hestonrv.load_config(config, overrides)
    click.echo(_jobs(study) if dry_run else f"Stored in {hestonrv.simulate(study, output, **executor)}")


@click.command(epilog=_RUN_HELP)
@click.argument("run")
def estimate(run: str) -> None:
    """Turn stored samples into CSV tables of errors.

    \b
    Example:
      hestonrv estimate outputs/paper
    """
    results = hestonrv.estimate(run)
    for experiment, tables in results.tables.items():
        for name in filter(tables.get, tables):
            click.echo(results.directory / experiment / f"{name}.csv")


@click.command(epilog=_RUN_HELP)
@click.argument("run")
def report(run: str) -> None:
    """Write a run's tables, figures and report.html.

    \b
    Example:
      hestonrv report outputs/paper
    """
    click.echo(hestonrv.report(run))


@click.command(epilog=_CONFIG_HELP)
@_simulation_options
def run(config: str, output: Path | None, overrides: dict[str, str], dry_run: bool, **executor: Any) -> None:
    """Simulate, estimate and report.

    \b
    Examples:
      hestonrv run paper
      hestonrv run study.yaml --dry-run
    """
    study = hestonrv.load_config(config, overrides)
    click.echo(_jobs(study) if dry_run else hestonrv.run(study, output, **executor))


def _jobs(config: "hestonrv.Config") -> str:
    from hestonrv.reporting.text import plan_as_text

    return plan_as_text(hestonrv.plan(config))
