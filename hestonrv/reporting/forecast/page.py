"""The files of a forecast: its tables, its figures and the page."""

import os
from pathlib import Path

from hestonrv._files import refuse_to_overwrite, write_atomically
from hestonrv.forecasting import ForecastResult, wording
from hestonrv.reporting.fit.page import reading_context
from hestonrv.reporting.forecast.figures import backtest_chart, fan_chart
from hestonrv.reporting.forecast.tables import FORECAST_COLUMNS, backtest_csv, forecast_csv, guard_backtest
from hestonrv.reporting.page import Table, write_page
from hestonrv.reporting.style import journal_style


def report_forecast(result: ForecastResult, directory: str | os.PathLike[str]) -> Path:
    """Write forecast.csv, the fan chart as PNG and PDF, and report.html; of a backtest, its own too.

    Parameters
    ----------
    result : from `forecast`.
    directory : the files of an earlier forecast there are replaced. If any other file has one of the names,
        nothing is written.

    Returns
    -------
    The path of the page.
    """
    folder, backtest = Path(directory), result.backtest
    page, ours = folder / "report.html", "a forecast"
    refuse_to_overwrite(*_files(folder / "forecast"), origin=ours, mark=",".join(FORECAST_COLUMNS))
    refuse_to_overwrite(page, origin=ours, mark=f"<title>{wording.HEADING}</title>")
    tested = None
    with journal_style():
        if backtest:
            guard_backtest(*_files(folder / "backtest"))
            write_atomically(folder / "backtest.csv", backtest_csv(backtest))
            tested = {
                "verdict": wording.verdict(backtest, result.model),
                "method": wording.about_backtest(backtest),
                "scores": _table(wording.SCORING, wording.score_cells(backtest)),
                "chart": backtest_chart(backtest, folder / "backtest"),
            }
        write_atomically(folder / "forecast.csv", forecast_csv(result))
        fan = fan_chart(result, folder / "forecast")
    write_page(
        page,
        "forecast.html",
        heading=wording.HEADING,
        paragraphs=[wording.introduction(result), wording.MEANING, *result.remarks],
        warnings=[str(warning) for warning in result.warnings],
        fan=fan,
        volatility=_table("As volatility.", wording.forecast_cells(result, volatility=True), labels=0),
        variance=_table("As variance.", wording.forecast_cells(result, volatility=False), labels=0),
        parameters=_table(wording.about_parameters(result), wording.parameter_cells(result)),
        backtest=tested,
        **reading_context(result),
    )
    return page


def _files(stem: Path) -> list[Path]:
    """The table first: it is written first, so its header vouches for the figures."""
    return [stem.with_suffix(suffix) for suffix in (".csv", ".png", ".pdf")]


def _table(caption: str, cells: wording.TextLines, labels: int = 1) -> Table:
    return Table(caption, cells[0], cells[1:], labels)
