"""The tables of an `lq_error` experiment, the first in the shape of the paper's Table 1."""

import math

from hestonrv.experiments.config.rules import in_ascii
from hestonrv.experiments.kinds import LqError
from hestonrv.experiments.rows import Row, distinct, grouped, where
from hestonrv.reporting.page import Table
from hestonrv.reporting.study.formats import number, rule_as_tex, with_error

_TEX_ESCAPES = str.maketrans({"_": r"\_", "^": r"\^{}"})  # a rule or a label has no other special character


def headlines(experiment: LqError, tables: dict[str, list[Row]]) -> list[Table]:
    """What the terminal shows: the errors at the first rho, and their rates in J."""
    rows = where(tables["errors"], rho=tables["errors"][0]["rho"])
    return [errors(rows, experiment), *([rates(tables["rates"], experiment)] if tables.get("rates") else [])]


def errors(rows: list[Row], experiment: LqError) -> Table:
    target = "V" if experiment.target == "spot" else "mean V"
    spread = f"as the mean over {experiment.groups} groups ± 1.96 times their spread"
    caption = f"||Y - {target}||_q at rho = {rows[0]['rho']:g}, "
    caption += spread if experiment.groups > 1 else "± its standard error"
    header, cells = wide(rows, experiment, "eps = ", "±")
    return Table(caption, header, cells, labels=header.index("q") + 1)


def wide(rows: list[Row], experiment: LqError, heading: str, sign: str) -> tuple[list[str], list[list[str]]]:
    """A row for each model, J rule and q, and a column for each eps; with only one eps, for each measure."""
    if _by_measure(rows, experiment):
        columns, titles = [c for c in experiment.columns if c != "measure"], distinct(rows, "measure")
    else:
        columns, titles = [*experiment.columns], [f"{heading}{eps:g}" for eps in distinct(rows, "eps")]
    error = "se" if math.isnan(rows[0]["band"]) else "band"  # one group has no spread
    return [*columns, "J", "q", *titles], [
        [
            *(number(label, 10) for label in labels),
            *(with_error(r["estimate"], r[error], sign) for r in cells),
        ]
        for labels, cells in grouped(rows, *columns, "J_rule", "q").items()
    ]


def latex(rows: list[Row], experiment: LqError) -> str:
    header, cells = wide(rows, experiment, "", r"\pm")
    first = header.index("q") + 1
    lines = [r"{\footnotesize\setlength{\tabcolsep}{2pt}"]  # to fit the page of a plain article
    lines += [rf"\begin{{tabular}}{{|l|{'c|' * len(header[first:])}}}", r"\hline"]
    corner = "" if _by_measure(rows, experiment) else r"$\varepsilon =$"
    lines.append(" & ".join([corner, *header[first:]]) + r" \\")
    previous = None
    for line in cells:
        *labels, rule, q = line[:first]
        tex = rule_as_tex(rule)
        name = f"$J = {tex}$" if tex else rf"$J =$ \texttt{{{in_ascii(rule).translate(_TEX_ESCAPES)}}}"
        name += "".join(f", {c} {v}" for c, v in zip(header, labels, strict=False)).translate(_TEX_ESCAPES)
        lines += [r"\hline"] * (name != previous)
        lines.append(" & ".join([f"$L^{{{q}}}$, {name}", *(f"${value}$" for value in line[first:])]) + r" \\")
        previous = name
    return "\n".join([*lines, r"\hline", r"\end{tabular}}", ""])


def side_by_side(rows: list[Row], experiment: LqError) -> Table:
    lines = [
        {column: number(row[column]) for column in experiment.columns}
        | {
            "J": row["J_rule"],
            "q": str(row["q"]),
            "ε": number(row["eps"]),
            "published": _published(row),
            "mean of groups": with_error(row["estimate"], row["band"]),
            "pooled ± s.e.": with_error(row["pooled"], row["se"]),
            "exact": number(row["exact"], 5),
        }
        | ({"bias ± s.e.": with_error(row["bias"], row["bias_se"])} if "bias" in row else {})
        for group in grouped(rows, *experiment.columns, "J_rule", "q").values()
        for row in group
    ]
    caption, header = f"Simulated and exact values at ρ = {rows[0]['rho']:g}.", list(lines[0])
    if all(math.isnan(row["published"]) for row in rows):
        header.remove("published")
    else:
        caption += f" Published: {experiment.published.source}."
    cells = [[line[title] for title in header] for line in lines]
    return Table(caption, header, cells, labels=len(experiment.columns) + 2)


def slopes(rows: list[Row], experiment: LqError) -> Table:
    labels = (*experiment.columns, "rho", "J_rule", "q")
    cells = [
        [
            *(number(row[label]) for label in labels),
            with_error(row["slope"], row["se"]),
            number(row["exact"], 3),
        ]
        for row in rows
    ]
    header = [*experiment.columns, "ρ", "J", "q", "simulated ± s.e.", "exact"]
    return Table("Slopes of log error against log ε, over all ε.", header, cells, labels=len(labels))


def rates(rows: list[Row], experiment: LqError) -> Table:
    labels = [*experiment.columns, *(c for c in ("rho", "eps") if len(distinct(rows, c)) > 1), "q"]
    cells = [
        [
            *(number(row[label]) for label in labels),
            f"{row['J_min']} to {row['J_max']}",
            with_error(row["slope"], row["se"]),
            *(number(row[column]) for column in ("best_J", "best_error", "exact_best_J", "exact_best_error")),
        ]
        for row in rows
    ]
    header = [*labels, "over J", "slope ± s.e.", "best J run", "its error", "exact best J", "its error"]
    return Table("Slopes of log error against log J, and the best J", header, cells, labels=len(labels))


def _by_measure(rows: list[Row], experiment: LqError) -> bool:
    return "measure" in experiment.columns and len(distinct(rows, "eps")) == 1


def _published(row: Row) -> str:
    band = "" if math.isnan(row["published_band"]) else f" ± {row['published_band']:g}"
    return number(row["published"], 6) + band
