"""The section of an `lq_error` experiment: Table 1 in the paper's shape, and the errors against eps."""

import math

from matplotlib.figure import Figure

from hestonrv._files import csv_text
from hestonrv.experiments.config.rules import in_ascii
from hestonrv.experiments.kinds import LqError
from hestonrv.experiments.rows import Row, distinct, grouped, where
from hestonrv.reporting.page import Table
from hestonrv.reporting.study import loglog
from hestonrv.reporting.study.section import Section, long_table, number, rule_as_tex, with_error
from hestonrv.reporting.style import new_figure

_TEX_ESCAPES = str.maketrans({"_": r"\_", "^": r"\^{}"})  # a rule can hold no other special character


def present(section: Section, experiment: LqError, tables: dict[str, list[Row]]) -> None:
    for (rho,), rows in grouped(tables["errors"], "rho").items():
        stem = f"rho_{rho:.10g}"
        section.write(f"table_{stem}.csv", csv_text(*_wide(rows, "eps=", "+/-")))
        section.write(f"table_{stem}.tex", _latex(rows))
        section.add_figure(
            _figure(rows),
            f"errors_{stem}",
            f"‖Y − V‖ at T = {experiment.horizon:g} and ρ = {rho:g}. Marks are simulated, lines exact. "
            + loglog.BARS,
        )
        header, cells = _wide(rows, "eps = ", "±")
        caption = f"||Y - V||_q at rho = {rho:g}"
        spread = f", as the mean over {experiment.groups} groups ± 1.96 times their spread"
        caption += spread if experiment.groups > 1 else ", ± its standard error"
        wide = Table(caption, header, cells, labels=2)
        (section.details if section.headline else section.tables).extend(
            [wide, _side_by_side(rows, experiment)]
        )
        section.headline = section.headline or wide
    if tables["slopes"]:
        section.tables.append(_slopes(tables["slopes"]))
    section.details.append(long_table("errors", tables["errors"]))


def _wide(rows: list[Row], heading: str, sign: str) -> tuple[list[str], list[list[str]]]:
    """A row for each J rule and q, and a column for each eps."""
    header = ["J", "q", *(f"{heading}{eps:g}" for eps in distinct(rows, "eps"))]
    error = "se" if math.isnan(rows[0]["band"]) else "band"  # one group has no spread
    return header, [
        [rule, str(q), *(with_error(row["estimate"], row[error], sign) for row in cells)]
        for (rule, q), cells in grouped(rows, "J_rule", "q").items()
    ]


def _latex(rows: list[Row]) -> str:
    header, cells = _wide(rows, "", r"\pm")
    lines = [r"{\footnotesize\setlength{\tabcolsep}{2pt}"]  # to fit the page of a plain article
    lines += [rf"\begin{{tabular}}{{|l|{'c|' * len(header[2:])}}}", r"\hline"]
    lines.append(" & ".join([r"$\varepsilon =$", *header[2:]]) + r" \\")
    previous = None
    for rule, q, *values in cells:
        tex = rule_as_tex(rule)
        name = f"$J = {tex}$" if tex else rf"$J =$ \texttt{{{in_ascii(rule).translate(_TEX_ESCAPES)}}}"
        lines += [r"\hline"] * (rule != previous)
        lines.append(" & ".join([f"$L^{{{q}}}$, {name}", *(f"${value}$" for value in values)]) + r" \\")
        previous = rule
    return "\n".join([*lines, r"\hline", r"\end{tabular}}", ""])


def _side_by_side(rows: list[Row], experiment: LqError) -> Table:
    header = ["J", "q", "ε", "published", "mean of groups", "pooled ± s.e.", "exact"]
    cells = [
        [
            row["J_rule"],
            str(row["q"]),
            number(row["eps"]),
            "–" if math.isnan(row["published"]) else f"{row['published']:g} ± {row['published_band']:g}",
            with_error(row["estimate"], row["band"]),
            with_error(row["pooled"], row["se"]),
            number(row["exact"], 5),
        ]
        for group in grouped(rows, "J_rule", "q").values()
        for row in group
    ]
    caption = f"Simulated and exact values at ρ = {rows[0]['rho']:g}."
    if all(math.isnan(row["published"]) for row in rows):
        return Table(caption, header[:3] + header[4:], [line[:3] + line[4:] for line in cells], labels=2)
    return Table(f"{caption} Published: {experiment.source}.", header, cells, labels=2)


def _slopes(rows: list[Row]) -> Table:
    cells = [
        [
            number(row["rho"]),
            row["J_rule"],
            str(row["q"]),
            with_error(row["slope"], row["se"]),
            number(row["exact"], 3),
        ]
        for row in rows
    ]
    caption = "Slopes of log error against log ε, over all ε."
    return Table(caption, ["ρ", "J", "q", "simulated ± s.e.", "exact"], cells, labels=3)


def _figure(rows: list[Row]) -> Figure:
    """Against eps, or against J where there is one eps only."""
    orders, x = distinct(rows, "q"), "eps" if len(distinct(rows, "eps")) > 1 else "J"
    lines = math.ceil(len(orders) / 2)
    figure, panels = new_figure(lines, min(2, len(orders)), height=0.5 + 3 * lines)
    for axes, q in zip(panels, orders, strict=False):
        own = where(rows, q=q)
        for index, curve in enumerate(grouped(own, "J_rule").values() if x == "eps" else [own]):
            look = loglog.look(index)
            label = (
                loglog.rule_label(curve[0]["J_rule"]) if x == "eps" else rf"$\varepsilon$ = {own[0]['eps']:g}"
            )
            loglog.draw_exact(axes, curve, "exact", x, color=look["color"], linewidth=0.9)
            loglog.draw_points(axes, curve, "pooled", "se", x, linestyle="", label=label, **look)
        if q % 2 == 0:
            axes.plot([], [], color="black", linewidth=0.9, label="exact")
        loglog.finish(axes, loglog.column(own, x), loglog.column(own, "pooled"), 0.5 if x == "eps" else -0.5)
        axes.set_title(rf"$L^{{{q}}}$ error, $\rho = {rows[0]['rho']:g}$")
        axes.set(xlabel=loglog.EPS if x == "eps" else "$J$", ylabel=rf"$\|Y^\varepsilon_T - V_T\|_{{{q}}}$")
    for unused in panels[len(orders) :]:
        unused.remove()
    loglog.add_legend(figure)
    return figure
