"""`hestonrv fit`."""

from pathlib import Path
from typing import Any

import click

from hestonrv.cli.fit_options import json_text, price_options


@click.command(short_help="Fit the model to real prices.")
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
    "--estimator",
    default="qmle",
    show_default=True,
    metavar="NAME",
    help="qmle, qmle_pinned, corrected or paper.",
)
@click.option(
    "--lag", type=int, metavar="WINDOWS", help="For corrected and paper. [default: chosen from the data]"
)
@price_options
def fit(files: Any, output: Path | None, as_json: bool, dry_run: bool, **options: Any) -> None:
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

    if dry_run:
        reading = fitting.preview(files, **options)
        click.echo(json_text({"data": reading.data}) if as_json else reading)
        return
    result = fitting.fit(files, **options)
    click.echo(json_text(result.to_dict()) if as_json else result)
    if output:
        from hestonrv.reporting.fit.page import report_fit

        click.echo(f"Wrote {report_fit(result, output)}", err=True)
