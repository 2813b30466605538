"""A study's config: found, read, overridden and checked before any work starts."""

import re
import unicodedata
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

from hestonrv.errors import ConfigError, HestonWarning
from hestonrv.experiments.claims import CLAIMS
from hestonrv.experiments.config import yaml_tree
from hestonrv.experiments.config.fields import Field, suggestion
from hestonrv.experiments.config.yaml_tree import Lines, Tree
from hestonrv.experiments.kinds import KINDS, Experiment
from hestonrv.experiments.kinds.base import MOST_JOBS
from hestonrv.experiments.storage.store import RESERVED_NAMES
from hestonrv.model import Heston

MOST_CHUNKS = 1_000_000
PRICE_FILE_HINT = "To fit the model to a price file, run `hestonrv fit {}`."

_KEYS = ("title", "seed", "model", "claims", "experiments")
_MODEL_KEYS = ("kappa", "theta", "gamma", "rho", "mu", "v0")
_DATA_SUFFIXES = (".csv", ".tsv", ".gz", ".zip", ".parquet")


@dataclass(frozen=True, eq=False)
class Config:
    """A checked config. `settings` is its text as a tree, with the overrides in place."""

    name: str
    title: str
    seed: int
    claims: tuple[str, ...]
    experiments: tuple[Experiment, ...] = field(repr=False)
    settings: Tree = field(repr=False)


ConfigSource: TypeAlias = Config | Mapping[str, Any] | Path | str


def load_config(source: ConfigSource, overrides: Mapping[str, Any] | None = None) -> Config:
    """Read a YAML file, a bundled config by its name, or a dict of the same shape.

    `overrides` maps dotted keys to values, such as {"model.kappa": 2, "table1.eps": [0.1, 0.05]}. Text is
    read as YAML, and None removes the key.
    """
    lines: Lines = {}
    if isinstance(source, Config):
        if not overrides:
            return source
        name, origin, tree = source.name, source.name, yaml_tree.from_python(source.settings, source.name)
    elif isinstance(source, Mapping):
        name, origin, tree = "study", "the config", yaml_tree.from_python(source, "the config")
    else:
        path, origin = find_config(source), str(source)
        name, (tree, lines) = path.stem, _read_file(path, origin)
    if not isinstance(tree, dict):
        hint = PRICE_FILE_HINT.format(origin) if tree else ""
        raise ConfigError(
            f"{origin} is no config: it needs the keys seed, model and experiments. {hint}".strip()
        )
    for key, value in (overrides or {}).items():
        _override(tree, lines, key, value)
    config = read_config(name, Field(tree, origin, lines))
    for key in overrides or {}:
        _warn_if_shadowed(key, tree["experiments"])
    return config


def bundled_configs() -> dict[str, Path]:
    """A wheel has them inside the package, a checkout beside it."""
    package = Path(__file__).parents[2]
    folder = package / "configs" if (package / "configs").is_dir() else package.parent / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def find_config(source: Path | str) -> Path:
    """The file of this name, or else the bundled config."""
    path, bundled = Path(source), bundled_configs()
    if path.suffix.lower() in _DATA_SUFFIXES:
        raise ConfigError(f"{source} is data, not a study. {PRICE_FILE_HINT.format(source)}")
    if path.exists() and not path.is_dir():
        return path
    if str(source) not in bundled:
        raise ConfigError(
            f"{source} is neither a config file nor a bundled config. {suggestion(str(source), bundled)}"
        )
    return bundled[str(source)]


def read_config(name: str, root: Field) -> Config:
    """Check a whole tree, and expand it to jobs."""
    root.allow(_KEYS)
    if not re.fullmatch(r"[0-9][0-9_]{0,60}", root["seed"].text()):
        raise root["seed"].error(f"must be a whole number, 0 or more, not {root['seed'].text()!r}")
    claims = root["claims"].distinct(lambda item: item.choice(CLAIMS)) if "claims" in root else {}
    sections = root["experiments"].entries()
    if not sections:
        raise root["experiments"].error("give at least one experiment")
    experiments: list[Experiment] = []
    jobs = chunks = 0
    taken = {*RESERVED_NAMES}
    for key, section in sections.items():
        _check_folder_name(key, section, taken)
        experiments.append(_experiment(key, section, root))
        jobs += len(experiments[-1].jobs)
        chunks += sum(job.batches for job in experiments[-1].jobs)
        if jobs > MOST_JOBS:
            raise section.error(
                f"the lists expand to more than {MOST_JOBS:,} jobs, the limit. Split the study."
            )
        if chunks > MOST_CHUNKS:
            raise section.error(
                f"these paths need more than {MOST_CHUNKS:,} chunks, the limit. Ask for fewer."
            )
    seed = int(root["seed"].text().replace("_", ""))
    return Config(name, root.get("title", name).text(), seed, tuple(claims), tuple(experiments), root.value)


