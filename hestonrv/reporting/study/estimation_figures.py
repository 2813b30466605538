"""The figures of an `estimation` experiment.

Each gives the figure and its caption, or None if the rows have nothing for it.
"""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hestonrv._arrays import Floats
from hestonrv.experiments.rows import Row, distinct, grouped, where
from hestonrv.model import Heston
from hestonrv.reporting.study import loglog
from hestonrv.reporting.study.arrangement import Arrangement, symbol
from hestonrv.reporting.study.estimation_tables import MAIN_PARAMETERS, at_first_lag, parameters_in
from hestonrv.reporting.study.loglog import BARS, Z_95, column
from hestonrv.reporting.style import GREY, log_ticks, new_figure, plain

Drawn: TypeAlias = tuple[Figure, str] | None

_LIMIT = "Thin lines are the exact limiting bias of the paper's estimator, where it dominates the error."
_THEORY = f"{_LIMIT} For θ they are the exact RMSE with a stationary V."
_PANELS_A_LINE = 3
_TALLEST = 30  # inches
_WIDEST_LINEAR_RANGE = 33  # the least value is then under 3% of the axis
_FROM_RETURNS = {each.name for each in Heston.parameters} - {*MAIN_PARAMETERS}
_OF_Y_ALONE = ("J_rule", "measure")


class Sheet(NamedTuple):
    """The rows of one figure, their arrangement, and the estimators that see V itself."""

    rows: list[Row]
    arrangement: Arrangement
    from_v: Collection[str]

    def parameters(self, with_truth: bool = True) -> list[str]:
        """Those that get a panel: rho and mu only if there is no other."""
        rows = [row for row in self.rows if not (with_truth and math.isnan(row["truth"]))]
        return [name for name in parameters_in(rows) if name not in _FROM_RETURNS] or parameters_in(rows)

    def of(self, quantity: str) -> list[Row]:
        return where(at_first_lag(self.rows), quantity=quantity)

    def series(self, quantity: str | None = None) -> Iterator[tuple[list[Row], dict[str, Any]]]:
        """The rows and the look of each curve. A curve from V is drawn once, whatever J and the measure."""
        rows, arrangement = at_first_lag(self.rows), self.arrangement
        once = {label: rows[0][label] for label in arrangement.curves if label in _OF_Y_ALONE}
        rows = [row for row in rows if row["entrant"] not in self.from_v or row | once == row]
        of_v = replace(arrangement, curves=tuple(label for label in arrangement.curves if label not in once))
        curves = grouped(rows, "entrant", *arrangement.curves).values()
        index = 0
        for curve in sorted(curves, key=lambda curve: curve[0]["entrant"] not in self.from_v):
            name = plain(curve[0]["entrant"])
            if name in self.from_v and not of_v.curves:
                look = {"color": "black", "marker": "x", "linestyle": "--", "zorder": 3}
                look["label"] = f"{name} (from $V$)"
            else:
                label = (of_v if name in self.from_v else arrangement).curve_label(curve[0])
                look, index = loglog.look(index) | {"label": f"{name}, {label}" if label else name}, index + 1
            if own := where(curve, quantity=quantity) if quantity else curve:
                yield own, look | ({"linestyle": ""} if arrangement.is_named else {})

    def curves(self, quantity: str, dodged: bool) -> Iterator[tuple[list[Row], dict[str, Any]]]:
        """`series`, placed on the x axis. If `dodged`, side by side, so that no bar hides another."""
        series = list(self.series(quantity))
        for index, (rows, look) in enumerate(series):
            yield self.arrangement.placed(rows, dodged * (index - (len(series) - 1) / 2)), look


def errors(sheet: Sheet) -> Drawn:
    return _rmse_panels(sheet, sheet.parameters(), "Errors of the estimates.", _THEORY)


def covariances(sheet: Sheet) -> Drawn:
    names = [name for name in ("K0", "Ku") if sheet.of(name)]
    return _rmse_panels(sheet, names, "Errors of the variance and of the lagged covariance.", _LIMIT)


def returns(sheet: Sheet) -> Drawn:
    order = "; ε falls to the right" if sheet.arrangement.x == "eps" else ""
    if sheet.arrangement.is_logarithmic:
        sheet = sheet._replace(arrangement=sheet.arrangement.along("returns", sheet.rows))
        return _rmse_panels(
            sheet, sheet.parameters(), f"Errors against the returns observed on one path{order}.", _THEORY
        )
    return None


