"""Norms under frictions and measures, and the warning that a few paths carry one."""

import math

import pytest
from grids import JUMPS, NOISE, SECOND, norms, tables, warned
from scipy import stats

import hestonrv
from hestonrv import Heston, Sampling
from hestonrv.experiments.kinds.heavy_tails import FEWEST_CARRIERS, is_carried_by_few, paths_a_carrier
from hestonrv.experiments.rows import where
from hestonrv.simulation import Case


@pytest.mark.parametrize("target", ["spot", "integrated"])
def test_norms_and_biases_under_frictions_are_the_exact_ones(tmp_path, target):
    model = {"noise": {"sd": [0, 0.0005]}, "jumps": JUMPS | {"rate": [0, 250]}, "second": SECOND}
    rows = tables(norms(model, target=target, J=390), tmp_path)["errors"]
    assert len(rows) == 4
    for row in rows:
        assert abs(row["pooled"] - row["exact"]) < 4 * row["se"]
        added = 2 * 390 * 252 * row["noise_sd"] ** 2 + row["jump_rate"] * JUMPS["sd"] ** 2
        assert abs(row["bias"] - added) < 4 * row["bias_se"]


def test_other_measures_change_nothing_of_rv_and_have_no_exact_value(tmp_path):
    (alone,) = tables(norms({"noise": NOISE}, paths=500), tmp_path / "a")["errors"]
    kernel, rv = tables(norms({"noise": NOISE}, paths=500, measure=["kernel", "rv"]), tmp_path / "b")[
        "errors"
    ]
    assert [rv[column] for column in ("pooled", "bias", "exact")] == [
        alone[c] for c in ("pooled", "bias", "exact")
    ]
    assert kernel["measure"] == "kernel" and math.isnan(kernel["exact"]) and kernel["bias"] < rv["bias"] / 2


def test_a_tick_has_no_exact_value(tmp_path):
    (row,) = tables(norms({"noise": {"tick": 0.1}}, paths=500), tmp_path)["errors"]
    assert math.isnan(row["exact"])
    # Rounding is near uniform noise, of variance tick^2 / 12 at the price 100.
    assert abs(row["bias"] - 2 * 78 * 252 * 0.001**2 / 12) < 4 * row["bias_se"]


def test_the_error_turns_at_the_exact_best_J(tmp_path):
    found = tables(norms({"noise": NOISE}, J=[6, 54, 400, 800], target="integrated"), tmp_path)
    (rate,) = found["rates"]
    # Minimising 2 E[V^2] / J + (2 J omega^2 / eps)^2 gives this, to first order.
    first_order = ((0.04**2 + 0.001) / (2 * 0.0005**2 * 252) ** 2) ** (1 / 3)
    assert rate["best_J"] == 54 and rate["exact_best_J"] == pytest.approx(first_order, rel=0.05)
    assert abs(rate["slope"] - rate["exact"]) < 4 * rate["se"]


def test_heavy_tails_are_announced_for_the_order_that_they_spoil(tmp_path):
    model = {"kappa": 3, "theta": 0.05, "gamma": 1.1, "v0": 0.01, "rho": 0}
    study = norms(model, J=1, eps=0.004, T=1, q=[2, 4], paths=20_000)
    text = warned(tables(study, tmp_path))
    assert "a few paths carry the norm in 1 of 2 rows" in text and "q = 4" in text
    with pytest.warns(hestonrv.HestonWarning, match="a few paths carry"):
        hestonrv.estimate(tmp_path)


def test_rare_jumps_are_counted_in_the_sample(tmp_path):
    found = tables(norms({"jumps": {"rate": [0.3, 300], "mean": 0, "sd": 0.1}}), tmp_path)
    assert "1 of 2 rows" in warned(found) and "jump_rate = 0.3" in warned(found)
    assert where(found["errors"], jump_rate=300)


def test_a_shortfall_is_blamed_on_the_tail_only_where_carriers_are_not_ample():
    assert is_carried_by_few(30, pooled=1.0, se=0.01, exact=1.05)
    assert not is_carried_by_few(30, pooled=1.0, se=0.01, exact=1.02)
    assert not is_carried_by_few(1e5, pooled=1.0, se=0.01, exact=1.05)


def test_carriers_follow_the_laws_of_V_and_of_the_noise():
    model = Heston(5, 0.04, 0.5)
    variance, noise = stats.gamma(model.feller_ratio), stats.chi2(10, loc=-10)
    ratio = math.prod(
        law.expect(lambda x: x**8) / law.expect(lambda x: x**4) ** 2 for law in (variance, noise)
    )
    assert paths_a_carrier(Case(model, Sampling(0.01, 10, 1, 1)), 4) == pytest.approx(ratio, rel=1e-6)


@pytest.mark.parametrize("name", ["paper", "quick", "beyond"])
def test_bundled_configs_have_carriers_enough(name):
    (norm,) = (each for each in hestonrv.load_config(name).experiments if each.kind == "lq_error")
    assert min(job.paths / paths_a_carrier(job.case, 4) for job in norm.jobs) > FEWEST_CARRIERS
