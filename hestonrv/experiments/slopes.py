"""Rates of convergence: slopes of log error against log eps."""

import math
from collections.abc import Sequence

import numpy as np

from hestonrv.experiments.rows import Row, grouped


def log_slope(rows: Sequence[Row], value: str, se: str | None = None) -> tuple[float, float]:
    """The least-squares slope and its standard error; NaN without two positive values.

    Cells at different eps are independent, so their Monte Carlo errors add in squares. The standard error
    says nothing of whether the line is straight.
    """
    rows = [row for row in rows if row[value] > 0]
    if len(rows) < 2:
        return math.nan, math.nan
    x = np.log([row["eps"] for row in rows])
    weights = (x - x.mean()) / np.sum((x - x.mean()) ** 2)
    values = np.array([row[value] for row in rows])
    errors = np.array([row[se] if se else 0.0 for row in rows])
    return math.fsum(weights * np.log(values)), math.hypot(*weights * errors / values)


def slope_table(rows: Sequence[Row], curve: Sequence[str], value: str, se: str) -> list[Row]:
    """A row for each curve, that is for each combination of the columns `curve`, with two or more eps."""
    table = []
    for labels, points in grouped(rows, *curve).items():
        if len(points) > 1:
            eps = [point["eps"] for point in points]
            row = dict(zip(curve, labels, strict=True)) | {"eps_min": min(eps), "eps_max": max(eps)}
            row["slope"], row["se"] = log_slope(points, value, se)
            if "exact" in points[0]:
                row["exact"], _ = log_slope(points, "exact")
            table.append(row)
    return table
