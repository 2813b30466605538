"""Names, arguments, commands, flags and config keys may be added to, and never taken away or changed."""

import json
from importlib import import_module

import pytest
from released.observing import HERE, PUBLIC_MODULES, describe, flags

import hestonrv
from hestonrv.cli import main

PINS = json.loads((HERE / "pins.json").read_text())
VARIADIC = ("VAR_POSITIONAL", "VAR_KEYWORD")


def broken_calls(then, now):
    """The parameters by which a call that once worked would now fail, or mean something else."""
    places = {name: (place, kind, default) for place, (name, kind, default) in enumerate(now)}
    broken = []
    for place, (name, kind, default) in enumerate(then):
        if kind in VARIADIC:
            kept = kind in [each[1] for each in now]
        elif name not in places:
            kept = False
        else:
            new_place, new_kind, new_default = places[name]
            reachable = kind == "KEYWORD_ONLY" or (new_place, new_kind) == (place, kind)
            kept = reachable and default in (None, new_default)
        broken += [name] * (not kept)
    known = [name for name, _, _ in then]
    return broken + [
        name for name, kind, default in now if name not in known and default is None and kind not in VARIADIC
    ]


def test_the_comparison_of_signatures_tells_an_addition_from_a_break():
    def broken(function):
        return broken_calls(*(describe(f, True)["parameters"] for f in (lambda a, b=1, *, c=2: 0, function)))

    assert broken(lambda a, b=1, d=0, *, e=0, c=2: 0) == []
    assert broken(lambda a, d=0, b=1, *, c=2: 0) == ["b"]
    assert broken(lambda a, b=1, *, c=3: 0) == ["c"]
    assert broken(lambda a, b=1: 0) == ["c"]
    assert broken(lambda a, b=1, *, c=2, d: 0) == ["d"]


@pytest.mark.parametrize("module", PINS["names"])
def test_every_exported_name_takes_the_same_calls(module):
    for name, then in PINS["names"][module].items():
        now = describe(getattr(import_module(module), name), module in PUBLIC_MODULES)
        assert not broken_calls(then.get("parameters", []), now["parameters"] if "parameters" in then else [])
        for part in ("members", "bases"):
            assert set(then.get(part, ())) <= set(now.get(part, ())), name


@pytest.mark.parametrize("command", PINS["commands"])
def test_every_flag_takes_the_same_values(command):
    then, now = PINS["commands"][command], flags(main.commands[command])
    for flag, was in then.items():
        assert now[flag] | {"choices": None} == was | {"choices": None}, flag
        assert not now[flag]["choices"] or (was["choices"] and {*was["choices"]} <= {*now[flag]["choices"]})
    assert not [flag for flag in now.keys() - then.keys() if now[flag]["required"]]


@pytest.mark.parametrize("name", ["paper", "quick", "beyond", "example"])
def test_the_bundled_configs_are_there(name):
    assert hestonrv.load_config(name).name == name


def test_every_config_key_and_figure_is_understood():
    figures = ["errors", "estimates", "covariances", "lags", "bias", "returns", "comparison"]
    job = hestonrv.plan(hestonrv.load_config(HERE / "study.yaml", {"fits.figures": figures}))[0]
    assert job["cost"] > 0 and (PINS["plan"] | {"cost": job["cost"]}).items() <= job.items()
