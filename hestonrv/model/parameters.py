"""How a model declares its parameters, so that results, tables and pages can loop over them."""

from collections.abc import Mapping
from dataclasses import MISSING, dataclass, fields
from typing import Any, ClassVar, NamedTuple, Self

from hestonrv._validation import EXTREME, finite, positive
from hestonrv.errors import HestonError

POSITIVE = (1 / EXTREME, EXTREME)
NOT_NEGATIVE = (0.0, EXTREME)
ANY_SIGN = (-EXTREME, EXTREME)
CORRELATION = (-1.0, 1.0)


class Parameter(NamedTuple):
    """A parameter's name in results, what it means, and the least and the most that it can be."""

    name: str
    meaning: str
    bounds: tuple[float, float]

    def checked(self, value: object) -> float:
        """The value as a float, or an error that names the parameter."""
        low, high = self.bounds
        number = (positive if low > 0 else finite)(self.name, value)
        if not low <= number <= high:
            raise HestonError(f"{self.name} must lie between {low:g} and {high:g}, not {number:g}")
        return number


@dataclass(frozen=True)
class Parametrised:
    """A model, or a part of one. Its first fields are its `parameters`, in their order."""

    parameters: ClassVar[tuple[Parameter, ...]]

    def __post_init__(self) -> None:
        for key, parameter in self.parameters_by_key().items():
            object.__setattr__(self, key, parameter.checked(getattr(self, key)))

    @classmethod
    def parameters_by_key(cls) -> dict[str, Parameter]:
        """The parameters by their key in a config and in the constructor: `jump_rate` is under `rate`."""
        return {field.name: each for field, each in zip(fields(cls), cls.parameters, strict=False)}

    def values(self) -> dict[str, float]:
        """The value of each parameter, by its name."""
        return {parameter.name: getattr(self, key) for key, parameter in self.parameters_by_key().items()}

    @classmethod
    def _from_keys(cls, name: str, given: object) -> Self:
        """An instance from one, or from a mapping of its arguments. Errors call it `name`."""
        if isinstance(given, cls):
            return given
        keys = [field.name for field in fields(cls)]
        if not isinstance(given, Mapping):
            raise HestonError(
                f"{name} must be a {cls.__name__} or a dict of {', '.join(keys)}, not {given!r}"
            )
        if unknown := [key for key in given if key not in keys]:
            raise HestonError(f"{name} has no {unknown[0]!r}: it takes {', '.join(keys)}")
        if missing := [f.name for f in fields(cls) if f.default is MISSING and f.name not in given]:
            raise HestonError(f"{name} needs {' and '.join(missing)}")
        return cls(**given)

    @classmethod
    def _arguments(cls, values: Mapping[str, float]) -> dict[str, Any]:
        """The constructor's arguments among values that are given by name."""
        return {
            key: values[each.name] for key, each in cls.parameters_by_key().items() if each.name in values
        }
