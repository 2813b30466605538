"""Log-log panels of errors, all drawn alike."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hestonrv._arrays import Floats
from hestonrv.experiments.rows import Row
from hestonrv.reporting.study.formats import rule_as_tex
from hestonrv.reporting.style import COLOURS, GREY, MARKERS, log_ticks, plain

EPS = r"$\varepsilon$"
BARS = "Bars are 95% Monte Carlo intervals, and may be smaller than the marks."
Z_95 = 1.96
_LEGEND_WIDTH = 112  # characters; a handle takes about nine


def look(index: int) -> dict[str, Any]:
    """The colour and mark of the index-th series."""
    return {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)], "mfc": "none"}


def rule_label(rule: str) -> str:
    tex = rule_as_tex(rule)
    return f"$J = {tex}$" if tex else f"$J$ = {plain(rule)}"


def column(rows: Sequence[Row], name: str) -> Floats:
    return np.array([row[name] for row in rows], dtype=float)


def draw_points(axes: Axes, rows: Sequence[Row], y: str, se: str, **style: Any) -> None:
    """Absolute values with their 95% bars, of rows that `Arrangement.placed` gave."""
    axes.errorbar(column(rows, "x"), abs(column(rows, y)), Z_95 * column(rows, se), elinewidth=0.7, **style)


def draw_exact(axes: Axes, rows: Sequence[Row], y: str, **style: Any) -> None:
    """A curve from theory, where there is one."""
    rows = [row for row in rows if abs(row[y]) > 0]
    if rows:
        axes.plot(
            column(rows, "x"), abs(column(rows, y)), marker="_" * (len(rows) == 1), markersize=12, **style
        )


def finish(axes: Axes, xs: Floats, ys: Floats, slope: float = 0.5, room: float = 1) -> None:
    """Frame the panel on the values `ys` at `xs`, with `room` below, and put the reference line there."""
    drawn = (ys > 0) & (ys < math.inf)
    if not drawn.any():
        log_y(axes, ys)
        return
    ends, line = reference(xs[drawn], ys[drawn], slope)
    axes.plot(ends, line, color=GREY, linestyle=":", label=f"slope {'−' * (slope < 0)}1/2")
    log_y(axes, ys, line.min(), room)
    log_x(axes, ends.tolist())


def reference(x: Floats, y: Floats, slope: float) -> tuple[Floats, Floats]:
    """The ends of a line of this slope that passes a little below all the points."""
    ends = np.array([x.min(), x.max()]) * ((0.7, 1.4) if x.min() == x.max() else 1)
    return ends, 0.7 * np.min(y / x**slope) * ends**slope


def log_y(axes: Axes, ys: Floats, lowest_line: float = math.inf, room: float = 1) -> None:
    """Show the values, and as much of a reference line as wastes no space."""
    y = ys[(ys > 0) & (ys < math.inf)]
    if not y.size:
        axes.text(0.5, 0.5, "no path gave an estimate", ha="center", transform=axes.transAxes)
        return
    bottom = max(min(lowest_line, y.min() / 1.2) / 1.2, y.min() / 3) / room
    axes.set(yscale="log", ylim=(bottom, y.max() * 1.5))
    log_ticks(axes.yaxis)


def log_x(axes: Axes, xs: Sequence[float]) -> None:
    margin = max(1.15, (max(xs) / min(xs)) ** 0.05)
    axes.set(xscale="log", xlim=(min(xs) / margin, max(xs) * margin))
    log_ticks(axes.xaxis)


def add_legend(figure: Figure) -> None:
    """One legend under all panels, each label once."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    # Simulated series, which have error bars, come before curves.
    labels = sorted(entries, key=lambda label: not isinstance(entries[label], tuple))
    if labels:
        fit_in_a_line = max(1, _LEGEND_WIDTH * len(labels) // sum(9 + _width(label) for label in labels))
        columns = math.ceil(len(labels) / math.ceil(len(labels) / fit_in_a_line))
        figure.legend([entries[label] for label in labels], labels, loc="outside lower center", ncols=columns)


def _width(label: str) -> int:
    return len(re.sub(r"\\[a-z]+", "x", label).translate(dict.fromkeys(map(ord, "${}^"))))
