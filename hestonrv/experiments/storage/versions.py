"""The versions that a run records, and those that its numbers depend on."""

import functools
import hashlib
import platform
from importlib import metadata
from pathlib import Path

import hestonrv

_LIBRARIES = ("numpy", "scipy", "numba")
# The exceptions are listed, so that a new file counts until someone decides that it need not.
NO_PART_IN_SAMPLES = (
    "_cores.py",
    "cli",
    "study.py",
    "reporting",
    "forecasting",
    "market",
    "reading",
    "experiments/claims",
    "experiments/config",  # what it resolves is in a chunk's name already
    "experiments/execution",
    "experiments/storage",
    "experiments/results.py",
)


@functools.cache
def numerics() -> str:
    """Samples are reused, and workers accepted, only where this is the same.

    The digest of the source covers a checkout that was edited without a new version number.
    """
    digest = source_digest(Path(hestonrv.__file__).parent)
    libraries = ", ".join(f"{name} {metadata.version(name)}" for name in _LIBRARIES)
    return f"hestonrv {hestonrv.__version__} (source {digest}), {libraries}"


def source_digest(package: Path) -> str:
    """Of every module that may have a part in the samples, whatever the system's line ends."""
    digest = hashlib.sha256()
    for name in sorted(file.relative_to(package).as_posix() for file in package.rglob("*.py")):
        importable = all(part.isidentifier() for part in name.removesuffix(".py").split("/"))
        if importable and not f"{name}/".startswith(tuple(f"{part}/" for part in NO_PART_IN_SAMPLES)):
            digest.update((package / name).read_text("utf-8").encode())
    return digest.hexdigest()[:8]


def package_versions() -> dict[str, str]:
    """What a stored run was made with."""
    libraries = {name: metadata.version(name) for name in _LIBRARIES}
    return {"hestonrv": hestonrv.__version__, "python": platform.python_version(), **libraries}
