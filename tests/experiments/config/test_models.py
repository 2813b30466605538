"""The keys of a config's model: components, lists, layers and overrides."""

import os
import re

import pytest
import yaml
from grids import JUMPS, NOISE, SECOND, STOCK, config, fits, norms

from hestonrv import Heston, HestonWarning, load_config, plan
from hestonrv.errors import ConfigError


def models(study, overrides=None):
    return load_config(study, overrides).experiments[0].models


def test_lists_expand_in_the_declared_order_whatever_the_config_s():
    study = norms({"noise": {"sd": [0, 0.001]}, "v0": ["stationary", 0.1], "kappa": [4, 5]})
    labels = [(job["kappa"], job["v0"], job["noise_sd"]) for job in plan(study)]
    assert labels == [(k, v, sd) for k in (4, 5) for v in ("stationary", 0.1) for sd in (0, 0.001)]
    assert [(each.kappa, each.v0, each.noise.sd) for each in models(study)] == labels


def test_an_experiment_changes_single_keys_of_a_component():
    study = norms({"jumps": JUMPS, "second": SECOND}, model={"jumps": {"rate": 3}})
    assert models(study) == (Heston(**STOCK, jumps=JUMPS | {"rate": 3}, second=SECOND),)


@pytest.mark.parametrize("off", [None, "none", "off", False])
def test_an_experiment_switches_a_component_off(off):
    top = {"jumps": JUMPS, "noise": NOISE}
    assert models(norms(top, model={"noise": off})) == (Heston(**STOCK, jumps=JUMPS),)
    assert models(norms(top), {"x.model.noise": off}) == (Heston(**STOCK, jumps=JUMPS),)


def test_overrides_reach_into_components():
    assert models(norms(), {"model.noise.sd": "1e-3"}) == (Heston(**STOCK, noise={"sd": 0.001}),)
    assert models(norms(model={"noise": "none"}), {"x.model.noise.tick": 0.01})[0].noise.tick == 0.01
    with pytest.warns(HestonWarning, match="their own noise.sd: x"):
        models(norms(model={"noise": NOISE}), {"model.noise.sd": 1})
    assert models(norms(model={"noise": NOISE}), {"model.noise.tick": 1})[0].noise.tick == 1


def test_a_model_of_the_library_serves_whole():
    model = Heston(2, 0.1, 0.3, v0=0.2, jumps=JUMPS, second=SECOND)
    assert models(norms() | {"model": model}) == (model,)
    assert models(norms({"noise": NOISE}, model=model)) == (model,)
    assert models(norms(), {"model.jumps": model.jumps}) == (Heston(**STOCK, jumps=JUMPS),)


@pytest.mark.parametrize("key", ["N", "T", "delta"])
def test_a_regime_s_key_is_sent_there(key):
    with pytest.raises(ConfigError, match="it belongs in a regime"):
        load_config(fits(**{key: 10}))


def test_a_price_below_its_tick_is_refused():
    with pytest.raises(ConfigError, match="the tick, 5, is above the first price, 1"):
        load_config(config({"noise": {"tick": 5}}, kind="prices", days=1, price=1))


def test_a_span_is_rounded_to_windows():
    regimes = {"a": {"T": [2, 10], "delta": "2*eps"}, "b": {"N": 100}}
    jobs = plan(fits(regimes=regimes, J=1))
    assert [(job["N"], job["T"], job["span"]) for job in jobs] == [
        (252, 2, "T = 2"),
        (1260, 10, "T = 10"),
        (100, pytest.approx(100 / 252), "N = 100"),
    ]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("mine.py", "import hestonrv", "and then --plugin"),
        ("pasted.yaml", "title: a\nseed:\xa01\nmodel: {}", "Line 2 has a no-break space"),
    ],
)
def test_a_file_that_is_no_config_says_why(tmp_path, name, text, message):
    (tmp_path / name).write_text(text, "utf-8")
    with pytest.raises(ConfigError, match=message):
        load_config(tmp_path / name)


def test_a_file_name_in_latin_1_is_a_title(tmp_path):
    path = tmp_path / os.fsdecode("café.yaml".encode("latin-1"))
    try:
        path.write_text(yaml.safe_dump(norms()))
    except OSError:
        pytest.skip("this file system takes only UTF-8 names")
    assert load_config(path).title == "café"


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (norms({"jumps": {"rate": 1, "sd": 0.1}}), "model.jumps: the key 'mean' is missing"),
        (norms({"noise": {"std": 1}}), "Did you mean 'sd'?"),
        (norms({"noise": {"sd": [0, -1]}}), "model.noise.sd: noise_sd must lie between 0"),
        (norms({"noise": 0.001}), "write {sd: ..., tick: ...}"),
        (norms({"noise": [NOISE, NOISE]}), "put the lists inside"),
        (norms({"kappa": [1, "2/2"]}), "listed twice"),
        (norms(dict.fromkeys(("kappa", "theta", "gamma"), range(1, 100))), "970,299 models"),
        (norms(noise=NOISE), "it belongs under `model`"),
        (norms(measure="kernal"), "Did you mean 'kernel'?"),
        (norms(measure="bipower", J=1), "bipower"),
        (fits(target="integrated"), "of the kind lq_error or snapshot"),
        (fits(regimes={"a": {"N": 50, "T": 1}}), "give N or T, not both"),
        (fits(regimes={"a": {"T": 1e-4}}), "the same unit of time"),
        (fits(regimes={"T": 20}), "name each regime"),
        (fits(bound=True), "add mle to `estimators`"),
        (fits(fewer_paths={"paper": 2}), "it fits all the paths"),
        (fits(fewer_paths={"mel": 2}), "Did you mean 'mle'?"),
        (fits(bound="maybe"), "true or false"),
        (fits(fit="bates"), "only mle can fit it"),
        (fits(estimators="mine"), "--plugin FILE.py"),
        (fits(published={"source": "s", "rows": {"value": 1}}), "the key 'quantity' is missing"),
        (fits(published={"source": "s", "rows": {"quantity": "mu", "value": [1, 2]}}), "list `eps`"),
        (config({"kappa": [1, 2]}, kind="prices", days=5), "a price file has one model"),
        (config(kind="prices", days=5, session="9 to 5"), "write the hours as"),
        (config(kind="prices", days=5, timezone="localtime"), "IANA"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_mistake_is_refused_by_name(study, message):
    with pytest.raises(ConfigError, match=re.escape(message)):
        load_config(study)
