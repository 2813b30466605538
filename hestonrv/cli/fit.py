"""`hestonrv fit`."""

from pathlib import Path
from typing import Any

import click

from hestonrv.cli.fit_options import (
    json_text,
    price_options,
    show_preview,
    show_tickers,
    stated,
    ticker_options,
)


@click.command(short_help="Fit the model to real prices.")
@click.option(
    "-o",
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Also write realized.csv, figures and report.html here; with --each-ticker, tickers.csv.",
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of the summary.")
@click.option("--dry-run", is_flag=True, help="Show how the file is read, and fit nothing.")
@click.option(
    "--estimator",
    default="qmle",
    show_default=True,
    metavar="NAME",
    help="mle (the exact likelihood, and the most precise), qmle, qmle_pinned, corrected or paper.",
)
@click.option(
    "--model",
    metavar="NAME",
    help="heston, bates (with jumps) or two-factor. It implies mle, unless an estimator is given.",
)
@click.option(
    "--lag", type=int, metavar="WINDOWS", help="For corrected and paper. [default: chosen from the data]"
)
@ticker_options
@price_options
def fit(
    files: Any,
    output: Path | None,
    as_json: bool,
    dry_run: bool,
    each_ticker: bool,
    workers: int | None,
    **options: Any,
) -> None:
    """Fit the Heston model to prices, and print its parameters with error bars.

    FILE holds bars, trades, quotes or daily closes as CSV, JSON, Excel or Parquet, compressed or not. Several
    files or a folder are one series, and - is standard input. The layout, the clock and the session are
    worked out, and each guess is shown with the flag that overrides it.

    \b
    Examples:
      hestonrv fit spy.csv --estimator mle -o spy-fit
      hestonrv fit closes.csv --model bates --from 2005-01-01
      hestonrv fit 2018.zip 2019.zip --session 09:30-16:00 --json
      hestonrv fit indices.csv --realized rv5 --each-ticker
    """
    from hestonrv.market import fitting, tickers

    keywords = stated(options)
    if dry_run:
        show_preview(files, keywords, as_json, each_ticker, workers)
    elif each_ticker:
        from hestonrv.reporting.fit.tickers import fit_brief

        fits = tickers.fit_each_ticker(files, workers=workers, progress=True, **keywords)
        show_tickers(fits, fit_brief, as_json, output)
    else:
        result = fitting.fit(files, progress=True, **keywords)
        click.echo(json_text(result.to_dict()) if as_json else result)
        if output:
            from hestonrv.reporting.fit.page import report_fit

            click.echo(f"Wrote {report_fit(result, output)}", err=True)
