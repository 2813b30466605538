"""The array types, and helpers for sorted integers."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]


def distinct(ascending: Ints) -> Ints:
    """The distinct values of a sorted array, without sorting it again."""
    return ascending[last_of_each(ascending)]


def last_of_each(ascending: Ints) -> Mask:
    """Marks the last of each run of equal values."""
    last = np.ones(len(ascending), dtype=bool)
    np.not_equal(ascending[1:], ascending[:-1], out=last[:-1])
    return last


def commonest(values: Ints) -> int:
    """The mode; the smallest where several tie."""
    levels, counts = np.unique(values, return_counts=True)
    return int(levels[counts.argmax()])
