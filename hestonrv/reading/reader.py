"""read_prices and read_tickers: every source, read table by table and merged."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from hestonrv.errors import DataError
from hestonrv.reading.assembly import OutsidePeriod, assemble
from hestonrv.reading.columns.tickers import tickers_of_files
from hestonrv.reading.merging import merge
from hestonrv.reading.options import ReadOptions
from hestonrv.reading.returns import compounded
from hestonrv.reading.scan import SEVERAL_TICKERS
from hestonrv.reading.series import PriceSeries
from hestonrv.reading.survey import Survey
from hestonrv.reading.table import listed
from hestonrv.reading.ticker_rows import TickerRows

_MAX_NOTES = 20  # a folder may give one for each of its files


def read_prices(source: Any, options: ReadOptions = ReadOptions()) -> PriceSeries:  # noqa: B008  it is frozen
    """Read prices and their times, working out whatever `options` leaves open.

    Parameters
    ----------
    source
        A path, a folder, "-" for standard input, an open file, a list of these, a pandas or polars object,
        or a pair (times, prices).
    options
        What is known about the layout, and the period to keep.

    Returns
    -------
    PriceSeries
        The rows in time order, with each guess and a note on each flaw.

    Raises
    ------
    DataError
        If the source is unreadable, ambiguous or too large.
    """
    survey = Survey(source, options)
    tickers = list({ticker: None for scan in survey.scans for ticker in scan.tickers})
    if options.ticker is None and len(tickers) > 1:
        raise DataError(f"the files hold several tickers: {listed(tickers)}. {SEVERAL_TICKERS}")
    files = [scan.table.name for scan in survey.scans]
    of_files = PurePath(files[0]).name if len(files) == 1 else tickers_of_files(files[:1])[0]
    name = options.ticker or next(iter(tickers), of_files)
    return _series(name, (rows for scan in survey.scans for rows in scan.finish()), survey.notes, options)


def read_tickers(
    source: Any,
    options: ReadOptions = ReadOptions(),  # noqa: B008
) -> dict[str, PriceSeries | DataError]:
    """Read every ticker of a source in one pass.

    Parameters
    ----------
    source
        As for `read_prices`: a table with a column of tickers or with tickers in its header, a workbook with
        a sheet a ticker, or files that are named for their tickers.
    options
        They hold for every ticker. `returns="all"` and `realized="all"` say what the columns of a table
        hold that has one a ticker.

    Returns
    -------
    dict
        Each ticker's series, or the error that reading it alone would raise, in the order of the source.

    Raises
    ------
    DataError
        If no table can be read at all, or the source is too large.
    """
    if options.ticker is not None:
        return {options.ticker: read_prices(source, options)}
    survey = Survey(source, options, each_ticker=True)
    files = [*(scan.table.name for scan in survey.scans), *survey.failed_files]
    of_file = dict(zip(files, tickers_of_files(files), strict=True))
    failures = survey.failed_tickers | {of_file[name]: error for name, error in survey.failed_files.items()}
    found: dict[str, list[TickerRows]] = defaultdict(list)
    for scan in survey.scans:
        name = scan.table.sheet or of_file[scan.table.name]
        try:
            for rows in scan.finish():
                found[rows.ticker or name].append(rows)
        except DataError as error:
            if len(survey.scans) == 1:
                raise
            failures |= {ticker or name: error for ticker in scan.tickers or scan.layout.prices}
    series: dict[str, PriceSeries | DataError] = {}
    for ticker in list(found | failures):
        try:
            series[ticker] = failures.get(ticker) or _series(ticker, found.pop(ticker), survey.notes, options)
        except DataError as error:
            series[ticker] = error.with_traceback(None)  # which would hold on to the rows
    return series


def _series(name: str, tables: Iterable[TickerRows], notes: list[str], options: ReadOptions) -> PriceSeries:
    """One ticker's series, from its rows in each table."""
    name = name.encode(errors="replace").decode()  # that of a file need not be valid text
    outside: list[Any] = []
    parts, percent_signs = [], False
    for rows in tables:
        percent_signs |= rows.layout.percent_signs
        try:
            parts.append((rows.table.name, assemble(rows, options)))
        except OutsidePeriod as error:
            outside += error.args
        rows.values.clear()
    if not parts:
        bounds = {"--from": options.start, "--to": options.end}
        flags = " ".join(f"{flag} {value}" for flag, value in bounds.items() if value is not None)
        raise DataError(f"{name}: {flags} leaves no rows. They run from {min(outside)} to {max(outside)}.")
    series = replace(merge(parts), name=name)
    if series.from_returns:
        series = compounded(series, options.return_units, percent_signs)
    notes = [*notes, *series.notes]
    if len(notes) > _MAX_NOTES:
        notes[_MAX_NOTES - 1 : -1] = [f"and {len(notes) - _MAX_NOTES} more notes on other files"]
    return replace(series, notes=tuple(notes))
