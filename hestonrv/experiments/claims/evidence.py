"""The rows of a run that were made in the paper's own setting. Cells are found by value, not by label."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TypeAlias

from hestonrv.experiments.claims.verdict import Finding, Verdict
from hestonrv.experiments.kinds import Estimation, Experiment, LqError
from hestonrv.experiments.rows import Row, where
from hestonrv.experiments.slopes import log_slope
from hestonrv.measures import MEASURES
from hestonrv.model import Heston

PAPER_MODEL = Heston(kappa=1.7, theta=4, gamma=2, mu=0.05, v0=2)
PAPER_LAG = 0.6
PAPER_PARAMETERS = ("kappa", "theta", "gamma")  # those that the paper estimates

# Below these, standard errors of fourth powers and of RMSEs are themselves too rough to judge by.
_FEWEST_PATHS = {"pooled": 5000, "rmse": 50, "spread": 50, "bias": 50}
_STANDARD_ERROR = {"pooled": "se", "rmse": "rmse_se", "spread": "spread_se", "bias": "bias_se"}

Claim: TypeAlias = Callable[["Evidence"], Verdict]


class NotInRun(Exception):
    """The run lacks a cell that the claim is about, so the claim gets no verdict."""


class Evidence:
    """`errors` are rows of ||Y - V||_q at T = 1; `estimates` are rows of the paper's regime at rho = 0."""

    def __init__(self, tables: Sequence[tuple[Experiment, dict[str, list[Row]]]]) -> None:
        self.errors: list[Row] = []
        self.estimates: list[Row] = []
        for experiment, own in tables:
            if isinstance(experiment, LqError) and experiment.horizon == 1 and experiment.target == "spot":
                self.errors += _in_paper_setting(experiment, own["errors"])
            elif isinstance(experiment, Estimation):
                rows = where(_in_paper_setting(experiment, own["errors"]), rho=0)
                self.estimates += filter(_in_paper_regime, rows)

    def error(self, eps: float, J: float, q: int, rho: float = 0) -> Row:
        return _largest(where(self.errors, eps=eps, J=round(J), q=q, rho=rho))

    def estimate(
        self, quantity: str, eps: float, J: float, estimator: str = "paper", lag: float = PAPER_LAG
    ) -> Row:
        rows = where(self.estimates, quantity=quantity, eps=eps, J=round(J), estimator=estimator)
        lag = max(1, round(lag / eps**0.5)) * eps**0.5
        return _largest(row for row in rows if row["lag_rule"] != "auto" and math.isclose(row["lag"], lag))


def finding(row: Row, column: str) -> Finding:
    """A column of a row, with its standard error."""
    sound = row["paths"] - row.get("failed", 0) >= _FEWEST_PATHS[column]
    return Finding(row[column], row[_STANDARD_ERROR[column]], sound)


def slope(rows: Sequence[Row], column: str) -> Finding:
    """Of the column against eps, in logarithms."""
    sound = all(finding(row, column).sound and row[column] > 0 for row in rows)
    return Finding(*log_slope(rows, column, _STANDARD_ERROR[column]), sound)


def _in_paper_setting(experiment: Experiment, rows: list[Row]) -> list[Row]:
    """Those of the paper's model at any rho, and of its measure."""
    settings = {
        tuple(job.describe()[column] for column in experiment.columns)
        for job in experiment.jobs
        if replace(job.case.model, rho=0.0) == PAPER_MODEL
        and MEASURES[job.case.sampling.measure].sum_of_squares
    }
    return [row for row in rows if tuple(row[column] for column in experiment.columns) in settings]


def _in_paper_regime(row: Row) -> bool:
    return row["N"] == round(50 * row["eps"] ** -1.5) and math.isclose(row["delta"], row["eps"] ** 0.5)


def _largest(rows: Iterable[Row]) -> Row:
    """Several experiments may hold a cell: take the one with the most paths."""
    row = max(rows, key=lambda row: row["paths"], default=None)
    if row is None:
        raise NotInRun
    return row
