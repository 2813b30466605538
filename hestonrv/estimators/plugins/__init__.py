"""A user's own estimators, which studies run beside ours."""

from hestonrv.estimators.plugins.plugin import Plugin
from hestonrv.estimators.plugins.registering import (
    forgive_own_changes,
    load_plugin,
    plugin_named,
    plugin_names,
    register_estimator,
)

__all__ = [
    "Plugin",
    "forgive_own_changes",
    "load_plugin",
    "plugin_named",
    "plugin_names",
    "register_estimator",
]
