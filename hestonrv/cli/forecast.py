"""`hestonrv forecast`."""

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

_NOT_FOR_PREPARING = ("horizon", "backtest", "first", "refit", "estimator", "lag")


def _numbers(_: click.Context, __: click.Parameter, text: str) -> list[int]:
    try:
        return [int(part) for part in text.split(",")]
    except ValueError:
        raise click.BadParameter(f"give numbers of windows, such as 1,5,22, not {text!r}.") from None


@click.command(short_help="Forecast variance from real prices.")
@click.option(
    "--horizon",
    default="1,5,22",
    show_default=True,
    metavar="WINDOWS",
    callback=_numbers,
    help="How far to look ahead. A window is a trading day, unless --window says otherwise.",
)
@click.option(
    "--model",
    metavar="NAME",
    help="heston, two-factor or bates. [default: two-factor if the data warrant it, else heston]",
)
@click.option("--backtest", is_flag=True, help="Also walk forward through the file, beside HAR regressions.")
@click.option(
    "--first", default=1000, show_default=True, metavar="WINDOWS", help="The backtest's first sample."
)
@click.option(
    "--refit", default=250, show_default=True, metavar="WINDOWS", help="Between two fits of the backtest."
)
@click.option(
    "-o",
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Also write forecast.csv, backtest.csv, figures and report.html here; with --each-ticker, "
    "tickers.csv and backtest.csv.",
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of the summary.")
@click.option("--dry-run", is_flag=True, help="Show how the file is read, and forecast nothing.")
# These two are taken so that a fit's command line gets an answer, which says that they had no effect.
@click.option("--estimator", hidden=True)
@click.option("--lag", type=int, hidden=True)
@ticker_options
@price_options
def forecast(
    files: Any,
    output: Path | None,
    as_json: bool,
    dry_run: bool,
    each_ticker: bool,
    workers: int | None,
    **options: Any,
) -> None:
    """Forecast variance and volatility over the next windows, with 50% and 90% bands.

    FILE is anything that `hestonrv fit` takes: intraday prices, daily closes or a series of realized
    variances.

    \b
    Examples:
      hestonrv forecast spy.csv
      hestonrv forecast closes.csv --horizon 5,22,66 --json
      hestonrv forecast oxfordman.csv --realized rv5 --backtest -o spx-forecast
      hestonrv forecast indices.csv --realized rv --each-ticker
    """
    from hestonrv import forecasting

    keywords = stated(options)
    if keywords.keys() & {"first", "refit"} and not options["backtest"]:
        raise click.UsageError("--first and --refit are for a backtest. Add --backtest, or leave them out.")
    if dry_run:
        from hestonrv.forecasting.models import SIMPLE

        shared = {name: value for name, value in keywords.items() if name not in _NOT_FOR_PREPARING}
        show_preview(files, shared | {"model": SIMPLE}, as_json, each_ticker, workers)
    elif each_ticker:
        from hestonrv.reporting.forecast.tables import forecast_brief, write_backtests

        results = forecasting.forecast_each_ticker(files, workers=workers, progress=True, **keywords)
        show_tickers(results, forecast_brief, as_json, output)
        if output and options["backtest"]:
            click.echo(f"Wrote {write_backtests(results, output)}", err=True)
    else:
        result = forecasting.forecast(files, progress=True, **keywords)
        click.echo(json_text(result.to_dict()) if as_json else result)
        if output:
            from hestonrv.reporting.forecast.page import report_forecast

            click.echo(f"Wrote {report_forecast(result, output)}", err=True)
