"""The versions of the stored format. A run is marked with the oldest that can hold it.

So an older hestonrv opens every run that it understands, and asks for an upgrade on meeting any other.
"""

from typing import Any

NEWEST_FORMAT = 2

# All that a config could say in format 1. These lists are history: they never grow.
_ANY_KIND = ("kind", "title", "model", "rho", "scheme", "dt")
_KEYS = {
    "lq_error": ("eps", "J", "q", "T", "paths", "groups", "published"),
    "estimation": ("eps", "J", "regimes", "lag", "estimators", "paths", "figures"),
    "snapshot": ("eps", "J", "T", "delta"),
    "prices": ("days", "J", "overnight", "session", "timezone", "start", "price"),
}
_FIRST_MODEL_KEYS = ("kappa", "theta", "gamma", "rho", "mu", "v0")
_FIRST_REGIME_KEYS = ("N", "delta")
_CHOICES = {
    "claims": ("paper", "conjectures"),
    "scheme": ("block", "euler"),
    "estimators": ("direct", "paper", "corrected", "qmle", "qmle_pinned"),
    "figures": ("errors", "estimates", "covariances", "lags", "bias", "returns", "comparison"),
}


def format_needed(settings: Any) -> int:
    """For a checked config, given as its tree."""
    old = _section_fits(settings, ("title", "seed", "model", "claims", "experiments")) and all(
        each["kind"] in _KEYS and _section_fits(each, _ANY_KIND + _KEYS[each["kind"]])
        for each in settings["experiments"].values()
    )
    return 1 if old else NEWEST_FORMAT


def _section_fits(section: dict[str, Any], keys: tuple[str, ...]) -> bool:
    chosen = {key: value if isinstance(value, list) else [value] for key, value in section.items()}
    return (
        all(key in keys for key in section)
        and all(name in known for key, known in _CHOICES.items() for name in chosen.get(key, ()))
        and _single_values(section.get("model", {}), _FIRST_MODEL_KEYS)
        and all(_single_values(regime, _FIRST_REGIME_KEYS) for regime in section.get("regimes", {}).values())
    )


def _single_values(entries: dict[str, Any], keys: tuple[str, ...]) -> bool:
    return all(key in keys and isinstance(value, str) for key, value in entries.items())
