"""The files of a fit: realized.csv, the figures and the page."""

import os
from pathlib import Path

import numpy as np

from hestonrv._files import csv_text, write_atomically
from hestonrv.errors import RunError
from hestonrv.market import FitResult, summary
from hestonrv.reporting.fit.figures import FIGURES, fit_figures
from hestonrv.reporting.page import Table, write_page

_COLUMNS = ("time", "y", "y_unscaled", "return", "filtered_v")
_HEADER = ",".join(_COLUMNS).encode() + b"\n"


def report_fit(result: FitResult, directory: str | os.PathLike[str]) -> Path:
    """Write realized.csv, two figures as PNG and PDF, and report.html, whose path is returned.

    The files of an earlier fit are replaced. If any other file has one of the names, nothing is written.
    """
    folder = Path(directory)
    _refuse_to_overwrite(folder)
    write_atomically(folder / "realized.csv", _realized_csv(result))
    write_page(
        folder / "report.html",
        "fit.html",
        heading=summary.TITLE,
        explanations=[summary.UNITS, summary.HISTORICAL, summary.quantlib_line(result)],
        equations=summary.EQUATIONS,
        warnings=[str(warning) for warning in result.warnings],
        plates=fit_figures(result, folder),
        cleaning=summary.count_lines(result),
        **_tables(result),
    )
    return folder / "report.html"


def _tables(result: FitResult) -> dict[str, Table]:
    parameters = [(name, meaning, *numbers) for name, *numbers, meaning in summary.parameter_rows(result)]
    guesses = [(guess.what, guess.value, guess.flag) for guess in result.guesses]
    header = ("parameter", "meaning", "estimate", "std err", "95% interval")
    return {
        "parameters": Table("The estimates.", header, parameters, 2),
        "derived": Table("What follows from them.", ("quantity", "value"), summary.derived_rows(result), 2),
        "design": Table("What was fitted.", ("setting", "value"), summary.design_rows(result), 2),
        "data": Table("The data as read, before cleaning.", ("item", "value"), summary.data_rows(result), 2),
        "guesses": Table("What was worked out.", ("guess", "value", "flag that overrides it"), guesses, 3),
    }


def _realized_csv(result: FitResult) -> str:
    series = result.realized
    returns = np.full_like(series.y, np.nan) if series.returns is None else series.returns
    columns = (series.time.astype(str), series.y, series.y / series.scale, returns, result.filtered)
    return csv_text(_COLUMNS, zip(*(column.tolist() for column in columns), strict=True))


def _refuse_to_overwrite(folder: Path) -> None:
    """realized.csv is written first, so its header vouches for the figures beside it."""
    earlier_fit = _start(folder / "realized.csv").startswith(_HEADER)
    ours = {f"{stem}.{kind}": earlier_fit for stem in FIGURES for kind in ("png", "pdf")}
    ours["realized.csv"] = earlier_fit
    ours["report.html"] = f"<title>{summary.TITLE}</title>".encode() in _start(folder / "report.html")
    for name, replaceable in ours.items():
        if not replaceable and os.path.lexists(folder / name):
            raise RunError(
                f"{folder / name} exists and is not from a fit. Move it, or choose another folder."
            )


def _start(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(1024)
    except OSError:
        return b""
