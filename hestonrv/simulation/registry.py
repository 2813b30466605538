"""The schemes, by the name that configs use."""

from collections.abc import Callable

from hestonrv.errors import HestonError
from hestonrv.simulation.block import Block
from hestonrv.simulation.euler import Euler
from hestonrv.simulation.scheme import Scheme

SCHEMES: dict[str, Callable[[float | None], Scheme]] = {"block": Block.with_step, "euler": Euler.with_step}


def make_scheme(name: str, dt: float | None = None) -> Scheme:
    """The scheme of this name, with the time step `dt` if it takes one.

    Parameters
    ----------
    name : "block" or "euler".
    dt : for "euler" alone.
    """
    if name not in SCHEMES:
        raise HestonError(f"scheme must be one of {', '.join(SCHEMES)}, not {name!r}")
    return SCHEMES[name](dt)
