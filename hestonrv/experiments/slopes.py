"""Rates of convergence: slopes of log error against log eps, or against log J."""

import math
from collections.abc import Sequence

import numpy as np

from hestonrv.experiments.rows import Row, distinct, grouped

_TOP_RANGE = 20  # a rate in J is its limit, so it is read from the J within this factor of the largest


def log_slope(rows: Sequence[Row], value: str, se: str | None = None, x: str = "eps") -> tuple[float, float]:
    """The least-squares slope and its standard error; NaN without two positive values.

    Cells at different eps are independent, so their Monte Carlo errors add in squares. The standard error
    says nothing of whether the line is straight.
    """
    rows = [row for row in rows if row[value] > 0]
    if len(distinct(rows, x)) < 2:
        return math.nan, math.nan
    logs = np.log([row[x] for row in rows])
    weights = (logs - logs.mean()) / np.sum((logs - logs.mean()) ** 2)
    values = np.array([row[value] for row in rows])
    errors = np.array([row[se] if se else 0.0 for row in rows])
    return math.fsum(weights * np.log(values)), math.hypot(*weights * errors / values)


def slope_table(
    rows: Sequence[Row], curve: Sequence[str], value: str, se: str, last: Sequence[str] = ()
) -> list[Row]:
    """A row for each curve, with two or more eps. The columns `curve` and `last` tell curves apart."""
    table = []
    for points in grouped(rows, *curve, *last).values():
        if len(points) > 1:
            eps = [point["eps"] for point in points]
            row = _labels(points, curve) | {"eps_min": min(eps), "eps_max": max(eps)}
            row["slope"], row["se"] = log_slope(points, value, se)
            if "exact" in points[0]:
                row["exact"], _ = log_slope(points, "exact")
            table.append(row | _labels(points, last))
    return table


def rate_table(
    rows: Sequence[Row], curve: Sequence[str], value: str, se: str, last: Sequence[str]
) -> list[Row]:
    """A row for each curve with two or more J: the slope at its largest J, and the J of its least error."""
    table = []
    for points in grouped(rows, *curve, *last).values():
        if len(counts := sorted(distinct(points, "J"))) > 1:
            top = [point for point in points if point["J"] >= min(counts[-2], counts[-1] / _TOP_RANGE)]
            best = min(points, key=lambda point: point[value])
            row = _labels(points, curve) | {"J_min": min(distinct(top, "J")), "J_max": counts[-1]}
            row["slope"], row["se"] = log_slope(top, value, se, "J")
            row["exact"], _ = log_slope(top, "exact", x="J")
            table.append(row | {"best_J": best["J"], "best_error": best[value]} | _labels(points, last))
    return table


def _labels(points: Sequence[Row], columns: Sequence[str]) -> Row:
    return {column: points[0][column] for column in columns}
