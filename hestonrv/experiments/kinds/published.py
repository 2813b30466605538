"""Values from the literature, to show beside an experiment's own."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from hestonrv.errors import ConfigError
from hestonrv.experiments.config.fields import Field
from hestonrv.experiments.rows import Row

_SHARED_LABELS = ("rho", "eps", "J")
_COLUMN_OF = {"J": "J_rule", "value": "published"}  # where it is not the key itself


class _Claimed(NamedTuple):
    """Published values, for the rows that have these labels: each as written, and as a number."""

    labels: dict[str, tuple[str, float]]
    values: dict[str, float]

    def holds_for(self, row: Row) -> bool:
        return all(
            row[column] == text if isinstance(row[column], str) else math.isclose(row[column], number)
            for column, (text, number) in self.labels.items()
        )


@dataclass(frozen=True)
class Published:
    """The section `published`. A row of it holds for each row of our table that has the labels it gives."""

    source: str = ""
    entries: tuple[_Claimed, ...] = ()

    @classmethod
    def read(
        cls,
        experiment: Field,
        required: Sequence[str],
        optional: Sequence[str],
        statistics: Sequence[str] = (),
        rho: str | None = None,
    ) -> "Published":
        """`required` and `optional` are a row's labels, and `statistics` what it may give besides `value`."""
        if "published" not in experiment:
            return cls()
        section = experiment["published"]
        section.allow(("source", "rho", "eps", "rows"))
        common = {"rho": section.get("rho", rho)} if rho or "rho" in section else {}
        windows = section["eps"].distinct(Field.positive).values() if "eps" in section else None
        places = [common | {"eps": eps} for eps in windows] if windows else [common]
        keys, entries = ("value", "band", *statistics), []
        for row in section["rows"].items():
            row.allow((*required, *_SHARED_LABELS, *optional, *keys))
            own = {key: row[key] for key in required} | {
                k: v for k, v in row.entries().items() if k not in keys
            }
            given = [key for key in keys if key in row] or ["value"]
            numbers = {key: [item.number() for item in row[key].items()] for key in given}
            if any(len(each) != len(places) for each in numbers.values()):
                wanted = f"for each of the {len(places)} published eps" if windows else "or list `eps` above"
                raise row.error(f"give {' and '.join(f'a {key}' for key in given)} {wanted}")
            for index, place in enumerate(places):
                labels = {_COLUMN_OF.get(key, key): _label(field) for key, field in (place | own).items()}
                values = {_COLUMN_OF.get(key, f"published_{key}"): numbers[key][index] for key in given}
                entries.append(_Claimed(labels, values))
        return cls(section["source"].text(), tuple(entries))

    def beside(self, row: Row) -> Row:
        """The published columns of one of our rows."""
        values = {column: math.nan for entry in self.entries for column in entry.values}
        for entry in self.entries:
            values |= entry.values if entry.holds_for(row) else {}
        return values

    def unused(self, rows: list[Row]) -> Iterator[str]:
        """A warning if some values are beside no row, as after a misspelt label."""
        if unused := [entry for entry in self.entries if not any(map(entry.holds_for, rows))]:
            first = ", ".join(f"{column} = {text}" for column, (text, _) in unused[0].labels.items())
            yield f"{len(unused)} published value(s) match no row of errors.csv, such as that for {first}."


def _label(field: Field) -> tuple[str, float]:
    text = field.text()
    try:
        return text, field.number()
    except ConfigError:
        return text, math.nan