def _experiment(name: str, section: Field, root: Field) -> Experiment:
    if "kind" not in section:  # perhaps misspelt
        section.allow(dict.fromkeys(key for kind in KINDS.values() for key in kind.shared_keys + kind.keys))
    kind = KINDS[section["kind"].choice(KINDS)]
    section.allow(kind.shared_keys + kind.keys)
    layers = [holder["model"] for holder in (root, section) if "model" in holder] or [root["model"]]
    values: dict[str, Any] = {}
    for layer in layers:
        layer.allow(_MODEL_KEYS)
        for key, entry in layer.entries().items():
            values[key] = _parameter(key, entry)
    if missing := [key for key in _MODEL_KEYS[:3] if key not in values]:
        raise layers[-1].error(f"the key {missing[0]!r} is missing")
    return kind(name, Heston(**values), section)


def _parameter(key: str, entry: Field) -> float | str:
    value: Any = entry.choice(["stationary"]) if key == "v0" and entry.text().isalpha() else entry.number()
    with entry.blamed():
        Heston(
            **{"kappa": 1.0, "theta": 1.0, "gamma": 1.0, key: value}
        )  # checked alone, to blame its own line
    return value


def _check_folder_name(name: str, section: Field, taken: set[str]) -> None:
    if re.search(r'[/\\:*?"<>|]|^[. ~]|[. ]$|^$', name) or not name.isprintable() or len(name.encode()) > 100:
        raise section.error(
            f"the experiment name {name!r} becomes a folder, so it cannot be a path. "
            "Use up to 100 letters, digits, - and _."
        )
    folded = unicodedata.normalize("NFC", name).casefold()  # as some file systems compare names
    if folded in taken:
        raise section.error(f"the name {name!r} is already used in a run's folder; choose another")
    taken.add(folded)


def _read_file(path: Path, origin: str) -> tuple[Tree, Lines]:
    try:
        with path.open("rb") as file:
            content = file.read(yaml_tree.LARGEST_FILE + 1)
        return yaml_tree.parse(yaml_tree.decode(content, origin), origin)
    except OSError as error:
        raise ConfigError(f"cannot read {path}: {error.strerror}") from None
    except ConfigError as error:
        if path.suffix.lower() in (".yaml", ".yml"):
            raise
        raise ConfigError(f"{str(error).rstrip('.')}. {PRICE_FILE_HINT.format(origin)}") from None


def _warn_if_shadowed(key: str, experiments: Any) -> None:
    section, _, parameter = key.partition(".")
    own = [
        name
        for name, keys in experiments.items()
        if parameter in keys.get("model", {}) or (parameter == "rho" and "rho" in keys)
    ]
    if section == "model" and own:
        message = (
            f"--set {key} does not reach the experiments that set their own {parameter}: {', '.join(own)}."
        )
        warnings.warn(message, HestonWarning, stacklevel=3)


def _override(tree: dict[str, Any], lines: Lines, key: str, value: Any) -> None:
    origin, parts = f"--set {key}", key.split(".")
    experiments = tree["experiments"] if isinstance(tree.get("experiments"), dict) else {}
    if parts[0] not in _KEYS:
        if parts[0] not in experiments:
            hint = suggestion(parts[0], [*_KEYS, *experiments])
            raise ConfigError(
                f"{origin}: unknown key {parts[0]!r}. Write EXPERIMENT.KEY or model.KEY. {hint}"
            )
        parts.insert(0, "experiments")
    if parts[0] == "experiments" and len(parts) > 2 and parts[1] not in experiments:
        raise ConfigError(
            f"{origin}: there is no experiment {parts[1]!r}. {suggestion(parts[1], experiments)}"
        )
    holder = tree
    for part in parts[:-1]:
        holder = holder.setdefault(part, {})
        if not isinstance(holder, dict):
            raise ConfigError(f"{origin}: {part} holds no keys; set it whole")
    value = (
        yaml_tree.parse(value, origin)[0] if isinstance(value, str) else yaml_tree.from_python(value, origin)
    )
    if parts[:-1] == ["experiments"] and not isinstance(value, dict | None):
        raise ConfigError(
            f"{origin}: {parts[-1]} is an experiment. Write EXPERIMENT.KEY to set one of its keys."
        )
    if value is not None:
        holder[parts[-1]] = value
    elif holder.pop(parts[-1], None) is None:
        raise ConfigError(f"{origin}: there is no such key to remove. {suggestion(parts[-1], holder)}")
    for address in [address for address in lines if list(address[: len(parts)]) == parts]:
        del lines[address]  # an error in the new value is on no line of the file
