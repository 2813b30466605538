"""The arguments of every command that takes price files, and how such a command prints its answers."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from hestonrv.cli.reading_options import Command, reading_options

if TYPE_CHECKING:
    from hestonrv.market.tickers import Tickers

# Repeated from the library, which --help must not import. A test keeps the two alike.
_UNIT_NAMES = (
    "variance",
    "percent-squared",
    "volatility",
    "percent",
    "annual-variance",
    "annual-volatility",
    "annual-percent",
)

_PREPARING = (
    click.option(
        "--session", metavar="HOURS", help="09:30-16:00, 18:00-17:00, 24/5 or 24/7. [default: detected]"
    ),
    click.option(
        "--timezone",
        metavar="ZONE",
        help="The session's clock, such as America/New_York. Stamps with a zone are converted to it; "
        "those without are taken to be in it.",
    ),
    click.option(
        "--stamped-in", metavar="ZONE", help="The clock of stamps without a zone, if not the session's."
    ),
    click.option("--stamps", type=click.Choice(["start", "end"]), help="Which end of a bar its stamp marks."),
    click.option(
        "--days-per-year", type=float, metavar="N", help="[default: 252 for weekdays, 365 for 24/7]"
    ),
    click.option(
        "--sampling",
        metavar="STEP",
        help="Time between prices, such as 1min. [default: 5min, or the file's if coarser]",
    ),
    click.option(
        "--window",
        metavar="LENGTH",
        help="Such as 1h or 5d. [default: a session, or 5 daily returns; 1 for mle]",
    ),
    click.option(
        "--overnight",
        type=click.Choice(["scale", "drop"]),
        help="Bring the variance to whole days, or leave it within sessions. "
        "[default: scale; drop with --realized]",
    ),
    click.option(
        "--measure",
        metavar="NAME",
        default="rv",
        show_default=True,
        help="Plain rv; bipower or truncated against jumps; kernel or preaveraged against noise.",
    ),
    click.option(
        "--clean/--no-clean",
        default=True,
        help="Remove bad prints and splits, and mend flawed prices. [default: clean]",
    ),
    click.option(
        "--units",
        type=click.Choice(_UNIT_NAMES),
        metavar="UNITS",
        help=f"Of the --realized column, daily unless annual: {', '.join(_UNIT_NAMES)}.",
    ),
)


def price_options(command: Command) -> Command:
    """Add FILE... as `files`, and the flags that say how to read and prepare it, as keywords of `fit`."""
    files = click.argument("files", metavar="FILE...", nargs=-1, required=True, callback=_one_or_many)
    command = reading_options(command)
    for option in reversed((files, *_PREPARING)):
        command = option(command)
    return command


def ticker_options(command: Command) -> Command:
    """Add --each-ticker and --workers."""
    each = click.option(
        "--each-ticker",
        is_flag=True,
        help="Take every ticker of a table or a folder, and give a row for each.",
    )
    workers = click.option(
        "--workers",
        type=click.IntRange(1, 4096),
        metavar="N",
        help="Threads for --each-ticker. [default: all cores]",
    )
    return each(workers(command))


def stated(keywords: dict[str, Any]) -> dict[str, Any]:
    """Those that the user gave. The library then knows which defaults it is free to choose by the model."""
    source = click.get_current_context().get_parameter_source
    return {name: value for name, value in keywords.items() if source(name) is not ParameterSource.DEFAULT}


def show_preview(
    files: Any, keywords: dict[str, Any], as_json: bool, each_ticker: bool, workers: int | None
) -> None:
    """Print a dry run: how a fit with these keywords reads and prepares the files."""
    from hestonrv.market import fitting, tickers

    if each_ticker:
        from hestonrv.reporting.fit.tickers import preview_brief

        show_tickers(tickers.preview_each_ticker(files, workers, **keywords), preview_brief, as_json, None)
    else:
        preview = fitting.preview(files, **keywords)
        click.echo(json_text(preview.to_dict()) if as_json else preview)


def show_tickers(
    tickers: "Tickers[Any]", brief: Callable[[Any], dict[str, str]], as_json: bool, output: Path | None
) -> None:
    """Print a row a ticker, with the columns that `brief` makes of an answer, and write tickers.csv."""
    from hestonrv.reporting.fit.tickers import tickers_text, write_tickers

    click.echo(json_text(tickers.to_list()) if as_json else tickers_text(tickers, brief))
    if not tickers:  # before a table of failures can replace one of answers
        raise click.ClickException("every ticker failed.")
    if output:
        click.echo(f"Wrote {write_tickers(tickers, output)}", err=True)


def json_text(content: Any) -> str:
    """Strict JSON: a NaN is a fault, not a value."""
    return json.dumps(content, indent=2, allow_nan=False)


def _one_or_many(_: click.Context, __: click.Parameter, files: tuple[str, ...]) -> str | list[str]:
    return files[0] if len(files) == 1 else list(files)
