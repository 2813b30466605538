"""An experiment's models: the top-level keys, its own over them, and every combination of their lists."""

import itertools
import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import MISSING, dataclass, fields
from functools import partial
from typing import Any, NamedTuple

from hestonrv.experiments.config.fields import Field
from hestonrv.experiments.jobs import MOST_JOBS, Labels
from hestonrv.model import Heston
from hestonrv.model.components import checked_start
from hestonrv.model.parameters import Parameter, Parametrised

_SWITCHED_OFF = ("none", "off", "false")  # and YAML's null
_ALWAYS_A_COLUMN = "rho"


class _Setting(NamedTuple):
    """A key of the model, or of one of its components, with its values."""

    component: str
    key: str
    column: str
    values: list[float | str]
    listed: bool


@dataclass(frozen=True)
class ModelGrid:
    """The models of an experiment, each with its values of the parameters that the config lists."""

    settings: tuple[_Setting, ...]

    @classmethod
    def read(cls, root: Field, section: Field) -> "ModelGrid":
        layers = [holder["model"] for holder in (root, section) if "model" in holder] or [root["model"]]
        given = _merged(Heston, layers)
        if _ALWAYS_A_COLUMN in section:
            given[_ALWAYS_A_COLUMN] = section[_ALWAYS_A_COLUMN]
        settings = list(_settings(Heston, "", given))
        for name, kind in Heston.components.items():
            own = [layer[name] for layer in layers if name in layer]
            # Switching a component off also drops what the layers under it said.
            own = list(itertools.takewhile(_is_on, reversed(own)))[::-1]
            settings += _settings(kind, name, _merged(kind, own)) if own else []
        if (size := math.prod(len(setting.values) for setting in settings)) > MOST_JOBS:
            raise section.error(f"the lists expand to {size:,} models; the limit is {MOST_JOBS:,} jobs")
        return cls(tuple(settings))

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the listed parameters."""
        return tuple(setting.column for setting in self.settings if setting.listed)

    def __iter__(self) -> Iterator[tuple[Heston, Labels]]:
        for values in itertools.product(*(setting.values for setting in self.settings)):
            arguments: dict[str, Any] = {}
            for setting, value in zip(self.settings, values, strict=True):
                holder = arguments.setdefault(setting.component, {}) if setting.component else arguments
                holder[setting.key] = value
            pairs = zip(self.settings, values, strict=True)
            yield (
                Heston(**arguments),
                tuple((setting.column, value) for setting, value in pairs if setting.listed),
            )

    def describe(self) -> dict[str, Any]:
        """The keys with defaults filled in and lists as lists. rho is left to the jobs."""
        description = next(iter(self))[0].to_dict()
        for setting in self.settings:
            if setting.listed:
                (description[setting.component] if setting.component else description)[setting.key] = (
                    setting.values
                )
        del description[_ALWAYS_A_COLUMN]
        return description


def _is_on(component: Field) -> bool:
    if isinstance(component.value, list):
        raise component.error("put the lists inside, as in `noise: {sd: [0, 0.0005]}`")
    if isinstance(component.value, str) and component.text().lower() not in _SWITCHED_OFF:
        keys = ", ".join(f"{key}: ..." for key in _keys(Heston.components[str(component.address[-1])]))
        raise component.error(f"write {{{keys}}}, or `none` to switch it off, not {component.text()!r}")
    return isinstance(component.value, dict)


def _keys(kind: type[Parametrised]) -> Collection[str]:
    return [field.name for field in fields(kind)]


def _merged(kind: type[Parametrised], layers: Sequence[Field]) -> dict[str, Field]:
    """Each key from the last layer that has it."""
    given: dict[str, Field] = {}
    for layer in layers:
        layer.allow(_keys(kind))
        given |= layer.entries()
    for field in fields(kind):
        if field.default is MISSING and field.name not in given:
            raise layers[-1].error(f"the key {field.name!r} is missing")
    return given


def _settings(kind: type[Parametrised], component: str, given: dict[str, Field]) -> Iterator[_Setting]:
    parameters = kind.parameters_by_key()
    for key in _keys(kind):
        if key in given and key not in Heston.components:
            parameter = parameters.get(key)  # v0 is no parameter
            column = parameter.name if parameter else f"{component}_{key}".lstrip("_")
            values = list(given[key].distinct(partial(_value, parameter)))
            listed = isinstance(given[key].value, list) and column != _ALWAYS_A_COLUMN
            yield _Setting(component, key, column, values, listed)


def _value(parameter: Parameter | None, item: Field) -> float | str:
    with item.blamed():
        if parameter:
            return parameter.checked(item.number())
        return item.choice(["stationary"]) if item.text().isalpha() else checked_start("v0", item.number())
