"""The tables of an `estimation` experiment. Each takes the rows of one rho and regime."""

import math
from collections.abc import Callable, Sequence

from hestonrv.experiments.kinds import Estimation
from hestonrv.experiments.kinds.estimation.recipe import Entrant
from hestonrv.experiments.rows import Row, distinct, grouped
from hestonrv.model import Heston
from hestonrv.reporting.page import Table
from hestonrv.reporting.study.formats import number, with_error

MAIN_PARAMETERS = ("theta", "kappa", "gamma")  # in the order of the paper's figures
_ALL_PARAMETERS = [each.name for each in Heston.parameters] + [
    each.name for kind in Heston.components.values() for each in kind.parameters
]


def shown(rows: list[Row]) -> list[Row]:
    """The rows with the column `entrant`: the estimator, with its model if there was a choice."""
    return [row | {"entrant": str(Entrant.of(row))} for row in rows]


def seeing_v(experiment: Estimation) -> set[str]:
    """The entrants to whom J and the measure make no difference."""
    return {str(entrant) for entrant in experiment.entrants if entrant.estimator.observes_v}


def tabled(rows: list[Row], experiment: Estimation) -> list[Row]:
    """The rows that the tables show: those of the first lag, and from V those of one measure only."""
    from_v = seeing_v(experiment)
    return [
        row
        for row in at_first_lag(rows)
        if row["entrant"] not in from_v or row.get("measure") == rows[0].get("measure")
    ]


def at_first_lag(rows: list[Row]) -> list[Row]:
    """Figures and summaries use the lag that the config lists first."""
    first = next((row["lag_rule"] for row in rows if row["lag_rule"]), "")
    return [row for row in rows if row["lag_rule"] in (first, "")]


def parameters_in(rows: list[Row]) -> list[str]:
    """The model's parameters among the rows' quantities; all of these, if they have none."""
    present = distinct(rows, "quantity")
    return [
        name for name in dict.fromkeys([*MAIN_PARAMETERS, *_ALL_PARAMETERS]) if name in present
    ] or present


def headlines(experiment: Estimation, tables: dict[str, list[Row]]) -> list[Table]:
    """What the terminal shows, of the first rho and regime. Under frictions the bias is the story."""
    first, *others = grouped(shown(tables["errors"]), "rho", "regime").values()
    rows, more = tabled(first, experiment), f" (1 of {len(others) + 1} in the report)" if others else ""
    main = errors(rows, experiment)
    plain = experiment.model.factors == (experiment.model,)
    return [main._replace(caption=main.caption + more), *([] if plain else [centres(rows, experiment)])]


def errors(rows: list[Row], experiment: Estimation) -> Table:
    def text(row: Row) -> str:
        ratio = row.get("rmse_over_bound", math.nan)
        return with_error(row["rmse"], row["rmse_se"]) + ("" if math.isnan(ratio) else f" ({ratio:.2f})")

    def failed(own: list[Row]) -> str:
        return f"{max(row['failed'] for row in own)} of {own[0]['paths']}"

    lag = "".join(f", lag {rule}" for rule in distinct(rows, "lag_rule") if rule)
    bound = " (and over the Cramér-Rao bound)" if experiment.bound else ""
    caption = f"RMSE ± s.e.{bound} in the regime {rows[0]['regime']}, at rho = {rows[0]['rho']:g}{lag}"
    return _by_parameter(caption, rows, _labels(experiment), text, failed=failed)


def centres(rows: list[Row], experiment: Estimation) -> Table:
    def text(row: Row) -> str:
        return f"{number(row['mean'])} ({number(row['median'])})"

    def warranted(own: list[Row]) -> str:
        return number(100 * own[0]["warranted"], 3)

    judged = not all(math.isnan(row.get("warranted", math.nan)) for row in rows)
    further = {"warranted, %": warranted} if judged else {}
    return _by_parameter("Mean (median) of the estimates", rows, _labels(experiment), text, **further)


def coverage(rows: list[Row], experiment: Estimation) -> Table:
    caption = "Percent of paths whose 95% interval holds the true value"
    return _by_parameter(caption, rows, _labels(experiment), lambda row: number(100 * row["coverage"], 3))


def bounds(rows: list[Row], experiment: Estimation) -> Table:
    caption = "The Cramér-Rao bound: the least RMSE of an unbiased estimator with these observations"
    return _by_parameter(caption, rows, _labels(experiment), lambda row: number(row["bound"], 3))


def slopes(rows: list[Row], experiment: Estimation) -> Table:
    labels = [label for label in _labels(experiment) if label != "eps"]
    caption = "Slopes of log RMSE against log ε, ± s.e"
    return _by_parameter(caption, rows, labels, lambda row: with_error(row["slope"], row["se"]))


def published(rows: list[Row], experiment: Estimation) -> Table:
    """A line for each published value, with ours beside it."""
    labels, cells = [*_labels(experiment), "quantity"], []
    for row in rows:
        for column, value in row.items():
            if column.startswith("published") and column != "published_band" and not math.isnan(value):
                statistic = column.partition("_")[2] or "rmse"
                band = row.get(f"{column}_band", math.nan)
                theirs = f"{value:g}" + ("" if math.isnan(band) else f" ± {band:g}")
                ours = with_error(
                    row[statistic], row["bias_se" if statistic == "mean" else f"{statistic}_se"]
                )
                cells.append([*(number(row[label]) for label in labels), statistic, theirs, ours])
    header = [*map(_title, labels), "statistic", "published", "ours ± s.e."]
    return Table(f"Published: {experiment.published.source}", header, cells, labels=len(labels) + 1)


def _labels(experiment: Estimation) -> list[str]:
    return ["entrant", *experiment.columns, "J_rule", "eps"]


def _title(label: str) -> str:
    if label in _ALL_PARAMETERS:  # its estimates have a column too
        return f"true {label}"
    return {"entrant": "estimator", "J_rule": "J"}.get(label, label)


def _by_parameter(
    caption: str,
    rows: list[Row],
    labels: Sequence[str],
    text: Callable[[Row], str],
    **further: Callable[[list[Row]], str],
) -> Table:
    """A line for each combination of the labels; a column for each parameter, and each further one."""
    names, cells = parameters_in(rows), []
    by_entrant = [row for group in grouped(rows, "entrant").values() for row in group]
    for values, group in grouped(by_entrant, *labels).items():
        texts = {row["quantity"]: text(row) for row in group}
        last = (column(group) for column in further.values())
        cells.append([*map(number, values), *(texts.get(name, "–") for name in names), *last])
    return Table(caption, [*map(_title, labels), *names, *further], cells, labels=labels.index("J_rule") + 1)
