"""Several files as one series. They may overlap or differ in layout, but must be of one instrument."""

from dataclasses import replace
from itertools import compress, pairwise
from pathlib import PurePath
from typing import Any

import numpy as np

from hestonrv.errors import DataError
from hestonrv.reading.columns.vocabulary import words
from hestonrv.reading.series import ROW_FIELDS, Guess, PriceSeries

_SAME_PRICE = 0.002  # typical relative difference of two files at one time, above which they are two series
_SAME_LEVEL = 0.25  # log jump from one file to the next, above which their names must agree
_NEAR_IN_TIME = 0.05  # the same, where they cover one period but share no stamp
_EDGE_ROWS, _EDGE_PRICES = 50, 3  # a file's level at its end is the median of so many prices among these rows
_ROWS_FOR_SPACING = 1000
_SHORTEST_DAILY_GAP = np.timedelta64(23, "h")  # when the clocks go forward
_LABEL_FIELDS = {"symbol": "symbols", "venue": "venues"}
_ONE_SERIES = "Give the files of one series only, choose them by name with --ticker, or give --each-ticker."


def merge(parts: list[tuple[str, PriceSeries]]) -> PriceSeries:
    """The named parts as one series. The list is emptied, so that each column is held twice only briefly."""
    if len(parts) == 1:
        return _with_labels_in_use(parts.pop()[1])
    parts.sort(key=lambda part: (part[1].time[0], -len(part[1].time)))
    _check_alike(parts)
    _in_common_codes(parts)
    notes = [note for _, series in parts for note in series.notes]
    keep = [_new_rows(parts[:i], *parts[i]) for i in range(len(parts))]
    if repeated := sum(np.count_nonzero(~rows) for rows in keep):
        notes.append(f"the files overlap: {repeated:,} rows at times that another file has were left out")
    same: dict[str, Any] = {name: {getattr(s, name) for _, s in parts} for name in ("clock", "zone", "kind")}
    result = replace(
        parts[0][1],
        clock=same["clock"].pop() if len(same["clock"]) == 1 else "utc",
        zone=same["zone"].pop() if len(same["zone"]) == 1 else None,
        kind=same["kind"].pop() if len(same["kind"]) == 1 else "prices",
        guesses=_merged_guesses([guess for _, series in parts for guess in series.guesses]),
        notes=tuple(notes),
    )
    pieces = {name: [getattr(series, name) for _, series in parts] for name in ROW_FIELDS}
    parts.clear()
    columns: dict[str, Any] = {name: _joined(pieces.pop(name), keep) for name in ROW_FIELDS}
    if (columns["time"][1:] < columns["time"][:-1]).any():
        rows = np.argsort(columns["time"], kind="stable")
        for name, column in columns.items():
            columns[name] = None if column is None else column[rows]
    return _with_labels_in_use(replace(result, **columns))


def _in_common_codes(parts: list[tuple[str, PriceSeries]]) -> None:
    """Number the symbols and the venues of all parts alike."""
    for field, names_field in _LABEL_FIELDS.items():
        names = tuple(dict.fromkeys(name for _, series in parts for name in getattr(series, names_field)))
        for i, (file, series) in enumerate(parts):
            if (codes := getattr(series, field)) is not None:
                common = np.array([names.index(name) for name in getattr(series, names_field)], np.int32)
                changes: dict[str, Any] = {field: common[codes], names_field: names}
                parts[i] = file, replace(series, **changes)


def _with_labels_in_use(series: PriceSeries) -> PriceSeries:
    """Without the names that no row has, and without symbols or venues where there is only one."""
    changes: dict[str, Any] = {}
    for field, names_field in _LABEL_FIELDS.items():
        codes, names = getattr(series, field), getattr(series, names_field)
        used = np.zeros(0, bool) if codes is None else np.bincount(codes) > 0
        several = used.sum() > 1
        changes[field] = (np.cumsum(used, dtype=np.int32) - 1)[codes] if several else None
        changes[names_field] = tuple(compress(names, used)) if several else ()
    return replace(series, **changes)


def _joined(pieces: list[Any], keep: list[np.ndarray]) -> np.ndarray | None:
    if any(piece is None for piece in pieces):
        return None
    return np.concatenate([p if rows.all() else p[rows] for p, rows in zip(pieces, keep, strict=True)])


def _merged_guesses(guesses: list[Guess]) -> tuple[Guess, ...]:
    """One guess for each question. Of answers that differ only in their example, the first."""
    answers: dict[tuple[str, str], dict[str, str]] = {}
    for guess in guesses:
        answer = "" if guess.flag == "--date-format" else guess.value.partition(" (")[0]
        answers.setdefault((guess.what, guess.flag), {}).setdefault(answer, guess.value)
    return tuple(Guess(what, " or ".join(values.values()), flag) for (what, flag), values in answers.items())


def _values(series: PriceSeries) -> np.ndarray:
    return series.price if series.realized is None else series.realized


def _check_alike(parts: list[tuple[str, PriceSeries]]) -> None:
    for (name, series), (next_name, following) in pairwise(parts):
        both = f"{name} and {next_name}"
        if (series.clock == "naive") != (following.clock == "naive"):
            raise DataError(f"of {both}, only one says which zone its times are in. Fit them separately.")
        if {_is_daily(series), _is_daily(following)} == {True, False}:
            raise DataError(f"of {both}, one is daily and one intraday. {_ONE_SERIES}")
        before, after = series.price[-_EDGE_ROWS:], following.price[:_EDGE_ROWS]
        before, after = before[before > 0][-_EDGE_PRICES:], after[after > 0][:_EDGE_PRICES]
        follows = series.time[-1] < following.time[0] and _stem(name) != _stem(next_name)
        if follows and len(before) and len(after) and not series.from_returns:
            last, first = np.median(before), np.median(after)
            if abs(np.log(first / last)) > _SAME_LEVEL:
                raise DataError(
                    f"{both} look like two tickers: the price jumps from {last:g} to {first:g}. {_ONE_SERIES}"
                )


def _is_daily(series: PriceSeries) -> bool | None:
    steps = np.diff(series.time[:_ROWS_FOR_SPACING])
    return bool(np.median(steps) >= _SHORTEST_DAILY_GAP) if len(steps) > 2 else None


def _stem(name: str) -> list[str]:
    return [word for word in words(PurePath(name).name.partition(".")[0]) if not word.isdecimal()]


def _new_rows(earlier: list[tuple[str, PriceSeries]], name: str, series: PriceSeries) -> np.ndarray:
    """Which rows no earlier part has. Where parts overlap, their prices must agree."""
    new = np.ones(len(series.time), bool)
    for other_name, other in earlier:
        if other.time[-1] < series.time[0]:
            continue
        overlap = int(np.searchsorted(series.time, other.time[-1], side="right"))
        latest = np.searchsorted(other.time, series.time[:overlap], side="right") - 1
        shared = other.time[latest] == series.time[:overlap]
        ours, theirs = _values(series)[:overlap], _values(other)[latest]
        compared = (shared if shared.any() else True) & (ours > 0) & (theirs > 0)
        gap = np.median(np.abs(np.log(ours[compared] / theirs[compared]))) if compared.any() else 0
        if gap > (_SAME_PRICE if shared.any() else _NEAR_IN_TIME):
            raise DataError(
                f"{other_name} and {name} cover the same times with prices {np.expm1(gap):.1%} apart, "
                f"so they are not one series. {_ONE_SERIES}"
            )
        if series.kind == "bars" or series.time[0] < other.time[-1]:  # ticks may be cut within one stamp
            new[:overlap] &= ~shared
    return new
