"""`hestonrv report`."""

import click

import hestonrv
from hestonrv.cli.study_options import RUN_HELP, unneeded_plugin_option, workers_option


@click.command(epilog=RUN_HELP)
@click.argument("run")
@unneeded_plugin_option
@workers_option
def report(run: str, workers: int | None) -> None:
    """Write a run's tables, figures and report.html.

    \b
    Example:
      hestonrv report outputs/paper
    """
    click.echo(hestonrv.report(run, workers=workers))
