"""What the commands of a study share."""

from collections.abc import Callable
from pathlib import Path

import click

import hestonrv

CONFIG_HELP = (
    "CONFIG is a YAML file, or a bundled config: paper, quick, beyond, frictions, likelihood or example."
)
RUN_HELP = "RUN is the folder that `simulate` wrote, or the CONFIG that it took."

workers_option = click.option(
    "--workers", type=click.IntRange(1, 4096), metavar="N", help="Cores to use.  [default: all]"
)
# People repeat the line that they simulated with. What is stored needs no plugin, so none is run.
unneeded_plugin_option = click.option("--plugin", multiple=True, hidden=True, expose_value=False)


def simulation_options(command: Callable[..., None]) -> Callable[..., None]:
    """The argument and flags of `simulate` and `run`."""
    options = [
        click.argument("config"),
        click.option(
            "-o",
            "--output",
            metavar="DIR",
            type=click.Path(file_okay=False, path_type=Path),
            help="The run's folder.  [default: outputs/<config name>]",
        ),
        workers_option,
        click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address."),
        click.option(
            "--set",
            "overrides",
            metavar="KEY=VALUE",
            multiple=True,
            callback=_split_overrides,
            help="Change a key of the config, such as model.kappa=2 or table1.paths=1000. Repeatable.",
        ),
        click.option(
            "--plugin",
            "plugins",
            metavar="FILE.py",
            multiple=True,
            help="Run this Python file first, for the estimators that it registers. Repeatable.",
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


def load_study(config: str, overrides: dict[str, str], plugins: tuple[str, ...]) -> "hestonrv.Config":
    """The config, read after the plugins whose estimators it may name."""
    from hestonrv.estimators.plugins import load_plugin

    for plugin in plugins:
        load_plugin(plugin)
    return hestonrv.load_config(config, overrides)


def listed_jobs(config: "hestonrv.Config") -> str:
    """What --dry-run prints."""
    from hestonrv.experiments.execution.simulating import plan, total_cost
    from hestonrv.reporting.text import plan_as_text

    return plan_as_text(plan(config), total_cost(config))
