"""--set KEY=VALUE: changes to a config's tree, made before it is checked."""

import warnings
from collections.abc import Collection
from typing import Any, cast

from hestonrv.errors import ConfigError, HestonWarning
from hestonrv.experiments.config import yaml_tree
from hestonrv.experiments.config.fields import Field, suggestion
from hestonrv.model import Heston


def override(root: Field, key: str, value: Any, top_keys: Collection[str]) -> None:
    """Set the dotted key in the tree, or remove it if the value is None."""
    tree, lines = cast(dict[str, Any], root.value), root.lines
    origin, parts = f"--set {key}", key.split(".")
    experiments = tree["experiments"] if isinstance(tree.get("experiments"), dict) else {}
    if parts[0] not in top_keys:
        if parts[0] not in experiments:
            hint = suggestion(parts[0], [*top_keys, *experiments])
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
        if part in Heston.components and not isinstance(holder.get(part), dict):
            holder[part] = {}  # it was absent, or switched off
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
    # Removing an experiment's own noise would bring back the top-level one, which nobody means by null.
    if value is not None or (parts[-2:-1] == ["model"] and parts[-1] in Heston.components):
        holder[parts[-1]] = value
    elif holder.pop(parts[-1], None) is None:
        raise ConfigError(f"{origin}: there is no such key to remove. {suggestion(parts[-1], holder)}")
    for address in [address for address in lines if list(address[: len(parts)]) == parts]:
        del lines[address]  # an error in the new value is on no line of the file


def warn_if_shadowed(key: str, experiments: Any) -> None:
    """A key of the top-level model has no effect where an experiment sets its own."""
    section, *parts = key.split(".")
    if section != "model" or not parts:
        return
    own = [
        name
        for name, keys in experiments.items()
        if _sets(keys.get("model", {}), parts) or (parts == ["rho"] and "rho" in keys)
    ]
    if own:
        warnings.warn(
            f"--set {key} does not reach the experiments that set their own {'.'.join(parts)}: "
            f"{', '.join(own)}.",
            HestonWarning,
            stacklevel=3,
        )


def _sets(holder: Any, parts: list[str]) -> bool:
    if not parts or not isinstance(holder, dict):  # the latter is a component switched off
        return True
    return parts[0] in holder and _sets(holder[parts[0]], parts[1:])
