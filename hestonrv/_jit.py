"""How kernels are compiled."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a serial loop. It releases the GIL, so that threads run it on all cores.

    numba's cache watches one source file only: a kernel must not call a kernel of another file.
    """
    return _compiled(function)


def vector_kernel(function: Function) -> Function:
    """As `kernel`, but arithmetic may be reordered so that loops vectorise. NaN and infinity still work."""
    return _compiled(function, fastmath={"contract", "reassoc", "arcp", "nsz"})


def _compiled(function: Function, **options: Any) -> Function:
    # forceinline reaches numba's own samplers, and makes a gamma draw more than twice as fast.
    dispatcher = numba.njit(nogil=True, error_model="numpy", forceinline=True, **options)(function)
    with contextlib.suppress(RuntimeError):  # a read-only install with no home folder has nowhere to cache
        dispatcher._cache = _DispensableCache(function)  # what cache=True does, with numba's own class
    return cast(Function, dispatcher)


class _DispensableCache(FunctionCache):
    """A cache only saves time, so where it cannot be read or written the kernel is compiled without it."""

    def load_overload(self, *key: Any) -> Any:
        try:
            return super().load_overload(*key)
        except Exception:  # a damaged pickle may raise anything
            with contextlib.suppress(OSError):
                self.flush()  # start afresh, so that the next run has a cache again
            return None

    def save_overload(self, *entry: Any) -> None:
        with contextlib.suppress(Exception):  # a full disk, or a damaged index that could not be replaced
            super().save_overload(*entry)
