"""The files of a fit: realized.csv, the figures and the page."""

import os
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from hestonrv._files import csv_text, refuse_to_overwrite, write_atomically
from hestonrv.market import FitResult, summary
from hestonrv.market.fitted import Reading
from hestonrv.reporting.fit.figures import FIGURES, fit_figures
from hestonrv.reporting.page import Table, write_page

_COLUMNS = ("time", "y", "y_unscaled", "return", "filtered_v")
# The columns that follow, by the field of `Filtered` that fills them if the fit has it.
_FILTER_COLUMNS = {
    "band": ("filtered_low", "filtered_high"),
    "smoothed": ("smoothed_v",),
    "smoothed_band": ("smoothed_low", "smoothed_high"),
    "y_transforms": ("y_transform",),
    "return_transforms": ("return_transform",),
    "jump_chances": ("jump_probability",),
    "factors": ("faster_v", "slower_v"),
}


def report_fit(result: FitResult, directory: str | os.PathLike[str]) -> Path:
    """Write realized.csv, the figures as PNG and PDF, and report.html, whose path is returned.

    The files of an earlier fit are replaced. If any other file has one of the names, nothing is written.
    """
    folder = Path(directory)
    _make_room(folder)
    write_atomically(folder / "realized.csv", _realized_csv(result))
    write_page(
        folder / "report.html",
        "fit.html",
        heading=summary.title(result),
        explanations=summary.explanations(result),
        equations="\n".join(summary.equations(result)),
        warnings=[str(warning) for warning in result.warnings],
        plates=fit_figures(result, folder),
        **_tables(result),
        **reading_context(result),
    )
    return folder / "report.html"


def _tables(result: FitResult) -> dict[str, Table]:
    parameters = [(name, meaning, *numbers) for name, *numbers, meaning in summary.parameter_rows(result)]
    header = ("parameter", "meaning", "estimate", "std err", "95% interval")
    return {
        "parameters": Table("The estimates.", header, parameters, 2),
        "derived": Table("What follows from them.", ("quantity", "value"), summary.derived_rows(result), 2),
        "jumps": Table(
            "The windows that hold a jump.", ("date", "return", "probability"), summary.jump_rows(result)
        ),
        "design": Table("What was fitted.", ("setting", "value"), summary.design_rows(result), 2),
    }


def reading_context(result: Reading) -> dict[str, Any]:
    """What the template reading.html shows: how the source was read and cleaned."""
    guesses = [(guess.what, guess.value, guess.flag) for guess in result.guesses]
    return {
        "cleaning": summary.count_lines(result),
        "data": Table("The data as read, before cleaning.", ("item", "value"), summary.data_rows(result), 2),
        "guesses": Table("What was worked out.", ("guess", "value", "flag that overrides it"), guesses, 3),
    }


def _realized_csv(result: FitResult) -> str:
    series = result.realized
    returns = np.full_like(series.y, np.nan) if series.returns is None else series.returns
    values = (series.time.astype(str), series.y, series.y / series.scale, returns, result.filtered)
    columns = dict(zip(_COLUMNS, values, strict=True))
    for field, names in _FILTER_COLUMNS.items():
        if (found := getattr(result.variance, field)) is not None:
            columns |= zip(names, found.reshape(len(found), -1).T, strict=True)
    return csv_text(list(columns), zip(*(column.tolist() for column in columns.values()), strict=True))


def _make_room(folder: Path) -> None:
    """realized.csv is written first, so its columns say which figures beside it are an earlier fit's."""
    table, page = folder / "realized.csv", folder / "report.html"
    *usual, predictions = ([folder / f"{stem}.{kind}" for kind in ("png", "pdf")] for stem in FIGURES)
    refuse_to_overwrite(table, *chain(*usual), origin="a fit", mark=",".join(_COLUMNS))
    refuse_to_overwrite(page, origin="a fit", mark=" model fitted to ")
    with suppress(OSError), table.open("rb") as file:
        if b"_transform" in file.readline():  # the next fit may have no such figure to replace it
            for path in predictions:
                path.unlink(missing_ok=True)
    refuse_to_overwrite(*predictions, origin="a fit")
