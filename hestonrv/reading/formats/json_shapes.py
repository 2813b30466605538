"""The tables anywhere in parsed JSON: lists of rows, lists side by side, or rows under their times."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import chain, zip_longest
from typing import Any, TypeAlias

from hestonrv.reading.columns.vocabulary import meaning
from hestonrv.reading.timestamps.date_order import starts_with_date

KeyPath: TypeAlias = tuple[str, ...]
Columns: TypeAlias = dict[str, list[Any]]
Found: TypeAlias = dict[KeyPath, Columns]

_HEADER_KEYS = ("columns", "column_names", "fields", "headers", "header")
_COUNTER_DIGITS = 7  # an index of longer numbers holds dates or epoch times
_PAGE_ROWS = 10  # a shorter list inside a dated record is a detail of it, such as its fees


def tables_in(node: Any) -> Found:
    """Each table by the keys that lead to it. Columns without names are named by their index."""
    found, loose = _search(node)
    if len(loose) > 1 and not found:
        return {(): _as_long_as(loose, max(loose.values(), key=len))}
    return found


def _search(node: Any) -> tuple[Found, Columns]:
    """The tables in a node, and the loose lists that wait for a list of times further up."""
    if isinstance(node, list):
        return _search_list([item for item in node if isinstance(item, list | dict) and item])
    if not isinstance(node, dict) or not node:
        return {}, {}
    children = list(node.values())
    if all(_is_indexed(child) and not _holds_rows(child.values()) for child in children):  # pandas' default
        index = list(dict.fromkeys(chain(*children)))
        return {(): _indexed(index, {name: list(map(node[name].get, index)) for name in node})}, {}
    if _is_indexed(node) and not _holds_rows(children):
        return {(): _indexed(list(node), {"value": children})}, {}
    if _is_indexed(node) and not _is_page(children[0], _search(children[0])[0]):
        return {(): _indexed(list(node), _columns(children))}, {}
    return _search_fields(node)


def _search_fields(node: dict[str, Any]) -> tuple[Found, Columns]:
    found: Found = {}
    loose: Columns = {}
    for key, child in node.items():
        if isinstance(child, list) and (key in (*_HEADER_KEYS, "index") or not _holds_rows(child)):
            loose[key] = child
        else:
            inner, more = _search(child)
            found |= {(key, *path): columns for path, columns in inner.items()}
            loose |= more
    header = next((loose.pop(key) for key in _HEADER_KEYS if key in loose), [])
    for path, columns in found.items():
        if len(path) == 1 and list(columns) == list(map(str, range(len(header)))):
            named = dict(zip(map(_header_name, header), columns.values(), strict=True))
            found[path] = _indexed(loose.pop("index", []), named)
    if "index" in loose and "data" in loose:  # a pandas Series
        found[()] = _indexed(loose.pop("index"), {str(node.get("name") or "value"): loose.pop("data")})
    elif len(loose) > 1 and (times := [loose[key] for key in loose if _names_times(key)]):
        found[()], loose = _as_long_as(loose, max(times, key=len)), {}
    symbols = [text for key, text in node.items() if key in ("symbol", "ticker") and isinstance(text, str)]
    for columns in found.values() if symbols else ():
        if "0" not in columns:
            columns.setdefault("symbol", symbols[:1] * _length(columns))
    return found, loose


def _search_list(items: list[Any]) -> tuple[Found, Columns]:
    if not items:
        return {}, {}
    first = _search(items[0])
    if len(items) == 1 and isinstance(items[0], dict) and not _is_dated(items[0]):
        return first  # a mere wrapping
    if not _is_page(items[0], first[0]):
        return {(): _columns(items)}, {}
    found: Found = {}
    for page in chain([first], map(_search, items[1:])):
        for path, columns in page[0].items():
            joined = found.setdefault(path, {})
            before, more = _length(joined), _length(columns)
            for name in joined | columns:
                joined.setdefault(name, [None] * before).extend(columns.get(name) or [None] * more)
    return found, {}


def _is_page(item: Any, inside: Found) -> bool:
    """Whether an item is no row, but holds rows itself, as one answer of an API does."""
    return max(map(_length, inside.values()), default=0) >= (_PAGE_ROWS if _is_dated(item) else 1)


def _columns(rows: list[Any]) -> Columns:
    if not isinstance(rows[0], list):
        leaves = _leaves(rows)
        count = Counter(path[-1] for path in leaves)
        return {path[-1] if count[path[-1]] == 1 else " ".join(path): cells for path, cells in leaves.items()}
    rows = [row if isinstance(row, list) else [] for row in rows]
    cells = [list(column) for column in zip_longest(*rows)]
    if len(set(map(str, rows[0]))) == len(cells) and not any(_has_digit(cell) for cell in rows[0]):
        return {str(column[0]): column[1:] for column in cells}
    return {str(i): column for i, column in enumerate(cells)}


def _leaves(rows: list[Any]) -> dict[KeyPath, list[Any]]:
    """The values under each path of keys."""
    records = [row if isinstance(row, dict) else {} for row in rows]
    leaves: dict[KeyPath, list[Any]] = {}
    for key in dict.fromkeys(chain.from_iterable(records)):
        cells = [record.get(key) for record in records]
        if isinstance(next(filter(None, cells), None), dict):
            leaves |= {(key, *path): inner for path, inner in _leaves(cells).items()}
        else:
            leaves[(key,)] = cells
    return leaves


def _indexed(index: list[Any], columns: Columns) -> Columns:
    """The columns with their index before them, unless it only counts the rows."""
    if len(index) != _length(columns) or all(len(str(key)) <= _COUNTER_DIGITS for key in index):
        return columns
    if isinstance(index[0], list):  # of several levels
        return {f"index {i}": list(level) for i, level in enumerate(zip_longest(*index))} | columns
    return {"timestamp": index} | columns


def _is_indexed(node: Any) -> bool:
    """Whether the keys of a node are times or row numbers."""
    ends = (next(iter(node)), next(reversed(node))) if isinstance(node, dict) and node else ("",)
    return all(re.fullmatch(r"-?\d+(\.\d+)?", key) or starts_with_date(key) for key in ends)


def _header_name(name: Any) -> str:
    if isinstance(name, dict):
        return str(name.get("name"))
    return " ".join(map(str, name)) if isinstance(name, list) else str(name)


def _holds_rows(values: Iterable[Any]) -> bool:
    return isinstance(next(filter(None, values), None), list | dict)


def _is_dated(item: Any) -> bool:
    return isinstance(item, dict) and any(isinstance(v, str) and _names_times(k) for k, v in item.items())


def _names_times(key: str) -> bool:
    return key in ("t", "T", "ticks") or meaning(key).role in ("date", "time")


def _has_digit(cell: Any) -> bool:
    return not isinstance(cell, str) or bool(re.match(r"[-+\s]*\d", cell))


def _length(columns: Columns) -> int:
    return len(next(iter(columns.values()), ()))


def _as_long_as(columns: Columns, model: list[Any]) -> Columns:
    return {name: cells for name, cells in columns.items() if len(cells) == len(model)}
