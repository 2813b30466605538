"""Tables as lists of rows, each a dict from column to value. NaN marks a value that does not exist."""

from collections.abc import Iterable
from operator import itemgetter
from typing import Any, TypeAlias

Row: TypeAlias = dict[str, Any]


def where(rows: Iterable[Row], **values: object) -> list[Row]:
    """The rows that have these values."""
    labels = itemgetter(*values)
    wanted = labels(values)
    return [row for row in rows if labels(row) == wanted]


def grouped(rows: Iterable[Row], *columns: str) -> dict[tuple[Any, ...], list[Row]]:
    """The rows by their values in these columns, in order of first appearance."""
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row[column] for column in columns), []).append(row)
    return groups


def distinct(rows: Iterable[Row], column: str) -> list[Any]:
    """The values of a column, in order of first appearance."""
    return list(dict.fromkeys(row[column] for row in rows))
