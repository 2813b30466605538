"""The versions that a run records, and those that its numbers depend on."""

import functools
import hashlib
import platform
from importlib import metadata
from pathlib import Path

import hestonrv

_LIBRARIES = ("numpy", "scipy", "numba")
_NUMERICAL_CODE = (
    "model/**/*.py",
    "theory/**/*.py",
    "measures/**/*.py",
    "simulation/**/*.py",
    "filters/**/*.py",
    "estimators/**/*.py",
    "experiments/jobs.py",
    "experiments/kinds/*.py",
)


@functools.cache
def numerics() -> str:
    """Samples are reused, and workers accepted, only where this is the same.

    The digest of the source covers a checkout that was edited without a new version number.
    """
    package = Path(hestonrv.__file__).parent
    files = sorted(file for pattern in _NUMERICAL_CODE for file in package.glob(pattern))
    digest = hashlib.sha256("".join(file.read_text("utf-8") for file in files).encode()).hexdigest()[:8]
    libraries = ", ".join(f"{name} {metadata.version(name)}" for name in _LIBRARIES)
    return f"hestonrv {hestonrv.__version__} (source {digest}), {libraries}"


def package_versions() -> dict[str, str]:
    """What a stored run was made with."""
    libraries = {name: metadata.version(name) for name in _LIBRARIES}
    return {"hestonrv": hestonrv.__version__, "python": platform.python_version(), **libraries}
