"""The section of an `lq_error` experiment: Table 1 in the paper's shape, and the errors against eps or J."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hestonrv._files import csv_text
from hestonrv.experiments.kinds import LqError
from hestonrv.experiments.rows import Row, distinct, grouped, where
from hestonrv.measures import MEASURES
from hestonrv.reporting.study import loglog, lq_error_tables
from hestonrv.reporting.study.arrangement import Arrangement
from hestonrv.reporting.study.formats import long_table
from hestonrv.reporting.study.section import Section
from hestonrv.reporting.style import GREY, new_figure

_BEST_RATE_IN_NOISE = -0.25  # of any measure, in J (Gloter and Jacod, 2001)
_GUIDE = {"linestyle": ":", "linewidth": 0.9}  # joins the marks of a curve that has no exact line


def present(section: Section, experiment: LqError, tables: dict[str, list[Row]]) -> None:
    for (rho,), rows in grouped(tables["errors"], "rho").items():
        stem = f"rho_{rho:.10g}"
        section.write(f"table_{stem}.csv", csv_text(*lq_error_tables.wide(rows, experiment, "eps=", "+/-")))
        section.write(f"table_{stem}.tex", lq_error_tables.latex(rows, experiment))
        arrangement = Arrangement.of(rows, experiment.columns)
        norm = "‖Y − V‖" if experiment.target == "spot" else "The norm of Y less the window's mean V,"
        for own, suffix, setting in arrangement.figures(rows):
            caption = f"{norm} at T = {experiment.horizon:g} and ρ = {rho:g}{setting}."
            section.add_figure(
                _figure(own, arrangement, experiment, tables.get("rates", [])),
                f"errors_{stem}{suffix}",
                f"{caption} Marks are simulated, solid lines exact. {loglog.BARS}",
            )
        (section.details if section.tables else section.tables).extend(
            [lq_error_tables.errors(rows, experiment), lq_error_tables.side_by_side(rows, experiment)]
        )
    if tables.get("rates"):
        section.tables.insert(1, lq_error_tables.rates(tables["rates"], experiment))
    if tables["slopes"]:
        section.tables.append(lq_error_tables.slopes(tables["slopes"], experiment))
    section.details.append(long_table("errors", tables["errors"]))


def _figure(rows: list[Row], arrangement: Arrangement, experiment: LqError, rates: list[Row]) -> Figure:
    orders, rho = distinct(rows, "q"), rows[0]["rho"]
    lines = math.ceil(len(orders) / 2)
    figure, panels = new_figure(lines, min(2, len(orders)), height=0.5 + 3 * lines)
    target = "V" if experiment.target == "spot" else r"\bar{V}"
    for axes, q in zip(panels, orders, strict=False):
        own = where(rows, q=q)
        for index, curve in enumerate(map(arrangement.placed, grouped(own, *arrangement.curves).values())):
            look, first = loglog.look(index), curve[0]
            label = arrangement.curve_label(first) or _only_label(first, arrangement)
            loglog.draw_exact(axes, curve, "exact", color=look["color"], linewidth=0.9)
            loglog.draw_points(axes, curve, "pooled", "se", linestyle="", label=label, **look)
            if not (arrangement.is_named or any(row["exact"] > 0 for row in curve)):
                loglog.draw_exact(axes, curve, "pooled", color=look["color"], **_GUIDE)
            if arrangement.x == "J":
                labels = {column: first[column] for column in ("rho", "eps", "q", *experiment.columns)}
                _mark_best(axes, where(rates, **labels), look["color"])
        if any(row["exact"] > 0 for row in own):
            axes.plot([], [], color="black", linewidth=0.9, label="exact")
        arrangement.frame_errors(axes, own, loglog.column(own, "pooled"))
        if arrangement.x == "J" and any(model.noise for model in experiment.models):
            _draw_best_rate(axes, own)
        axes.set_title(rf"$L^{{{q}}}$ error, $\rho = {rho:g}$")
        axes.set_ylabel(rf"$\|Y^\varepsilon_T - {target}_T\|_{{{q}}}$")
    for unused in panels[len(orders) :]:
        unused.remove()
    loglog.add_legend(figure)
    return figure


def _only_label(row: Row, arrangement: Arrangement) -> str:
    return loglog.rule_label(row["J_rule"]) if arrangement.x == "eps" else rf"$\varepsilon$ = {row['eps']:g}"


def _mark_best(axes: Axes, rates: list[Row], colour: str) -> None:
    for rate in rates:
        if not math.isnan(rate["exact_best_J"]):
            axes.axvline(rate["exact_best_J"], color=colour, linestyle="--", linewidth=0.7)
            axes.plot([], [], color="black", linestyle="--", linewidth=0.7, label="exact best $J$")


def _draw_best_rate(axes: Axes, rows: list[Row]) -> None:
    """Just under the measures that are made for noise."""
    robust = [row for row in rows if "measure" in row and MEASURES[row["measure"]].robust_to_noise]
    if robust:
        J, errors = loglog.column(robust, "J"), loglog.column(robust, "pooled")
        ends, line = loglog.reference(J, errors, _BEST_RATE_IN_NOISE)
        axes.plot(ends, line, color=GREY, linestyle="-.", linewidth=0.7, label="slope −1/4")
