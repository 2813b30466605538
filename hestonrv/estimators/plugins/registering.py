"""How a user's function gets a name that a config can use. A config only names it, and never runs code."""

import inspect
import re
import runpy
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, TypeVar

from hestonrv.errors import HestonError
from hestonrv.estimators.plugins.fingerprint import Fingerprint
from hestonrv.estimators.plugins.plugin import PathFunction, Plugin, with_its_line
from hestonrv.estimators.registry import ESTIMATORS

Registered = TypeVar("Registered", bound=PathFunction)

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_.+-]{0,39}")  # safe in a config, a record's field and a legend


class _Registration(NamedTuple):
    function: PathFunction
    file_content: bytes = b""


_registered: dict[str, _Registration] = {}
_digests_before_running: dict[str, str] = {}


def register_estimator(name: str) -> Callable[[Registered], Registered]:
    """A decorator that lets configs list a function under `estimators`.

    The function takes one path as `(y, returns, sampling)`: each window's realized variance and return, and
    their `Sampling`. It returns a dict of any of the model's parameters, each a float, or an `Estimate` if
    its coverage is wanted. An exception counts as a failure on that path.

    Parameters
    ----------
    name
        The estimator's name in configs and tables. Registering a name again replaces the function.

    Returns
    -------
    The decorator, which leaves the function as it is.
    """
    if callable(name):
        raise HestonError('give the estimator a name, as in @hestonrv.register_estimator("mine")')
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise HestonError(
            f"an estimator's name is a letter, then up to 39 letters, digits or _.+-, not {name!r}"
        )
    if name in ESTIMATORS:
        raise HestonError(f"{name!r} is one of hestonrv's own estimators; choose another name")

    def register(function: Registered) -> Registered:
        try:
            inspect.signature(function).bind("y", "returns", "sampling")
        except TypeError:
            raise HestonError(
                f"the estimator {name!r} must be a function of (y, returns, sampling)"
            ) from None
        _registered[name] = _Registration(function)
        return function

    return register


def load_plugin(path: Path | str) -> list[str]:
    """Run a Python file, which may import its neighbours, and give the names that it registered."""
    path, before = Path(path), dict(_registered)
    try:
        content = path.read_bytes()
    except OSError as error:
        raise HestonError(f"cannot read the plugin {path}: {error.strerror}") from None
    folder = str(path.resolve().parent)
    if folder not in sys.path:
        sys.path.append(folder)  # last, so that a neighbour called random.py hides no library
    try:
        runpy.run_path(str(path), run_name="hestonrv_plugin")
    except (Exception, SystemExit) as error:
        raise HestonError(f"the plugin {path} failed: {with_its_line(error)}") from None
    names = [name for name, registration in _registered.items() if registration is not before.get(name)]
    if not names:
        raise HestonError(
            f'{path} registers no estimator. Put @hestonrv.register_estimator("mine") above its function.'
        )
    _registered.update({name: _registered[name]._replace(file_content=content) for name in names})
    return names


def plugin_names() -> list[str]:
    """Those registered in this process."""
    return list(_registered)


def plugin_named(name: str) -> Plugin | None:
    """The registered function as it is just now, with the helpers and constants that it uses."""
    if name not in _registered:
        return None
    digest = Fingerprint(_registered[name]).digest
    return Plugin(name, _digests_before_running.get(digest, digest), _registered[name].function)


def forgive_own_changes(plugin: Plugin) -> None:
    """Call after running a plugin. What it changed itself, such as a cache or a log, is no edit."""
    if (registration := _registered.get(plugin.name)) and registration.function is plugin.function:
        _digests_before_running[Fingerprint(registration).digest] = plugin.digest
