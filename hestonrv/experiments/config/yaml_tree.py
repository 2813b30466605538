"""YAML as a tree of dicts, lists and text.

Every scalar stays text until a key asks for a number. YAML's own rules would read 1e-6 as a word, 010 as 8
and `no` as false.
"""

import json
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any, TypeAlias

import yaml

from hestonrv.errors import ConfigError
from hestonrv.model.parameters import Parametrised

LARGEST_FILE = 256 * 1024  # bytes
DEEPEST_NESTING = 20
MOST_VALUES = 100_000  # with aliases expanded

Tree: TypeAlias = "dict[str, Tree] | list[Tree] | str | None"
Address: TypeAlias = tuple[str | int, ...]
Lines: TypeAlias = dict[Address, int]


def decode(content: bytes, source: str) -> str:
    """Text from UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    if len(content) > LARGEST_FILE:
        raise ConfigError(f"{source} is larger than {LARGEST_FILE // 1024} KiB, the limit for a config")
    try:
        return content.decode(json.detect_encoding(content))  # YAML detects encodings as JSON does
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise ConfigError(f"{source}, line {line}: this is not UTF-8 text. Save the file as UTF-8.") from None


def parse(text: str, source: str) -> tuple[Tree, Lines]:
    """The tree, and the line of each key and item in it."""
    try:
        return _Builder(yaml.parse(text, Loader=yaml.BaseLoader), source).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        hint = " Indent with spaces, not tabs." if "'\\t'" in str(error.problem) else ""
        if (place := text.find("\N{NO-BREAK SPACE}")) >= 0:  # as in text copied from a web page
            hint += f" Line {len(text[: place + 1].splitlines())} has a no-break space; retype it."
        raise ConfigError(f"{source}, line {line}: not valid YAML: {error.problem}.{hint}") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise ConfigError(f"{source}, line {line}: not valid YAML: {error.reason}") from None


def from_python(value: Any, source: str, depth: int = 0) -> Tree:
    """A fresh tree from Python's own dicts, sequences and numbers, and from models."""
    if depth > DEEPEST_NESTING:
        raise ConfigError(f"{source} is nested more than {DEEPEST_NESTING} levels deep")
    if isinstance(value, Parametrised):
        value = asdict(value)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if callable(value):
        raise ConfigError(
            f"{source} cannot hold a function. Name it with hestonrv.register_estimator, and list the name."
        )
    if hasattr(value, "items"):
        return {str(key): from_python(item, source, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [from_python(item, source, depth + 1) for item in value]
    return None if value is None else str(value)


class _Builder:
    """Builds from the parser's events, so that limits apply before anything large exists."""

    def __init__(self, events: Iterator[Any], source: str) -> None:
        self.events, self.source = events, source
        self.lines: Lines = {}
        self.anchors: dict[str, tuple[Tree, int]] = {}
        self.values = 0

    def document(self) -> tuple[Tree, Lines]:
        trees: list[Tree] = []
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                tree = self.node(event, ())
                if tree is not None and trees:
                    raise self.error(event, "a config is one YAML document; remove the `---`")
                trees += [] if tree is None else [tree]
        return trees[0] if trees else None, self.lines

    def node(self, event: Any, address: Address) -> Tree:
        self.lines.setdefault(address, event.start_mark.line + 1)
        if len(address) > DEEPEST_NESTING:
            raise self.error(event, f"nested more than {DEEPEST_NESTING} levels deep")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.error(event, f"the alias *{event.anchor} refers to nothing before it")
            tree, size = self.anchors[str(event.anchor)]
            self.count(event, size)
            return from_python(tree, self.source, len(address))
        if event.tag and event.tag.rpartition(":")[2] not in ("str", "int", "float"):
            raise self.error(event, f"the tag {event.tag} has no meaning in a config")
        before = self.values
        self.count(event, 1)
        if isinstance(event, yaml.MappingStartEvent):
            tree = self.mapping(address)
        elif isinstance(event, yaml.SequenceStartEvent):
            tree = [self.node(item, (*address, index)) for index, item in enumerate(self.children())]
        else:
            tree = None if not event.style and event.value in ("", "~", "null") else event.value
        if event.anchor:
            self.anchors[event.anchor] = tree, self.values - before
        return tree

    def mapping(self, address: Address) -> Tree:
        entries: dict[str, Tree] = {}
        for event in self.children():
            if not isinstance(event, yaml.ScalarEvent):
                raise self.error(event, "a key must be plain text")
            here = (*address, event.value)
            if event.value in entries:
                raise self.error(
                    event, f"duplicate key {event.value!r}, first given on line {self.lines[here]}"
                )
            self.lines[here] = event.start_mark.line + 1  # type: ignore[union-attr]
            entries[event.value] = self.node(next(self.events), here)
        merged = entries.pop("<<", [])
        for base in merged if isinstance(merged, list) else [merged]:
            if not isinstance(base, dict):
                raise ConfigError(f"{self.source}, line {self.lines[*address, '<<']}: << takes mappings")
            entries = base | entries
        return entries

    def children(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def count(self, event: Any, values: int) -> None:
        self.values += values
        if self.values > MOST_VALUES:
            raise self.error(event, f"more than {MOST_VALUES:,} values, the limit for a config")

    def error(self, event: Any, problem: str) -> ConfigError:
        return ConfigError(f"{self.source}, line {event.start_mark.line + 1}: {problem}")
