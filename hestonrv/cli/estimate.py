"""`hestonrv estimate`."""

import click

import hestonrv
from hestonrv.cli.study_options import RUN_HELP, unneeded_plugin_option


@click.command(epilog=RUN_HELP)
@click.argument("run")
@unneeded_plugin_option
def estimate(run: str) -> None:
    """Turn stored samples into CSV tables of errors, and print the main ones.

    \b
    Example:
      hestonrv estimate outputs/paper
    """
    from hestonrv.reporting.study.terminal import summary

    results = hestonrv.estimate(run)
    if text := summary(results):
        click.echo(f"{text}\n")
    for experiment, tables in results.tables.items():
        for name in filter(tables.get, tables):
            click.echo(results.directory / experiment / f"{name}.csv")
