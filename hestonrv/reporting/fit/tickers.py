"""A row a ticker, for a terminal and as CSV."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from hestonrv._files import csv_text, refuse_to_overwrite, write_atomically
from hestonrv.market import FitResult, summary
from hestonrv.market.fitting import Answer
from hestonrv.market.result import Preview
from hestonrv.market.tickers import Failure, Tickers
from hestonrv.reporting.page import Table
from hestonrv.reporting.text import as_text

_WARNED = "--json and -o give each warning in full, as does --ticker NAME."


def fit_brief(result: FitResult) -> dict[str, str]:
    """The cells of a fit. Standard errors are in brackets."""
    estimates = {
        name: "{} ({})".format(*summary.rounded(value, 2))
        for name, value in result.parameters.items()
        if value
    }
    now = f"{result.current_variance**0.5:.1%}"
    return {"windows": f"{result.realized.windows:,}", **estimates, "volatility now": now}


def preview_brief(preview: Preview) -> dict[str, str]:
    """The cells of a dry run."""
    return dict(summary.data_rows(preview))


def tickers_text(tickers: Tickers[Any], brief: Callable[[Any], dict[str, str]]) -> str:
    """The table. A row ends with the kinds of its warnings, or with the reason why it has no values."""
    cells = {name: brief(answer) for name, answer in tickers.items()}
    columns = list(dict.fromkeys(column for row in cells.values() for column in row))
    rows = [
        [summary.printable([name]), *(cells.get(name, {}).get(key, "") for key in columns)]
        for name in tickers.outcomes
    ]
    table = Table(f"Tickers: {len(rows):,}. Failed: {len(tickers.failures):,}.", ["ticker", *columns], rows)
    caption, header, rule, *lines = as_text(table).split("\n")
    remarks = [_remark(name, outcome) for name, outcome in tickers.outcomes.items()]
    lines = [f"{line}  {remark}" for line, remark in zip(lines, remarks, strict=True)]
    warned = any(outcome.warnings for outcome in tickers.outcomes.values())
    return summary.printable([caption, header + "  warnings" * warned, rule, *lines, *[_WARNED] * warned])


def _remark(name: str, outcome: Answer | Failure) -> str:
    kinds = ", ".join(dict.fromkeys(type(each).__name__.removesuffix("Warning") for each in outcome.warnings))
    if isinstance(outcome, Failure):
        return f"failed: {str(outcome.error).removeprefix(f'{name}: ')} {kinds}"
    return kinds


def write_tickers(tickers: Tickers[Any], folder: Path) -> Path:
    """Write tickers.csv, in place of an earlier one from the same command but of no other file."""
    rows, path = tickers.rows(), folder / "tickers.csv"
    header = list(rows[0])
    # The last columns are every command's, and the first tell a fit's table from a forecast's.
    for mark in (",warnings,error\n", ",".join(header[:3])):
        refuse_to_overwrite(path, origin="this command with --each-ticker", mark=mark)
    write_atomically(path, csv_text(header, (list(row.values()) for row in rows)))
    return path