def estimates(sheet: Sheet) -> Drawn:
    names, arrangement = sheet.parameters(with_truth=False), sheet.arrangement
    figure, panels = _panels(len(names), 3.1)
    for axes, name in zip(panels, names, strict=True):
        truths = distinct(sheet.of(name), "truth")
        for curve, style in sheet.curves(name, dodged=True):
            axes.errorbar(column(curve, "x"), column(curve, "mean"), column(curve, "spread"), **style)
        true: dict[str, Any] = {"color": GREY, "linestyle": ":", "label": "true value"}
        if len(truths) > 1 and arrangement.x == name:
            axes.plot(sorted(truths), sorted(truths), **true)
        else:
            for truth in filter(math.isfinite, truths):
                axes.axhline(truth, **true)
        if _is_wide(means := column(sheet.of(name), "mean")):
            loglog.log_y(axes, means)
        arrangement.frame_x(axes)
        axes.set_title(f"estimate of {symbol(name)}")
    loglog.add_legend(figure)
    return figure, "The mean estimate, with bars of one standard deviation across paths."


def lags(sheet: Sheet) -> Drawn:
    lagged, arrangement = [row for row in sheet.rows if row["lag_rule"]], sheet.arrangement
    rows = [row for row in lagged if row["entrant"] not in sheet.from_v] or lagged
    names = [name for name in sheet._replace(rows=rows).parameters() if name in MAIN_PARAMETERS[1:]]
    if len(distinct(rows, "lag_rule")) < 2 or not names:
        return None
    settings = grouped(rows, "entrant", *arrangement.curves).values()
    figure, panels = new_figure(len(settings), len(names), height=min(_TALLEST, 0.4 + 2.4 * len(settings)))
    for axes, (setting, name) in zip(panels, ((s, name) for s in settings for name in names), strict=True):
        own = where(setting, quantity=name)
        for index, ((lag,), curve) in enumerate(grouped(own, "lag_rule").items()):
            _draw_rmse(axes, arrangement.placed(curve), loglog.look(index) | {"label": f"lag {plain(lag)}"})
        arrangement.frame_errors(axes, own, column(own, "rmse"))
        label = arrangement.curve_label(own[0]) or loglog.rule_label(own[0]["J_rule"]) * (
            arrangement.x != "J"
        )
        axes.set(ylabel=f"RMSE of {symbol(name)}", title=f"{own[0]['entrant']}, {label}".removesuffix(", "))
    loglog.add_legend(figure)
    return figure, f"Errors by the lag u. {_LIMIT} {BARS}"


def bias(sheet: Sheet) -> Drawn:
    if not (names := sheet.parameters()):
        return None
    figure, panels = _panels(len(names), 3.4)
    for axes, name in zip(panels, names, strict=True):
        for curve, style in sheet.curves(name, dodged=sheet.arrangement.is_named):
            label = style["label"].removesuffix(" (from $V$)")
            if curve[0]["entrant"] in sheet.from_v:
                loglog.draw_points(axes, curve, "rmse", "rmse_se", **style | {"label": f"{label}: RMSE"})
                continue
            loglog.draw_points(axes, curve, "spread", "spread_se", **style | {"label": f"{label}: spread"})
            filled = style | {"mfc": style["color"], "linestyle": "", "label": f"{label}: |bias|"}
            loglog.draw_points(axes, curve, "bias", "bias_se", **filled)
            thin = {"color": style["color"], "linestyle": "-.", "linewidth": 0.7, "label": "predicted bias"}
            loglog.draw_exact(axes, curve, "predicted_bias", **thin)
        sheet.arrangement.frame_errors(axes, sheet.of(name), column(sheet.of(name), "rmse"), room=4)
        axes.set_title(symbol(name))
    loglog.add_legend(figure)
    caption = "RMSE² = bias² + spread². A bias whose bar runs off the bottom may well be zero."
    return figure, f"The two parts of the error: {caption} {BARS}"


