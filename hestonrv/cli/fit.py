"""`hestonrv fit`."""

import json
from pathlib import Path
from typing import Any

import click

from hestonrv.cli.reading_options import reading_options

# Repeated from the library, which --help must not import. A test keeps the two alike.
_UNITS = (
    "variance",
    "percent-squared",
    "volatility",
    "percent",
    "annual-variance",
    "annual-volatility",
    "annual-percent",
)


@click.command(short_help="Fit the model to real prices.")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option(
    "-o",
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Also write realized.csv, figures and report.html here.",
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of the summary.")
@click.option("--dry-run", is_flag=True, help="Show how the file is read, and fit nothing.")
@click.option(
    "--session", metavar="HOURS", help="09:30-16:00, 18:00-17:00, 24/5 or 24/7. [default: detected]"
)
@click.option(
    "--timezone",
    metavar="ZONE",
    help="The session's clock, such as America/New_York. Stamps with a zone are converted to it; "
    "those without are taken to be in it.",
)
@click.option(
    "--stamped-in", metavar="ZONE", help="The clock of stamps without a zone, if not the session's."
)
@click.option("--stamps", type=click.Choice(["start", "end"]), help="Which end of a bar its stamp marks.")
@click.option("--days-per-year", type=float, metavar="N", help="[default: 252 for weekdays, 365 for 24/7]")
@click.option(
    "--sampling",
    metavar="STEP",
    help="Time between prices, such as 1min. [default: 5min, or the file's if coarser]",
)
@click.option("--window", metavar="LENGTH", help="Such as 1h or 5d. [default: a session, or 5 daily returns]")
@click.option(
    "--overnight",
    type=click.Choice(["scale", "drop"]),
    help="Bring the variance to whole days, or leave it within sessions. "
    "[default: scale; drop with --realized]",
)
@click.option(
    "--measure",
    type=click.Choice(["rv", "bipower", "kernel"]),
    default="rv",
    show_default=True,
    help="Plain, jump-robust or noise-robust realized variance.",
)
@click.option("--clean/--no-clean", default=True, help="Remove bad prints and splits. [default: clean]")
@click.option(
    "--estimator",
    default="qmle",
    show_default=True,
    metavar="NAME",
    help="qmle, qmle_pinned, corrected or paper.",
)
@click.option(
    "--lag", type=int, metavar="WINDOWS", help="For corrected and paper. [default: chosen from the data]"
)
@click.option(
    "--units",
    type=click.Choice(_UNITS),
    metavar="UNITS",
    help=f"Of the --realized column, daily unless annual: {', '.join(_UNITS)}.",
)
@reading_options
def fit(files: tuple[str, ...], output: Path | None, as_json: bool, dry_run: bool, **options: Any) -> None:
    """Fit the Heston model to prices, and print its parameters with error bars.

    FILE holds bars, trades or quotes as CSV, TSV, .gz, .zip or Parquet. Several files or a folder are one
    series, and - is standard input. The layout, the clock and the session are worked out, and each guess is
    shown with the flag that overrides it.

    \b
    Examples:
      hestonrv fit spy.csv
      hestonrv fit spy.csv --overnight drop -o spy-fit
      hestonrv fit 2018.zip 2019.zip --session 09:30-16:00 --json
      hestonrv fit oxfordman.csv --realized rv5
    """
    from hestonrv.market import fitting

    source = files[0] if len(files) == 1 else list(files)
    if dry_run:
        reading = fitting.preview(source, **options)
        click.echo(_json({"data": reading.data}) if as_json else reading)
        return
    result = fitting.fit(source, **options)
    click.echo(_json(result.to_dict()) if as_json else result)
    if output:
        from hestonrv.reporting.fit.page import report_fit

        click.echo(f"Wrote {report_fit(result, output)}", err=True)


def _json(content: dict[str, Any]) -> str:
    return json.dumps(content, indent=2, allow_nan=False)
