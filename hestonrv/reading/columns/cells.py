"""The cells of a column as text, and how many of them have a given form."""

import polars as pl

MOST = 0.6  # of a sample's filled cells; the rest may be footers and comments
FIRST_FEW = 20  # cells that show a whole column's habit, where a pattern is too slow to try on all
_DRESSED = r"^\d+\.0$|^\d{1,3}([,.\s]\d{3}){2,}$"


def as_text(cells: pl.Series) -> pl.Series:
    """Cells as trimmed strings. Whole numbers lose what a spreadsheet added: 20200102.0, 1,600,000,000."""
    if cells.dtype.is_float() and (cells == cells.round()).all():
        cells = cells.cast(pl.Int64, strict=False)
    text = cells.cast(pl.String).str.strip_chars()
    if begins_with_some(text, _DRESSED):
        bare = text.str.replace(r"\.0$", "").str.replace_all(r"\D", "")
        return bare.zip_with(text.str.contains(_DRESSED).fill_null(False), text)
    return text


def begins_with_some(text: pl.Series, pattern: str) -> bool:
    return text.head(FIRST_FEW).str.contains(pattern).any()


def filled(cells: pl.Series) -> pl.Series:
    """The cells that have a digit, as text."""
    text = as_text(cells)
    return text.filter(text.str.contains(r"\d"))


def share(cells: pl.Series, pattern: str) -> float:
    """Of the filled cells, those that match."""
    text = filled(cells)
    return int(text.str.contains(pattern).sum()) / max(len(text), 1)


def all_numbers(cells: pl.Series) -> bool:
    if cells.dtype != pl.String:
        return cells.dtype.is_numeric()
    plain = cells.cast(pl.Float64, strict=False).count() > MOST * len(cells)
    return plain or share(cells, r"^-?\d+([.,]\d+)?([eE]\+?\d+)?$") > MOST


def plain_values(cells: pl.Series) -> pl.Series:
    """The cells that are numbers without marks of thousands, as times are."""
    return filled(cells).str.replace(",", ".").cast(pl.Float64, strict=False).drop_nulls()