def comparison(sheet: Sheet) -> Drawn:
    eps = min(distinct(sheet.rows, "eps"))
    rows = [row for row in where(sheet.rows, eps=eps) if not math.isnan(row["truth"])]
    names = [name for name in parameters_in(rows) if name != "mu"]  # a drift is often 0, and has no percent
    if not names:
        return None
    series = list(Sheet(rows, sheet.arrangement.without_x(), sheet.from_v).series())
    figure, (left, right) = new_figure(1, 2, height=min(_TALLEST, 1.3 + 0.45 * len(series)))
    percents = []
    for index, name in enumerate(names):
        placed = [(place, row) for place, (own, _) in enumerate(series) for row in where(own, quantity=name)]
        own = [row for _, row in placed]
        y = np.array([place for place, _ in placed]) + min(0.17, 0.8 / len(names)) * (
            index - (len(names) - 1) / 2
        )
        style: dict[str, Any] = loglog.look(index) | {
            "linestyle": "",
            "label": symbol(name),
            "elinewidth": 0.7,
        }
        scale = np.array(
            [100 / (1 if name.startswith("rho") else abs(row["truth"]) or math.nan) for row in own]
        )
        percents += [percent for percent in scale * column(own, "rmse") if percent > 0]
        left.errorbar(scale * column(own, "rmse"), y, xerr=Z_95 * scale * column(own, "rmse_se"), **style)
        right.errorbar(
            100 * column(own, "coverage"), y, xerr=Z_95 * 100 * column(own, "coverage_se"), **style
        )
    right.axvline(95, color=GREY, linestyle=":", label="95%")
    for axes in (left, right):
        axes.set_yticks(range(len(series)), [style["label"] if axes is left else "" for _, style in series])
        axes.set_ylim(len(series) - 0.5, -0.5)
        for line in range(1, len(series)):
            axes.axhline(line - 0.5, color="0.9", linewidth=0.6)
    if _is_wide(np.array(percents)):
        left.set(xscale="log", xlim=(min(percents) / 1.5, max(percents) * 1.5))
        log_ticks(left.xaxis)
    else:
        left.set_xlim(0, None)
    left.set_xlabel(r"RMSE, % of the true value (for $\rho$: of 1)")
    right.set_xlabel("coverage of the 95% interval, %")
    loglog.add_legend(figure)
    return figure, f"The estimators side by side at ε = {eps:.4g}. {BARS}"


ESTIMATION_FIGURES: dict[str, Callable[[Sheet], Drawn]] = {
    figure.__name__: figure for figure in (errors, estimates, covariances, lags, bias, returns, comparison)
}


def _is_wide(values: Floats) -> bool:
    """Whether a linear axis would make the small ones all look like zero."""
    values = values[np.isfinite(values)]
    return bool(values.size and 0 < _WIDEST_LINEAR_RANGE * values.min() < values.max())


def _panels(count: int, height: float) -> tuple[Figure, list[Axes]]:
    lines = math.ceil(count / _PANELS_A_LINE)
    figure, panels = new_figure(lines, min(count, _PANELS_A_LINE), height=height + 2.4 * (lines - 1))
    for unused in panels[count:]:
        unused.remove()
    return figure, panels[:count]


def _rmse_panels(sheet: Sheet, names: Sequence[str], caption: str, theory: str) -> Drawn:
    if not names:
        return None
    figure, panels = _panels(len(names), 3.4)
    has_theory = False
    for axes, name in zip(panels, names, strict=True):
        for curve, style in sheet.curves(name, dodged=sheet.arrangement.is_named):
            has_theory |= _draw_rmse(axes, curve, style)
        sheet.arrangement.frame_errors(axes, sheet.of(name), column(sheet.of(name), "rmse"))
        axes.set_title(f"RMSE of {symbol(name)}")
    loglog.add_legend(figure)
    return figure, f"{caption} {theory} {BARS}" if has_theory else f"{caption} {BARS}"


def _draw_rmse(axes: Axes, curve: list[Row], style: dict[str, Any]) -> bool:
    """And say whether theory had a line to add."""
    loglog.draw_points(axes, curve, "rmse", "rmse_se", **style)
    if "bound" in curve[0]:
        loglog.draw_exact(axes, curve, "bound", color=GREY, linestyle="--", label="Cramér-Rao bound")
    exact, label, line = (
        ("predicted_bias", "exact bias", "-.")
        if math.isnan(curve[0]["predicted_rmse"])
        else ("predicted_rmse", "exact RMSE", "-")
    )
    # A bias that is a small part of the error says nothing of the RMSE.
    if dominant := all(abs(row[exact]) > row["rmse"] / 2 for row in curve):
        loglog.draw_exact(axes, curve, exact, color=style["color"], linestyle=line, linewidth=0.6)
        axes.plot([], [], color="black", linestyle=line, linewidth=0.6, label=label)
    return dominant
