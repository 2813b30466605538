"""The section of a `snapshot` experiment: a panel for each J and measure."""

import math

from hestonrv.experiments.kinds import Snapshot
from hestonrv.experiments.rows import Row, distinct, grouped
from hestonrv.reporting.study import loglog
from hestonrv.reporting.study.formats import file_word, setting_text
from hestonrv.reporting.study.section import Section
from hestonrv.reporting.style import COLOURS, new_figure


def present(section: Section, experiment: Snapshot, tables: dict[str, list[Row]]) -> None:
    measured = [column for column in experiment.columns if column == "measure"]
    listed = {c: distinct(tables["paths"], c) for c in experiment.columns if c not in measured}
    target = "variance $V_t$" if experiment.target == "spot" else "mean of $V$ over the window"
    for (rho, eps, *_), rows in grouped(tables["paths"], "rho", "eps", *listed).items():
        paths = grouped(rows, "J_rule", "J", *measured)
        lines = math.ceil(len(paths) / 2)
        figure, panels = new_figure(lines, min(2, len(paths)), height=0.4 + 2.2 * lines)
        top = 1.05 * max(max(row["Y"], row["V"]) for row in rows)
        for axes, ((rule, J, *_), path) in zip(panels, paths.items(), strict=False):
            t, v, y = (loglog.column(path, name) for name in ("t", "V", "Y"))
            axes.plot(t, y, color=COLOURS[1], linewidth=0.7, label=r"realized variance $Y^\varepsilon_t$")
            axes.plot(t, v, color=COLOURS[0], label=target)
            title = (
                loglog.rule_label(rule)
                + ("" if rule == str(J) else f" = {J:,}")
                + setting_text(path[0], measured)
            )
            axes.set(title=title, xlabel="$t$", ylabel="variance", ylim=(0, top or 1))
        for unused in panels[len(paths) :]:
            unused.remove()
        loglog.add_legend(figure)
        setting = f"ε = {eps:g}, at ρ = {rho:g}{setting_text(rows[0], [*listed])}"
        caption = f"A path of V, and Y on sliding windows of {setting}."
        if len({path[0]["V"] for path in paths.values()}) > 1:
            caption += " The panels do not all share their path of V."
        words = "".join(
            f"_{column}_{file_word(rows[0][column], values)}" for column, values in listed.items()
        )
        section.add_figure(figure, f"snapshots_rho_{rho:.10g}_eps_{eps:.10g}{words}", caption)
