"""What a reader must know before trusting the errors of an `estimation` experiment."""

import math
from collections.abc import Iterator, Sequence

from hestonrv.experiments.kinds.base import cell_text
from hestonrv.experiments.kinds.estimation.recipe import Entrant
from hestonrv.experiments.rows import Row, distinct, grouped


def failed_paths(errors: list[Row], failures: list[Row], cell: Sequence[str]) -> Iterator[str]:
    """Which estimators gave no estimate on some paths, and why."""
    failed = [row for row in errors if row["failed"]]
    for entrant in dict.fromkeys(map(Entrant.of, failed)):
        rows = [row for row in failed if Entrant.of(row) == entrant]
        worst = max(rows, key=lambda row: row["failed"] / row["paths"])
        text = (
            f"{entrant} gave no estimate on some paths, up to {worst['failed']} of {worst['paths']} "
            f"({worst['quantity']}, {cell_text(worst, cell)}). The column `failed` of errors.csv counts "
            "them, and the other columns leave them out."
        )
        if reasons := [row for row in failures if Entrant.of(row) == entrant]:
            commonest = max(reasons, key=lambda row: row["failed"])["message"]
            text += f" failures.csv has the reasons, such as: {commonest}"
        yield text


def cautions(rows: list[Row], cell: Sequence[str]) -> Iterator[str]:
    """Of the rows that are `about` one thing, the first `message` and where it holds."""
    for own in grouped(rows, "about").values():
        more = len(grouped(own, "rho", "regime", *cell)) - 1
        others = f" and in {more} more cell(s)" if more else ""
        yield f"at {cell_text(own[0], cell)}{others}: {own[0]['message']}"


def missing_truths(errors: list[Row]) -> Iterator[str]:
    """Why some errors are empty although the paths gave estimates."""
    rows = [row for row in errors if math.isnan(row["truth"]) and row["failed"] < row["paths"]]
    if rows:
        entrants = ", ".join(dict.fromkeys(str(Entrant.of(row)) for row in rows))
        yield (
            f"the simulated model is not the one that {entrants} fitted, and has no true "
            f"{', '.join(distinct(rows, 'quantity'))}. Their errors are left empty; their means, medians and "
            "spreads are given."
        )


def missing_bounds(errors: list[Row]) -> Iterator[str]:
    """Why `bound: true` gave nothing."""
    if all(math.isnan(row["bound"]) for row in errors):
        yield (
            "there is no Cramér-Rao bound: it needs an estimator with the exact likelihood of the simulated "
            "model, and the measure rv."
        )
