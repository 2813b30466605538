"""A row a ticker, for a terminal and as CSV."""

import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any

from hestonrv._files import csv_text, refuse_to_overwrite, write_atomically
from hestonrv.market import FitResult, summary
from hestonrv.market.result import Preview
from hestonrv.market.tickers import Tickers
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
        [name, *(cells.get(name, {}).get(column, "-") for column in columns)] for name in tickers.outcomes
    ]
    caption = f"{len(tickers.outcomes)} tickers" + (
        f", of which {len(tickers.failures)} failed" * bool(tickers.failures)
    )
    rows = [[summary.printable([cell]) for cell in row] for row in rows]
    *head, lines = as_text(Table(caption, ["ticker", *columns], rows)).split("\n", 3)
    warned = any(outcome.warnings for outcome in tickers.outcomes.values())
    head[1] += "  warnings" * warned
    for line, (name, outcome) in zip(lines.split("\n"), tickers.outcomes.items(), strict=True):
        kinds = dict.fromkeys(type(warning).__name__.removesuffix("Warning") for warning in outcome.warnings)
        if name in tickers.failures:
            line = f"{name:<{head[2].index(' ') if columns else 0}}  failed: {tickers.failures[name]}"
        head.append(f"{line}  {', '.join(kinds)}")
    return summary.printable([*head, *textwrap.wrap(_WARNED * warned)])


def write_tickers(tickers: Tickers[Any], folder: Path) -> Path:
    """Write tickers.csv, in place of an earlier one but of no other file."""
    rows, path = tickers.rows(), folder / "tickers.csv"
    refuse_to_overwrite(path, origin="--each-ticker", mark=",warnings,error\n")
    write_atomically(path, csv_text(list(rows[0]), (list(row.values()) for row in rows)))
    return path
