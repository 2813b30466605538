"""Checks of single values. Each gives the value in its proper type, or an error that names it."""

import math
from collections.abc import Collection
from numbers import Real
from typing import cast

from hestonrv.errors import HestonError

# Rules such as 3*eps/3 leave rounding dust; times closer than this, relatively, are the same time.
TIME_TOLERANCE = 1e-12
EXTREME = 1e12  # no formula overflows or vanishes between its inverse and it


def finite(name: str, value: object) -> float:
    """The value as a float, or an error that names it."""
    if isinstance(value, bool) or not isinstance(value, Real) or not -1e300 < cast(float, value) < 1e300:
        raise HestonError(f"{name} must be a finite number, not {value!r}")
    return float(value) + 0.0  # -0.0 and 0.0 are one parameter


def positive(name: str, value: object) -> float:
    """The value as a float above zero, or an error that names it."""
    number = finite(name, value)
    if number <= 0:
        raise HestonError(f"{name} must be positive, not {number:g}")
    return number


def count(name: str, value: object, least: int = 1) -> int:
    """The value as a whole number, or an error that names it. 1/0.1**2 counts as 100."""
    number = finite(name, value)
    whole = value if isinstance(value, int) else round(number)
    if whole < least or not math.isclose(number, whole, rel_tol=TIME_TOLERANCE):
        raise HestonError(f"{name} must be a whole number of at least {least}, not {number:g}")
    return whole


def moderate(name: str, value: object) -> float:
    """A positive value within a range where no formula overflows or vanishes, in any sensible unit."""
    number = positive(name, value)
    if not 1 / EXTREME <= number <= EXTREME:
        raise HestonError(f"{name} must lie between {1 / EXTREME:g} and {EXTREME:g}, not {number:g}")
    return number


def check_choice(flag: str, value: object, choices: Collection[str]) -> None:
    """Refuse a value that is not one of the choices."""
    if value not in choices:
        raise HestonError(f"{flag} must be one of {', '.join(choices)}, not {value!r}")
