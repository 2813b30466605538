"""Numbers as people write them: 1,234.5 and 1.234,5 and $ 1 234.5."""

from collections.abc import Iterable

import numpy as np
import polars as pl

from hestonrv.reading.table import RawTable

_ORNAMENTS = (
    r"""^[\s'"=]*(?:[A-Z]{0,2}\p{Sc}|[A-Z]{3}\s)?\s*"""
    r"""|\s*(?:\p{Sc}|\s[A-Z]{3}|zł|kr\.?|руб\.?|円|元|원)?[\s'"]*$"""
)
# What numbers may end in, by the role of their column, and how it is spelt out.
_ENDINGS = {"volume": {"k": "e3", "K": "e3", "M": "e6", "B": "e9"}, "returns": {" %": "", "%": ""}}
_JUDGED_CELLS = 500  # for the decimal mark


def number_pattern(decimal: str) -> str:
    """Thousands come in threes (in India, twos before that). 110'165 is a bond's price, not thousands."""
    point, group = (r"\.", ",") if decimal == "." else (",", r"\.")
    grouped = rf"[1-9]\d{{0,2}}(?:(?:[{group}\s]\d{{2,3}})*[{group}\s]\d{{3}}(?:{point}\d*)?"
    swiss = rf"(?:['’]\d{{3}})+{point}\d+)"
    return rf"^[-+]?(?:\d+(?:{point}\d*)?|{point}\d+|{grouped}|{swiss})(?:[eE][-+]?\d+)?$"


def _bare(cells: pl.Series) -> pl.Series:
    return cells.str.normalize("NFKC").str.replace_all(_ORNAMENTS, "").str.replace("−", "-", literal=True)


def to_numbers(cells: pl.Series, decimal: str, role: str | None = None) -> pl.Series:
    """Finite floats, null where there is none. A volume may be 1.5M, and a return 1.5%, (1.5) or 1.5-."""
    if cells.dtype != pl.String:
        numbers = cells.cast(pl.Float64) if cells.dtype.is_numeric() else cells.clear(len(cells)).cast(float)
    else:
        numbers = _plain_numbers(cells, decimal)
        if numbers.null_count() > cells.null_count():
            rest = (numbers.is_null() & cells.is_not_null()).arg_true()
            text = _bare(cells.gather(rest))
            text = text.str.replace_many(_ENDINGS[role]) if role in _ENDINGS else text
            text = text.str.replace(r"^\((.*)\)$|^(.*)-$", "-$1$2") if role == "returns" else text
            digits = text.str.replace_all(rf"[^-+\deE{decimal}]", "").str.replace(",", ".", literal=True)
            valid = text.str.contains(number_pattern(decimal))
            numbers = numbers.scatter(rest, digits.cast(pl.Float64, strict=False).set(~valid, None))
    finite = numbers.is_finite()
    return numbers if finite.all() else numbers.set(~finite.fill_null(False), None)


def _plain_numbers(cells: pl.Series, decimal: str) -> pl.Series:
    if decimal == ",":
        cells = cells.str.replace(".", "?", literal=True).str.replace(",", ".", literal=True)
    return cells.cast(pl.Float64, strict=False)


def has_percent_signs(cells: pl.Series) -> bool:
    return cells.dtype == pl.String and cells.str.contains(r"\d\s?%").any()


def garbled(cells: pl.Series, numbers: pl.Series) -> np.ndarray:
    """Where a cell has digits but is no number. A cell without digits, such as NA or ".", is just missing."""
    if cells.dtype != pl.String or numbers.null_count() == cells.null_count():
        return np.zeros(len(cells), bool)
    return (numbers.is_null() & cells.str.contains(r"\d")).fill_null(False).to_numpy()


def decimal_mark(table: RawTable, columns: Iterable[int], fallback: Iterable[int] = ()) -> str | None:
    """The mark under which more cells are numbers, or None if 1,234 could be either.

    The `fallback` columns are heard only if the others leave it open.
    """
    cells = _text_cells(table, columns)
    if not cells.str.contains(r",|\.\d{3}(\D|$)").any():
        return "."
    if mark := _likelier_mark(cells) or _likelier_mark(_text_cells(table, fallback)):
        return mark
    cells = _bare(cells)
    if cells.str.contains(r"^[1-9]\d\d$").any() and cells.str.contains(r"^1[.,]\d{3}$").any():
        return "." if cells.str.contains(",").any() else ","  # 998 is followed by 1.002
    if not cells.str.contains(r"^[-+]?[\d.]+,\d{3}%?$").any():
        return "."
    return "," if table.separator == ";" else None  # semicolons are used where the comma is taken


def _likelier_mark(cells: pl.Series) -> str | None:
    numbers = _bare(cells.gather_every(1 + len(cells) // _JUDGED_CELLS)).str.strip_chars_end("%kKMB")
    point, comma = (int(numbers.str.contains(number_pattern(mark)).sum()) for mark in ".,")
    return None if point == comma else "." if point > comma else ","


def _text_cells(table: RawTable, columns: Iterable[int]) -> pl.Series:
    texts = [cells for column in columns if (cells := table.cells(column)).dtype == pl.String]
    return pl.concat([pl.Series(dtype=pl.String), *texts]).drop_nulls()
