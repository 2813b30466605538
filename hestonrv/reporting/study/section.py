"""What an experiment adds to a report, and the formats that all sections share."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from matplotlib.figure import Figure

from hestonrv.experiments.config.rules import in_ascii
from hestonrv.experiments.kinds import Experiment
from hestonrv.experiments.rows import Row
from hestonrv.experiments.storage.store import Store
from hestonrv.reporting.page import Table
from hestonrv.reporting.renderers import Renderers
from hestonrv.reporting.style import Plate

_MOST_ROWS_SHOWN = 1000


@dataclass
class Section:
    """`tables` are shown open, `details` folded away; `headline` also goes to the terminal."""

    experiment: Experiment
    store: Store
    renderers: Renderers
    headline: Table | None = None
    tables: list[Table] = field(default_factory=list)
    plates: list[Plate] = field(default_factory=list)
    details: list[Table] = field(default_factory=list)

    def write(self, name: str, text: str) -> None:
        self.store.write(f"{self.experiment.name}/{name}", text)

    def add_figure(self, figure: Figure, stem: str, caption: str) -> None:
        png, _ = (self.store.claim(f"{self.experiment.name}/{stem}.{suffix}") for suffix in ("png", "pdf"))
        self.renderers.save(figure, png.with_suffix(""))
        self.plates.append(Plate(png.with_suffix(""), caption))


def number(value: object, digits: int = 4) -> str:
    """A cell of a table. A dash stands where there is no value."""
    if isinstance(value, float):
        return f"{value:.{digits}g}" if math.isfinite(value) else "–"
    return str(value)


def with_error(value: float, error: float, sign: str = "±") -> str:
    """Both to the second significant digit of the error."""
    if not (math.isfinite(value) and 0 < error < math.inf):
        return number(value)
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
