"""The figures of an `estimation` experiment. Each takes the rows of one rho and regime.

Each gives the figure and its caption, or None if the rows have nothing for it.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hestonrv.experiments.rows import Row, distinct, grouped, where
from hestonrv.reporting.study import loglog
from hestonrv.reporting.study.loglog import BARS, EPS, Z_95, column
from hestonrv.reporting.style import GREY, new_figure, plain

Drawn: TypeAlias = tuple[Figure, str] | None

PARAMETERS = ("theta", "kappa", "gamma")
_SYMBOLS = {name: rf"$\{name}$" for name in (*PARAMETERS, "rho", "mu")} | {"K0": "$K(0)$", "Ku": "$K(u)$"}
_LIMIT = "Thin lines are the exact limiting bias of the paper's estimator, where it dominates the error."
_THEORY = f"{_LIMIT} For θ they are the exact RMSE with a stationary V."


def at_first_lag(rows: list[Row]) -> list[Row]:
    """Figures and summaries use the lag that the config lists first."""
    first = next((row["lag_rule"] for row in rows if row["lag_rule"]), "")
    return [row for row in rows if row["lag_rule"] in (first, "")]


def errors(rows: list[Row]) -> Drawn:
    return _rmse_panels(rows, PARAMETERS), f"Errors of the estimates. {_THEORY} {BARS}"


def covariances(rows: list[Row]) -> Drawn:
    if not where(rows, quantity="K0"):
        return None
    caption = f"Errors of the variance and of the lagged covariance. {_LIMIT}"
    return _rmse_panels(rows, ("K0", "Ku")), f"{caption} {BARS}"


def returns(rows: list[Row]) -> Drawn:
    figure = _rmse_panels(rows, PARAMETERS, "returns")
    return figure, f"Errors against the returns observed on one path; ε falls to the right. {_THEORY} {BARS}"


def estimates(rows: list[Row]) -> Drawn:
    figure, panels = new_figure(1, 3, height=3.1)
    for axes, name in zip(panels, PARAMETERS, strict=True):
        own = where(at_first_lag(rows), quantity=name)
        series = list(_series(own))
        for index, (curve, style) in enumerate(series):
            beside = 1.05 ** (index - (len(series) - 1) / 2)  # so that the bars do not hide each other
            axes.errorbar(
                column(curve, "eps") * beside, column(curve, "mean"), column(curve, "spread"), **style
            )
        axes.axhline(own[0]["truth"], color=GREY, linestyle=":", label="true value")
        loglog.log_x(axes, [eps * margin for eps in distinct(own, "eps") for margin in (0.9, 1.1)])
        axes.set(xlabel=EPS, title=f"estimate of {_SYMBOLS[name]}")
    loglog.add_legend(figure)
    return figure, "The mean estimate, with bars of one standard deviation across paths."


def lags(rows: list[Row]) -> Drawn:
    rows = [row for row in rows if row["lag_rule"] and row["estimator"] != "direct"] or where(
        rows, estimator="direct"
    )
    if len(distinct(rows, "lag_rule")) < 2:
        return None
    settings = grouped(rows, "estimator", "J_rule")
    figure, panels = new_figure(len(settings), 2, height=min(30, 0.4 + 2.4 * len(settings)))
    cells = [(setting, name) for setting in settings for name in ("kappa", "gamma")]
    for axes, ((estimator, rule), name) in zip(panels, cells, strict=True):
        own = where(settings[estimator, rule], quantity=name)
        for index, ((lag,), curve) in enumerate(grouped(own, "lag_rule").items()):
            style = loglog.look(index) | {"label": f"lag {plain(lag)}"}
            _draw_rmse(axes, curve, "eps", style)
        loglog.finish(axes, column(own, "eps"), column(own, "rmse"))
        axes.set(
            xlabel=EPS, ylabel=f"RMSE of {_SYMBOLS[name]}", title=f"{estimator}, {loglog.rule_label(rule)}"
        )
    loglog.add_legend(figure)
    return figure, f"Errors by the lag u. {_LIMIT} {BARS}"


def bias(rows: list[Row]) -> Drawn:
    figure, panels = new_figure(1, 3, height=3.4)
    for axes, name in zip(panels, PARAMETERS, strict=True):
        own = where(at_first_lag(rows), quantity=name)
        for curve, style in _series(own):
            if curve[0]["estimator"] == "direct":
                loglog.draw_points(axes, curve, "rmse", "rmse_se", **style | {"label": "direct: RMSE"})
                continue
            label = style["label"]
            loglog.draw_points(axes, curve, "spread", "spread_se", **style | {"label": f"{label}: spread"})
            filled = style | {"mfc": style["color"], "linestyle": "", "label": f"{label}: |bias|"}
            loglog.draw_points(axes, curve, "bias", "bias_se", **filled)
            loglog.draw_exact(
                axes,
                curve,
                "predicted_bias",
                color=style["color"],
                linestyle="-.",
                linewidth=0.7,
                label="predicted bias",
            )
        loglog.finish(axes, column(own, "eps"), column(own, "rmse"), room=4)
        axes.set(xlabel=EPS, title=_SYMBOLS[name])
    loglog.add_legend(figure)
    caption = "RMSE² = bias² + spread². A bias whose bar runs off the bottom may well be zero."
    return figure, f"The two parts of the error: {caption} {BARS}"


def comparison(rows: list[Row]) -> Drawn:
    eps = min(distinct(rows, "eps"))
    rows = where(at_first_lag(rows), eps=eps)
    series = list(_series(rows))
    figure, (left, right) = new_figure(1, 2, height=min(30, 1.3 + 0.45 * len(series)))
    names = [name for name in (*PARAMETERS, "rho") if where(rows, quantity=name)]
    for index, name in enumerate(names):
        placed = [(place, row) for place, (own, _) in enumerate(series) for row in where(own, quantity=name)]
        own = [row for _, row in placed]
        y = np.array([place for place, _ in placed]) + 0.17 * (index - (len(names) - 1) / 2)
        style: dict[str, Any] = loglog.look(index) | {
            "linestyle": "",
            "label": _SYMBOLS[name],
            "elinewidth": 0.7,
        }
        scale = 100 / (1 if name == "rho" else own[0]["truth"])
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
    left.set(xlim=(0, None), xlabel=r"RMSE, % of the true value (for $\rho$: of 1)")
    right.set(xlabel="coverage of the 95% interval, %")
    loglog.add_legend(figure)
    return figure, f"The estimators side by side at ε = {eps:.4g}. {BARS}"


FIGURES: dict[str, Callable[[list[Row]], Drawn]] = {
    figure.__name__: figure for figure in (errors, estimates, covariances, lags, bias, returns, comparison)
}


def _rmse_panels(rows: list[Row], names: Sequence[str], x: str = "eps") -> Figure:
    figure, panels = new_figure(1, len(names), height=3.4)
    for axes, name in zip(panels, names, strict=True):
        own = where(at_first_lag(rows), quantity=name)
        for curve, style in _series(own):
            _draw_rmse(axes, curve, x, style)
        loglog.finish(axes, column(own, x), column(own, "rmse"), 0.5 if x == "eps" else -0.5)
        axes.set(xlabel=EPS if x == "eps" else "returns observed", title=f"RMSE of {_SYMBOLS[name]}")
    loglog.add_legend(figure)
    return figure


def _draw_rmse(axes: Axes, curve: list[Row], x: str, style: dict[str, Any]) -> None:
    loglog.draw_points(axes, curve, "rmse", "rmse_se", x, **style)
    exact, label, line = (
        ("predicted_rmse", "exact RMSE", "-")
        if curve[0]["quantity"] == "theta"
        else ("predicted_bias", "exact bias", "-.")
    )
    # A bias that is a small part of the error says nothing of the RMSE.
    if all(abs(row[exact]) > row["rmse"] / 2 for row in curve):
        loglog.draw_exact(axes, curve, exact, x, color=style["color"], linestyle=line, linewidth=0.6)
        axes.plot([], [], color="black", linestyle=line, linewidth=0.6, label=label)


def _series(rows: list[Row]) -> Iterator[tuple[list[Row], dict[str, Any]]]:
    """The rows and the look of each estimator at each J rule. `direct` needs no J, so it is drawn once."""
    rules = distinct(rows, "J_rule")
    if direct := where(rows, estimator="direct", J_rule=rules[0]):
        look = {"color": "black", "marker": "x", "linestyle": "--", "label": "direct (from $V$)", "zorder": 3}
        yield sorted(direct, key=lambda row: row["eps"]), look
    others = (row for row in rows if row["estimator"] != "direct")
    for index, ((estimator, rule), curve) in enumerate(grouped(others, "estimator", "J_rule").items()):
        label = estimator if len(rules) == 1 else f"{estimator}, {loglog.rule_label(rule)}"
        yield sorted(curve, key=lambda row: row["eps"]), loglog.look(index) | {"label": label}
