"""The flags that override what is guessed about a price file: one for each field of ReadOptions."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])

_READING_FLAGS = (
    click.option(
        "--price-column",
        metavar="COLUMN",
        help="Name or 0-based index of the prices; BID,ASK takes the mid of two columns.",
    ),
    click.option(
        "--time-column",
        metavar="COLUMN",
        help="Name or 0-based index of the times; DATE,TIME joins two columns.",
    ),
    click.option("--realized", metavar="COLUMN", help="Fit this column of ready daily realized variances."),
    click.option("--returns", metavar="COLUMN", help="Fit this column of returns, in place of prices."),
    click.option(
        "--return-units",
        type=click.Choice(["decimal", "percent", "basis-points", "log", "log-percent", "gross"]),
        help="Whether a rise of 1% is 0.01, 1, 100, their logarithmic kin, or 1.01. [default: detected]",
    ),
    click.option(
        "--from", "start", metavar="DATE", help="The first year, month, day or time, as 2021-03-15."
    ),
    click.option("--to", "end", metavar="DATE", help="The last year, month, day or time."),
    click.option("--sheet", metavar="NAME", help="The sheet of a workbook, or the table in JSON; or 'all'."),
    click.option("--ticker", metavar="NAME", help="The series to take where there are several."),
    click.option(
        "--ticker-column",
        metavar="COLUMN",
        help="The column of tickers; 'none' reads all rows as one series.",
    ),
    click.option(
        "--date-order", type=click.Choice(["dmy", "mdy", "ymd"]), help="Order of day, month and year."
    ),
    click.option("--date-format", metavar="FORMAT", help="strptime format, such as '%d/%m/%Y %H:%M'."),
    click.option(
        "--epoch-unit",
        type=click.Choice(["s", "ms", "us", "ns", "days", "excel"]),
        help="Unit of times that are numbers: since 1970 or midnight, or spreadsheet serial dates.",
    ),
    click.option(
        "--order",
        type=click.Choice(["ascending", "descending"]),
        help="Whether the oldest or the newest row comes first.",
    ),
    click.option("--separator", metavar="CHARACTER", help="Between fields: a character, 'tab' or 'space'."),
    click.option("--decimal", type=click.Choice([".", ",", "point", "comma"]), help="The decimal mark."),
    click.option(
        "--header-rows", type=click.IntRange(min=0), metavar="N", help="Lines above the first row of data."
    ),
    click.option("--encoding", metavar="NAME", help="Text encoding, such as utf-8, cp1251 or gbk."),
)


def reading_options(command: Command) -> Command:
    """Add the flags to a click command."""
    for option in reversed(_READING_FLAGS):
        command = option(command)
    return command
