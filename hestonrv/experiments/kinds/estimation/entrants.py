"""The estimators that an experiment names: ours and the user's, and the models that they are to fit."""

from collections.abc import Collection, Iterator

from hestonrv.estimators import ESTIMATORS
from hestonrv.estimators.plugins import Plugin, plugin_named, plugin_names
from hestonrv.experiments.config.fields import Field, suggestion
from hestonrv.experiments.kinds.estimation.recipe import Entrant
from hestonrv.experiments.kinds.estimation.yardsticks import has_information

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


def read_fewer_paths(section: Field, entrants: Collection[Entrant]) -> dict[str, Field]:
    """The rule for the paths of each slow estimator that is to fit only the first of them."""
    rules = section.get("fewer_paths", {}).entries()
    slow = {entrant.name for entrant in entrants if entrant.estimator.one_by_one}
    for name, rule in rules.items():
        if name in ESTIMATORS and not ESTIMATORS[name].one_by_one:
            raise rule.error(f"{name} is quick, and shares its job with others, so it fits all the paths")
        if name not in {*ESTIMATORS, *slow}:
            raise rule.error(f"{name!r} is not under `estimators`. {suggestion(name, [*slow, *ESTIMATORS])}")
    return rules


def read_bound(section: Field, entrants: Collection[Entrant]) -> bool:
    """Whether the Cramér-Rao bound is wanted."""
    wanted = section.get("bound", "false").flag()
    if wanted and not any(has_information(entrant.estimator) for entrant in entrants):
        able = " or ".join(name for name, each in ESTIMATORS.items() if has_information(each))
        raise section["bound"].error(f"the bound comes from the exact likelihood; add {able} to `estimators`")
    return wanted
