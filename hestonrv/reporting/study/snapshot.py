"""The section of a `snapshot` experiment: a panel for each J."""

import math

from hestonrv.experiments.kinds import Snapshot
from hestonrv.experiments.rows import Row, grouped
from hestonrv.reporting.study import loglog
from hestonrv.reporting.study.section import Section
from hestonrv.reporting.style import COLOURS, new_figure


def present(section: Section, experiment: Snapshot, tables: dict[str, list[Row]]) -> None:
    for (rho, eps), rows in grouped(tables["paths"], "rho", "eps").items():
        paths = grouped(rows, "J_rule", "J")
        lines = math.ceil(len(paths) / 2)
        figure, panels = new_figure(lines, min(2, len(paths)), height=0.4 + 2.2 * lines)
        top = 1.05 * max(max(row["Y"], row["V"]) for row in rows)
        for axes, ((rule, J), path) in zip(panels, paths.items(), strict=False):
            t, v, y = (loglog.column(path, name) for name in ("t", "V", "Y"))
            axes.plot(t, y, color=COLOURS[1], linewidth=0.7, label=r"realized variance $Y^\varepsilon_t$")
            axes.plot(t, v, color=COLOURS[0], label="variance $V_t$")
            title = loglog.rule_label(rule) + ("" if rule == str(J) else f" = {J:,}")
            axes.set(title=title, xlabel="$t$", ylabel="variance", ylim=(0, top or 1))
        for unused in panels[len(paths) :]:
            unused.remove()
        loglog.add_legend(figure)
        caption = f"A path of V, and Y on sliding windows of ε = {eps:g}, at ρ = {rho:g}."
        if len({path[0]["V"] for path in paths.values()}) > 1:
            caption += " The panels do not all share their path of V."
        section.add_figure(figure, f"snapshots_rho_{rho:.10g}_eps_{eps:.10g}", caption)
