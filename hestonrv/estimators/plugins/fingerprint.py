"""A digest of a user's function, and of all the user's own code and values that it can reach.

In a notebook, a helper or a constant in another cell changes the results as much as the function itself does.
A pickle would not serve: it holds the cell's file name, which differs from one kernel to the next.
"""

import hashlib
import site
import sys
import sysconfig
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

_LIBRARY_FOLDERS = (
    *(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")),
    *site.getsitepackages(),
    site.getusersitepackages(),
    str(Path(__file__).parents[2]),  # hestonrv, whose own digest is in a chunk's name already
)
_PICKLE_PROTOCOL = 4  # the last in which an array gives its bytes rather than a buffer


class Fingerprint:
    """`digest` is the same in any process. `modules` are the user's own, which a worker may not have."""

    def __init__(self, value: object) -> None:
        self.modules: set[ModuleType] = set()
        self._known: dict[int, tuple[object, str]] = {}  # holds each object, so that its id stays its own
        self.digest = self._digest(value)

    def _digest(self, value: object) -> str:
        if value is None or isinstance(value, str | bytes | int | float | complex):
            return _hashed(value if isinstance(value, bytes) else ascii(value).encode())
        if id(value) not in self._known:
            self._known[id(value)] = value, "itself"
            parts = [type(value).__name__, *map(self._digest, self._parts(value))]
            self._known[id(value)] = value, _hashed(" ".join(parts).encode())
        return self._known[id(value)][1]

    def _parts(self, value: Any) -> list[object]:
        match value:
            case list() | tuple():
                return list(value)
            case dict():
                return list(value.items())
            case set() | frozenset():
                return [*sorted(map(self._digest, list(value)))]
            case CodeType():
                return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
            case FunctionType() if not in_library(value.__code__.co_filename):
                self._is_own(value.__module__)
                reached = {name: value.__globals__.get(name) for name in _names(value.__code__)}
                return [value.__code__, value.__defaults__, value.__kwdefaults__, value.__closure__, reached]
            case ModuleType() if self._is_own(value.__name__):
                return [item for item in vars(value).items() if not item[0].startswith("__")]
            case type() if self._is_own(value.__module__):
                return [value.__bases__, *(item for item in vars(value).items() if item[0] != "__module__")]
            case ModuleType() | type():
                return [value.__name__]
        return _contents(value)

    def _is_own(self, name: str) -> bool:
        """Whether the module of this name is the user's; if a worker would have to import it, note it."""
        if name == "__main__" or name not in sys.modules:
            return True
        file = getattr(sys.modules[name], "__file__", None)
        if file and not in_library(file):
            self.modules.add(sys.modules[name])
        return sys.modules[name] in self.modules


def _contents(value: Any) -> list[object]:
    """Of any other object: what it wraps, as a decorator does, or else what a pickle of it would hold."""
    try:
        for attribute in ("__wrapped__", "cell_contents", "fget"):
            if hasattr(value, attribute):
                return [getattr(value, attribute)]
        if isinstance(value, FunctionType):
            return [value.__module__, value.__qualname__]
        return [value.__reduce_ex__(_PICKLE_PROTOCOL)]
    except Exception:  # an open file, a lock: nothing that a result could depend on
        return []


def _names(code: CodeType) -> list[str]:
    """The global names that the code may use, its inner functions' too."""
    inner = (constant for constant in code.co_consts if isinstance(constant, CodeType))
    return [*code.co_names, *(name for each in inner for name in _names(each))]


def in_library(file: str) -> bool:
    """Whether the file is Python's own or an installed library's, rather than the user's."""
    return file.startswith("<frozen") or any(Path(file).is_relative_to(folder) for folder in _LIBRARY_FOLDERS)


def _hashed(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
