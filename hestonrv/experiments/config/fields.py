"""Typed reading of a config's tree. Every error names the file, the line and the key."""

import difflib
import math
from collections.abc import Callable, Collection, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TypeVar

from hestonrv._validation import TIME_TOLERANCE
from hestonrv.errors import ConfigError, HestonError
from hestonrv.experiments.config import rules
from hestonrv.experiments.config.yaml_tree import Address, Lines, Tree

Value = TypeVar("Value", bound=Hashable)

LARGEST_COUNT = 10**15  # doubles count exactly up to here
_FLAGS = {"true": True, "yes": True, "false": False, "no": False}


def suggestion(word: str, known: Collection[str]) -> str:
    """The nearest known word as a question, or else all of them."""
    by_lower_case = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(word.lower(), by_lower_case, n=1, cutoff=0.55)
    if nearest:
        return f"Did you mean {by_lower_case[nearest[0]]!r}?"
    return f"Choose from: {', '.join(known)}."


@dataclass(frozen=True)
class Field:
    """A value in a config, and where it stands."""

    value: Tree
    source: str
    lines: Lines
    address: Address = ()

    def error(self, problem: str) -> ConfigError:
        line = f", line {self.lines[self.address]}" if self.address in self.lines else ""
        key = ".".join(part for part in self.address if isinstance(part, str))
        return ConfigError(f"{self.source}{line}: {key + ': ' if key else ''}{problem}")

    @contextmanager
    def blamed(self, setting: str = "") -> Iterator[None]:
        """Errors of the library inside this context become errors of this field."""
        try:
            yield
        except ConfigError:
            raise
        except HestonError as error:
            raise self.error(f"{setting}{error}") from None

    def entries(self) -> dict[str, "Field"]:
        if not isinstance(self.value, dict):
            raise self.error(f"expected `key: value` entries, not {self._described()}")
        return {key: self._child(key, value) for key, value in self.value.items()}

    def allow(self, keys: Collection[str]) -> None:
        for key, field in self.entries().items():
            if key not in keys:
                raise field.error(f"unknown key {key!r}. {suggestion(key, keys)}")

    def __contains__(self, key: str) -> bool:
        return key in self.entries()

    def __getitem__(self, key: str) -> "Field":
        if key not in self:
            raise self.error(f"the key {key!r} is missing")
        return self.entries()[key]

    def get(self, key: str, default: Tree) -> "Field":
        return self[key] if key in self else self._child(key, default)

    def items(self) -> list["Field"]:
        """The items of a list. Anything else counts as a list of one."""
        if not isinstance(self.value, list):
            return [self]
        if not self.value:
            raise self.error("the list is empty")
        return [self._child(index, item) for index, item in enumerate(self.value)]

    def distinct(self, read: Callable[["Field"], Value]) -> dict[Value, "Field"]:
        """Each item's value, with its field."""
        values: dict[Value, Field] = {}
        for item in self.items():
            if values.setdefault(read(item), item) is not item:
                raise item.error(f"{item.value} is listed twice")
        return values

    def text(self) -> str:
        if not isinstance(self.value, str):
            raise self.error(f"expected one value, not {self._described()}")
        return self.value.strip()

    def choice(self, known: Collection[str]) -> str:
        if self.text() not in known:
            raise self.error(f"{self.text()!r} is not known. {suggestion(self.text(), known)}")
        return self.text()

    def flag(self) -> bool:
        if self.text().lower() not in _FLAGS:
            raise self.error(f"must be true or false, not {self.text()!r}")
        return _FLAGS[self.text().lower()]

    def number(self, **variables: float) -> float:
        with self.blamed():
            return rules.evaluate(self.text(), variables)

    def positive(self, **variables: float) -> float:
        number = self.number(**variables)
        if number <= 0:
            raise self._out_of_range("must be positive", number, variables)
        return number

    def count(self, most: int = LARGEST_COUNT, **variables: float) -> int:
        """The nearest whole number."""
        number = self.number(**variables)
        if not 1 - TIME_TOLERANCE <= number < most + 0.5:
            raise self._out_of_range(
                "must be at least 1" if number < 1 else f"must be at most {most:,}", number, variables
            )
        return math.floor(number + 0.5)

    def _out_of_range(self, demand: str, number: float, variables: dict[str, float]) -> ConfigError:
        if "eps" in variables and any(letter.isalpha() for letter in self.text()):
            return self.error(f"{demand}, but {self.text()} is {number:g} at eps = {variables['eps']:g}")
        return self.error(f"{demand}, not {self.text()}")

    def _child(self, part: str | int, value: Tree) -> "Field":
        return replace(self, value=value, address=(*self.address, part))

    def _described(self) -> str:
        if isinstance(self.value, str):
            return repr(self.value[:40])
        return "nothing" if self.value is None else "a list" if isinstance(self.value, list) else "a mapping"
