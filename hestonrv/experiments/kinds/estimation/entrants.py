"""The estimators that an experiment names: ours and the user's, and the models that they are to fit."""

from collections.abc import Iterator

from hestonrv.estimators import ESTIMATORS
from hestonrv.estimators.plugins import Plugin, plugin_named, plugin_names
from hestonrv.experiments.config.fields import Field, suggestion
from hestonrv.experiments.kinds.estimation.recipe import Entrant

_USUAL = ("direct", "paper")


def read_entrants(section: Field, stored: bool) -> Iterator[tuple[Entrant, Field]]:
    """Each with the field that names it. One that can fit several models enters once for each under `fit`."""
    names = section.get("estimators", [*_USUAL]).distinct(Field.text)
    choosers = {name: each.models for name, each in ESTIMATORS.items() if len(each.models) > 1}
    fits = [""]
    if "fit" in section:
        models = dict.fromkeys(model for models in choosers.values() for model in models)
        fits = list(section["fit"].distinct(lambda item: item.choice(models)))
        if not names.keys() & choosers:
            raise section["fit"].error(f"only {' or '.join(choosers)} can fit it; add that to `estimators`")
    for name, field in names.items():
        if name in ESTIMATORS:
            yield from ((Entrant(name, fit), field) for fit in (fits if name in choosers else [""]))
        elif plugin := Plugin(name) if stored else plugin_named(name):
            yield Entrant(name, plugin=plugin), field
        else:
            raise field.error(
                f"{name!r} is not known. {suggestion(name, [*ESTIMATORS, *plugin_names()])} An estimator of "
                "your own needs --plugin FILE.py, or in Python hestonrv.register_estimator."
            )
