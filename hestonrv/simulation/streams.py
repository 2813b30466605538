"""Random streams, each seeded by a digest of what it is for.

A seed keeps its paths for ever, so the text that is digested is written out here and may never change. A
field that is not listed has no part in it: jumps, say, leave the diffusion's draws alone, and get a stream
of their own.
"""

import hashlib
from collections.abc import Hashable

import numpy as np

from hestonrv.model import Heston, Sampling

_KEYED: dict[type, tuple[str, tuple[str, ...]]] = {
    Heston: ("Heston", ("kappa", "theta", "gamma", "rho", "mu", "v0")),
    Sampling: ("Sampling", ("eps", "J", "N", "delta")),
}


def keyed_as(kind: type, label: str, *fields: str) -> None:
    """Fix the label and the fields that stand for a class in a stream's key."""
    _KEYED[kind] = label, fields


def stream_key(identity: Hashable) -> str:
    """The text for numbers, strings, keyed classes and tuples of these."""
    for kind, (label, fields) in _KEYED.items():
        if isinstance(identity, kind):
            return f"{label}({', '.join(f'{name}={stream_key(getattr(identity, name))}' for name in fields)})"
    if isinstance(identity, tuple):
        return f"({', '.join(map(stream_key, identity))}{',' * (len(identity) == 1)})"
    return repr(identity)


def generator(*identity: Hashable) -> np.random.Generator:
    """A random stream that depends on what it is for, never on who draws from it or when."""
    digest = hashlib.sha256(stream_key(identity).encode()).digest()
    return np.random.Generator(np.random.SFC64(int.from_bytes(digest)))
