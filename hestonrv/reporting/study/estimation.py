"""The section of an `estimation` experiment."""

import re
from collections.abc import Callable

from hestonrv.experiments.kinds import Estimation
from hestonrv.experiments.rows import Row, distinct, grouped, where
from hestonrv.reporting.page import Table
from hestonrv.reporting.study.estimation_figures import FIGURES, PARAMETERS, at_first_lag
from hestonrv.reporting.study.section import Section, long_table, number, with_error


def present(section: Section, experiment: Estimation, tables: dict[str, list[Row]]) -> None:
    settings = grouped(tables["errors"], "rho", "regime")
    regimes = distinct(tables["errors"], "regime")
    for (rho, regime), rows in settings.items():
        suffix = f"_rho_{rho:.10g}_{_file_name(regime, regimes)}" if len(settings) > 1 else ""
        setting = f"Regime {regime}, ρ = {rho:g}."
        for name in experiment.figures:
            if drawn := FIGURES[name](rows):
                figure, caption = drawn
                section.add_figure(figure, name + suffix, f"{caption} {setting}")
        shown = at_first_lag(rows)
        lag = "".join(f", lag {rule}" for rule in distinct(shown, "lag_rule") if rule)
        errors = _errors(shown, f"RMSE ± s.e. in the regime {regime}, at rho = {rho:g}{lag}")
        section.tables += [errors, _coverage(shown, setting)]
        more = f" (1 of {len(settings)} in the report)" if len(settings) > 1 else ""
        section.headline = section.headline or errors._replace(caption=errors.caption + more)
        if slopes := at_first_lag(where(tables["slopes"], rho=rho, regime=regime)):
            section.tables.append(_slopes(slopes, setting))
    section.details += [long_table(name, rows) for name, rows in tables.items() if rows]


def _file_name(regime: str, regimes: list[str]) -> str:
    """A name from a config is no safe file name, and two may differ only in case."""
    word = re.sub(r"[^a-z0-9]+", "_", regime.lower()).strip("_")[:40]
    return word if word == regime and not word[0].isdigit() else f"{regimes.index(regime) + 1}_{word}"


def _errors(rows: list[Row], caption: str) -> Table:
    header, cells = _by_parameter(
        rows, ("estimator", "J_rule", "eps"), lambda row: with_error(row["rmse"], row["rmse_se"])
    )
    for line, cell in zip(
        cells, grouped(_by_estimator(rows), "estimator", "J_rule", "eps").values(), strict=True
    ):
        line.append(f"{max(row['failed'] for row in cell)} of {cell[0]['paths']}")
    return Table(caption, [*header, "failed"], cells, labels=2)


def _coverage(rows: list[Row], setting: str) -> Table:
    header, cells = _by_parameter(
        rows, ("estimator", "J_rule", "eps"), lambda row: number(100 * row["coverage"], 3)
    )
    return Table(
        f"Percent of paths whose 95% interval holds the true value. {setting}", header, cells, labels=2
    )


def _slopes(rows: list[Row], setting: str) -> Table:
    header, cells = _by_parameter(
        rows, ("estimator", "J_rule"), lambda row: with_error(row["slope"], row["se"])
    )
    return Table(f"Slopes of log RMSE against log ε, ± s.e. {setting}", header, cells, labels=2)


def _by_parameter(
    rows: list[Row], labels: tuple[str, ...], text: Callable[[Row], str]
) -> tuple[list[str], list[list[str]]]:
    """A row for each combination of the labels, and a column for each parameter."""
    names = [name for name in (*PARAMETERS, "rho", "mu") if where(rows, quantity=name)]
    cells = []
    for values, group in grouped(_by_estimator(rows), *labels).items():
        texts = {row["quantity"]: text(row) for row in group}
        cells.append([*map(number, values), *(texts.get(name, "–") for name in names)])
    return [*(label.removesuffix("_rule") for label in labels), *names], cells


def _by_estimator(rows: list[Row]) -> list[Row]:
    return [row for group in grouped(rows, "estimator").values() for row in group]
