"""Numbers, names and labels as the tables and captions of a study write them."""

import math
import re
from collections.abc import Sequence
from typing import Any

from hestonrv.experiments.config.rules import in_ascii
from hestonrv.experiments.kinds import Experiment
from hestonrv.experiments.rows import Row
from hestonrv.reporting.page import Table

GREEK = {"kappa": "κ", "theta": "θ", "gamma": "γ", "rho": "ρ", "mu": "μ", "eps": "ε"}

_MOST_ROWS_SHOWN = 1000
_TOO_LONG_TO_WRITE_OUT = 1e9  # one wild estimate would widen a whole column
_LONGEST_WORD_IN_A_FILE_NAME = 40


def number(value: object, digits: int = 4) -> str:
    """A cell of a table. A dash stands where there is no value."""
    if isinstance(value, float):
        return f"{value:.{digits}g}" if math.isfinite(value) else "–"
    return str(value)


def with_error(value: float, error: float, sign: str = "±") -> str:
    """Both to the second significant digit of the error."""
    if not (math.isfinite(value) and 0 < error < math.inf):
        return number(value)
    if max(abs(value), error) >= _TOO_LONG_TO_WRITE_OUT:
        return f"{value:.2e} {sign} {error:.1e}"
    decimals = max(0, 1 - math.floor(math.log10(error)))
    return f"{value:.{decimals}f} {sign} {error:.{decimals}f}"


def long_table(name: str, rows: Sequence[Row]) -> Table:
    """The rows of a CSV file, as they are."""
    cut = f", first {_MOST_ROWS_SHOWN} of {len(rows)} rows" if len(rows) > _MOST_ROWS_SHOWN else ""
    cells = [[number(value) for value in row.values()] for row in rows[:_MOST_ROWS_SHOWN]]
    return Table(f"{name}.csv{cut}", list(rows[0]), cells, labels=0)


def rule_as_tex(rule: str) -> str | None:
    """TeX for a rule as simple as 50*eps^-1.5; anything else is better shown as typed."""
    text = in_ascii(rule).replace(" ", "").replace("**", "^")
    match = re.fullmatch(r"([0-9.]+/?|[0-9.]+\*(?=e))?(eps(?:\^(-?[0-9.]+))?)?", text)
    if not match:
        return None
    factor, eps, power = match.groups("")
    return factor.rstrip("*") + (r"\varepsilon" if eps else "") + (f"^{{{power}}}" if power else "")


def label_text(column: str, value: Any) -> str:
    """Such as "κ = 5". A measure's name and a span say by themselves what they are."""
    return value if column in ("measure", "span") else f"{GREEK.get(column, column)} = {number(value, 6)}"


def setting_text(row: Row, columns: Sequence[str]) -> str:
    """The row's labels in these columns, each after a comma."""
    return "".join(f", {label_text(column, row[column])}" for column in columns)


def file_word(value: Any, values: list[Any]) -> str:
    """One of these values in a file's name. A config's text is unsafe there, and may differ only in case."""
    if not isinstance(value, str):
        return f"{value:.10g}"
    word = re.sub(r"[^a-z0-9]+", "_", value.lower()).strip("_")[:_LONGEST_WORD_IN_A_FILE_NAME]
    return word if word == value and not word[0].isdigit() else f"{values.index(value) + 1}_{word}"


def model_text(experiment: Experiment) -> str:
    """Such as "κ = 5 or 10, θ = 0.04, ...; noise with sd = 0.0005"."""

    def keys_text(keys: dict[str, Any]) -> str:
        return ", ".join(
            f"{(GREEK | {'v0': 'V₀'}).get(key, key)} = "
            + " or ".join(number(each, 6) for each in (value if isinstance(value, list) else [value]))
            for key, value in keys.items()
            if not isinstance(value, dict)
        ).replace("= stationary", "stationary")

    model = experiment.describe_model()
    parts = (f"{key} with {keys_text(value)}" for key, value in model.items() if isinstance(value, dict))
    return "; ".join([keys_text(model), *parts])
