"""Which label of a grid runs along a figure's x axis, which tell its curves apart, and which its figures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.axes import Axes

from hestonrv._arrays import Floats
from hestonrv.experiments.rows import Row, distinct, grouped
from hestonrv.reporting.study import loglog
from hestonrv.reporting.study.formats import GREEK, file_word, label_text, setting_text
from hestonrv.reporting.style import MARKERS, plain

_ALONG_X = {"eps": "eps", "J_rule": "J", "span": "N"}  # the first that varies, by the column of its values
_USUAL_SLOPES = {"eps": 0.5, "J": -0.5, "N": -0.5, "returns": -0.5}
_TITLES = {"eps": loglog.EPS, "J": "$J$", "N": "$N$", "returns": "returns observed", "measure": ""}
_DODGE = 0.05  # between the bars of neighbouring curves: in logarithms, or else of a step of the axis
_NAMED_DODGE = 0.13  # seven curves then fill the place of one name


@dataclass(frozen=True)
class Arrangement:
    """`x` is a column, with its `values` in the rows. A figure shows one value of each column in `apart`."""

    x: str
    values: list[float | str]
    curves: tuple[str, ...]
    apart: tuple[str, ...]

    @classmethod
    def of(cls, rows: list[Row], columns: Sequence[str], always: Sequence[str] = ()) -> "Arrangement":
        """`columns` are the experiment's own, and `always` those that only ever tell curves apart."""
        varying = [label for label in ("eps", "J_rule", *columns) if len(distinct(rows, label)) > 1]
        along = min(varying, key=lambda label: label not in _ALONG_X, default="eps")
        curves, apart = [label for label in varying if label != along], []
        for label in columns:
            if label in curves and len(grouped(rows, *always, *curves)) > len(MARKERS):
                apart.append(curves.pop(curves.index(label)))
        x = _ALONG_X.get(along, along)
        return cls(x, distinct(rows, x), tuple(curves), tuple(apart))

    def along(self, x: str, rows: list[Row]) -> "Arrangement":
        """The same curves against another column."""
        return replace(self, x=x, values=distinct(rows, x))

    def without_x(self) -> "Arrangement":
        """For a figure of one eps with a line for each cell."""
        label = next((label for label, x in _ALONG_X.items() if x == self.x), self.x)
        return self if label == "eps" else replace(self, curves=(*self.curves, label))

    def figures(self, rows: list[Row]) -> Iterator[tuple[list[Row], str, str]]:
        """Each figure's rows, and what its file's name and its caption must add."""
        for own in grouped(rows, *self.apart).values():
            words = (f"_{c}_{file_word(own[0][c], distinct(rows, c))}" for c in self.apart)
            yield own, "".join(words), setting_text(own[0], self.apart)

    @property
    def is_logarithmic(self) -> bool:
        return self.x in _USUAL_SLOPES

    @property
    def is_named(self) -> bool:
        """Whether the axis shows a place for each value, as for measures, rather than a scale."""
        return any(isinstance(value, str) for value in self.values)

    @property
    def title(self) -> str:
        return _TITLES.get(self.x, symbol(self.x))

    def curve_label(self, row: Row) -> str:
        texts = (
            loglog.rule_label(row[c]) if c == "J_rule" else plain(label_text(c, row[c])) for c in self.curves
        )
        return ", ".join(texts)

    def placed(self, rows: Sequence[Row], dodge: float = 0) -> list[Row]:
        """The rows from left to right, each with its place `x`, moved aside by `dodge` curves."""
        if self.is_named:
            places = [self.values.index(row[self.x]) + _NAMED_DODGE * dodge for row in rows]
        elif self.is_logarithmic:
            places = [row[self.x] * (1 + _DODGE) ** dodge for row in rows]
        else:
            step = np.ptp(self.values) / len(self.values)
            places = [row[self.x] + _DODGE * step * dodge for row in rows]
        return sorted((row | {"x": x} for row, x in zip(rows, places, strict=True)), key=lambda row: row["x"])

    def frame_errors(self, axes: Axes, rows: list[Row], errors: Floats, room: float = 1) -> None:
        """A logarithmic y axis for the rows' errors, and the usual rate as a reference where x has one."""
        if self.is_logarithmic:
            loglog.finish(axes, loglog.column(rows, self.x), errors, _USUAL_SLOPES[self.x], room)
        else:
            loglog.log_y(axes, errors, room=room)
            self.frame_x(axes)
        axes.set_xlabel(self.title)

    def frame_x(self, axes: Axes) -> None:
        if self.is_named:
            names = [plain(str(value)) for value in self.values]
            axes.set_xticks(range(len(names)), names, rotation=30, ha="right", rotation_mode="anchor")
            axes.set_xlim(-0.5, len(names) - 0.5)
        elif self.is_logarithmic:
            loglog.log_x(axes, [float(value) * margin for value in self.values for margin in (0.9, 1.1)])
        else:
            axes.locator_params("x", nbins=3)
        axes.set_xlabel(self.title)


def symbol(name: str) -> str:
    """A quantity or a parameter in a figure."""
    if (letter := name.removesuffix("2")) in GREEK:
        return rf"$\{letter}{'_2' * (letter != name)}$"
    return {"K0": "$K(0)$", "Ku": "$K(u)$", "v0": "$V_0$"}.get(name, name.replace("_", " "))
