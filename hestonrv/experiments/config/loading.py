"""A study's config: found, read, overridden and checked before any work starts."""

import os
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, TypeAlias

from hestonrv.errors import ConfigError
from hestonrv.estimators.plugins import plugin_named
from hestonrv.experiments.claims import CLAIMS
from hestonrv.experiments.config import yaml_tree
from hestonrv.experiments.config.fields import Field, suggestion
from hestonrv.experiments.config.models import ModelGrid
from hestonrv.experiments.config.overrides import override, warn_if_shadowed
from hestonrv.experiments.config.yaml_tree import Lines, Tree
from hestonrv.experiments.jobs import MOST_JOBS
from hestonrv.experiments.kinds import KINDS, Experiment
from hestonrv.experiments.storage.store import RESERVED_NAMES
from hestonrv.model import Heston

MOST_CHUNKS = 1_000_000
PRICE_FILE_HINT = "To fit the model to a price file, run `hestonrv fit {}`."

_TOP_KEYS = ("title", "seed", "model", "claims", "experiments")
_NO_CONFIG_SUFFIXES = (".csv", ".tsv", ".gz", ".zip", ".parquet", ".xlsx")
_UNFIT_FOR_A_FOLDER = re.compile(r'[/\\:*?"<>|]|^[. ~]|[. ]$|^$')  # on Windows, or in a shell
_LONGEST_NAME = 100  # bytes, which leaves room in a Windows path of 260


@dataclass(frozen=True, eq=False)
class Config:
    """A checked config. `settings` is its text as a tree, with the overrides in place."""

    name: str
    title: str
    seed: int
    claims: tuple[str, ...]
    experiments: tuple[Experiment, ...] = field(repr=False)
    settings: Tree = field(repr=False)

    @property
    def plugins(self) -> dict[str, str]:
        """The digest of each registered estimator that the study runs, by its name."""
        return {name: digest for each in self.experiments for name, digest in each.plugins.items()}

    def is_current(self) -> bool:
        """Whether its plugins are still those registered. In a notebook they change with each edit."""
        now = {name: plugin.digest for name in self.plugins if (plugin := plugin_named(name))}
        return now == self.plugins


ConfigSource: TypeAlias = Config | Mapping[str, Any] | Path | str


def load_config(source: ConfigSource, overrides: Mapping[str, Any] | None = None) -> Config:
    """Read a YAML file, a bundled config by its name, or a dict of the same shape.

    A dict may hold a `Heston` as a `model`.

    `overrides` maps dotted keys to values, such as {"model.kappa": 2, "table1.eps": [0.1, 0.05]}. Text is
    read as YAML, and None removes the key.
    """
    if isinstance(source, Config) and not overrides and source.is_current():
        return source
    name, root = _tree(source)
    for key, value in (overrides or {}).items():
        override(root, key, value, _TOP_KEYS)
    config = read_config(name, root)
    for key in overrides or {}:
        warn_if_shadowed(key, root["experiments"].value)
    return config


def load_stored_config(source: ConfigSource) -> Config:
    """`load_config` for a study that has been simulated, and so can do without its plugins."""
    return source if isinstance(source, Config) else read_config(*_tree(source), stored=True)


def _tree(source: ConfigSource) -> tuple[str, Field]:
    """The config's name, and a fresh tree of it."""
    lines: Lines = {}
    if isinstance(source, Config):
        name, origin, tree = source.name, source.name, yaml_tree.from_python(source.settings, source.name)
    elif isinstance(source, Mapping):
        name, origin, tree = "study", "the config", yaml_tree.from_python(source, "the config")
    else:
        path, origin = find_config(source), str(source)
        name, (tree, lines) = _name_of(path), _read_file(path, origin)
    if not isinstance(tree, dict):
        hint = PRICE_FILE_HINT.format(origin) if tree else ""
        raise ConfigError(
            f"{origin} is no config: it needs the keys seed, model and experiments. {hint}".strip()
        )
    return name, Field(tree, origin, lines)


def bundled_configs() -> dict[str, Path]:
    """A wheel has them inside the package, a checkout beside it."""
    package = Path(__file__).parents[2]
    folder = package / "configs" if (package / "configs").is_dir() else package.parent / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def find_config(source: Path | str) -> Path:
    """The file of this name, or else the bundled config."""
    path, bundled = Path(source), bundled_configs()
    if path.suffix.lower() in _NO_CONFIG_SUFFIXES:
        raise ConfigError(f"{source} is data, not a study. {PRICE_FILE_HINT.format(source)}")
    if path.suffix.lower() == ".py":
        raise ConfigError(f"{source} is code, not a study. Give a YAML config, and then --plugin {source}.")
    if path.exists() and not path.is_dir():
        return path
    if str(source) not in bundled:
        raise ConfigError(
            f"{source} is neither a config file nor a bundled config. {suggestion(str(source), bundled)}"
        )
    return bundled[str(source)]


def read_config(name: str, root: Field, stored: bool = False) -> Config:
    """Check a whole tree, and expand it to jobs. A `stored` run needs no plugin, and cannot run one."""
    root.allow(_TOP_KEYS)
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
        experiments.append(_experiment(key, section, root, stored))
        jobs += len(experiments[-1].jobs)
        chunks += sum(job.chunk_count for job in experiments[-1].jobs)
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


def _experiment(name: str, section: Field, root: Field, stored: bool) -> Experiment:
    if "kind" not in section:  # perhaps misspelt
        section.allow(dict.fromkeys(key for kind in KINDS.values() for key in kind.shared_keys + kind.keys))
    kind = KINDS[section["kind"].choice(KINDS)]
    for key, entry in section.entries().items():
        if key not in kind.shared_keys + kind.keys and (home := kind.homes.get(key) or _home_of(key)):
            raise entry.error(f"unknown key {key!r}: it belongs {home}.")
    section.allow(kind.shared_keys + kind.keys)
    return kind(name, ModelGrid.read(root, section), section, stored)


def _home_of(key: str) -> str:
    """Where a key that an experiment does not know would be right."""
    if key in (each.name for each in fields(Heston)):
        return "under `model`"
    kinds = [kind.kind for kind in KINDS.values() if key in kind.keys]
    return f"to experiments of the kind {' or '.join(kinds)}" if kinds else ""


def _name_of(path: Path) -> str:
    """A file's name need not be UTF-8, but a title must be text. Latin-1 can read any bytes."""
    try:
        return path.stem.encode().decode()
    except UnicodeError:
        return os.fsencode(path.stem).decode("latin-1")


def _check_folder_name(name: str, section: Field, taken: set[str]) -> None:
    if _UNFIT_FOR_A_FOLDER.search(name) or not name.isprintable() or len(name.encode()) > _LONGEST_NAME:
        raise section.error(
            f"the experiment name {name!r} becomes a folder, so it cannot be a path. "
            f"Use up to {_LONGEST_NAME} letters, digits, - and _."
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
