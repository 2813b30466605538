"""The tables of an `estimation` experiment beyond the paper's: lists, medians, truths, mle, bounds."""

import json
import math

import numpy as np
import pytest
from grids import JUMPS, NOISE, SECOND, STOCK, fits, tables, warned

import hestonrv
from hestonrv import Heston
from hestonrv.errors import RunError
from hestonrv.experiments import jobs
from hestonrv.experiments.kinds.estimation.scores import medians
from hestonrv.experiments.kinds.estimation.yardsticks import bounds, truths
from hestonrv.experiments.rows import distinct, where


def test_a_list_gives_the_rows_of_separate_studies(tmp_path):
    study = fits({"kappa": [5, 10]}, regimes={"days": {"N": [500, 1000]}}, eps=["1/252", "2/252"])
    together = tables(study, tmp_path / "a")
    alone = tables(fits({"kappa": 10}, regimes={"days": {"N": 1000}}), tmp_path / "b")["errors"]
    own = where(together["errors"], kappa=10, N=1000, eps=1 / 252)
    np.testing.assert_equal([{column: row[column] for column in alone[0]} for row in own], alone)
    assert distinct(where(together["errors"], quantity="kappa"), "truth") == [5, 10]
    assert len(where(together["slopes"], estimator="paper", quantity="theta")) == 4


def test_the_median_has_the_error_of_its_normal_theory():
    draws = np.random.default_rng(1).normal(3, 2, 40_000)
    found = medians(np.column_stack([np.append(draws, np.nan)] * 4), np.full(draws.size + 1, 3.0))
    se = 2 * math.sqrt(math.pi / 2 / draws.size)
    assert abs(found["median"] - 3) < 4 * se and abs(found["median_error"] - 2 * 0.6745) < 4 * se
    assert found["median_se"] == pytest.approx(se, rel=4 / math.sqrt(400))  # it spans 400 draws


def test_published_values_stand_beside_their_rows(tmp_path):
    rows = [
        {"estimator": "paper", "quantity": "kappa", "value": [1.5, 2.5], "mean": [6, 7]},
        {"estimator": "papr", "quantity": "theta", "value": [1, 2]},
    ]
    published = {"source": "a table", "eps": ["1/252", 0.5], "rows": rows}
    found = tables(fits(published=published), tmp_path)
    (row,) = (row for row in found["errors"] if not math.isnan(row["published"]))
    assert [row[c] for c in ("estimator", "quantity", "published", "published_mean")] == [
        "paper",
        "kappa",
        1.5,
        6,
    ]
    assert "3 published value(s) match no row" in warned(found)


def test_estimators_get_the_measure_s_effective_J(tmp_path):
    """`corrected` subtracts the noise that J implies, so with the plain J it would leave a bias in K0."""
    study = fits(J=13, measure="bipower", estimators=["direct", "corrected"], lag=0.1, paths=100)
    found = tables(study, tmp_path)["errors"]
    direct, corrected = where(found, quantity="K0")
    plain_J_leaves = (1.3 - 1) * 2 / 13 * (0.04**2 + 0.001)  # bipower has 1.3 times the variance of rv
    assert abs(corrected["mean"] - direct["mean"]) < plain_J_leaves / 2
    assert math.isnan(where(found, estimator="corrected", quantity="theta")[0]["predicted_rmse"])


def test_the_bias_under_noise_and_jumps_is_the_predicted_one(tmp_path):
    study = fits({"noise": NOISE, "jumps": JUMPS}, estimators="paper", lag=0.1, paths=40)
    (row,) = where(tables(study, tmp_path)["errors"], quantity="theta")
    assert abs(row["bias"] - row["predicted_bias"]) < 4 * row["bias_se"] < row["bias"]


def test_two_factors_have_no_one_kappa(tmp_path):
    found = tables(fits({"second": SECOND}, estimators="qmle"), tmp_path)
    (kappa,), (theta,) = (where(found["errors"], quantity=name) for name in ("kappa", "theta"))
    assert all(math.isnan(kappa[column]) for column in ("truth", "bias", "rmse", "coverage"))
    assert kappa["mean"] > 0 and kappa["spread"] > 0 and theta["truth"] == pytest.approx(0.06)
    assert "no true kappa, gamma, rho" in warned(found)


def test_the_slower_factor_is_the_second_whichever_the_config_calls_so():
    found = truths(Heston(**SECOND, second=STOCK), ["kappa", "kappa2"], np.zeros(1))
    assert (found["kappa"], found["rho"], found["kappa2"], found["theta2"]) == (5, -0.5, 0.5, 0.02)


def test_terms_left_out_are_announced(tmp_path):
    model = {"mu": [0, 0.125], "kappa": 0.1, "theta": 0.25, "gamma": 0.1, "rho": 0}
    study = fits(model, eps=1, J=1, regimes={"long": {"N": 20_000}}, estimators="qmle", paths=2)
    assert "mu = 0.125: The estimator 'qmle' leaves out" in warned(tables(study, tmp_path))


def test_an_edited_list_of_estimators_is_refused(tmp_path):
    tables(fits(), tmp_path)
    manifest = json.loads((tmp_path / "run.json").read_text())
    manifest["config"]["experiments"]["x"]["estimators"] = ["qmle"]
    (tmp_path / "run.json").write_text(json.dumps(manifest, indent=1))
    with pytest.raises(RunError, match="no results of qmle"):
        hestonrv.estimate(tmp_path)


def test_the_bound_inverts_the_mean_information_with_its_nuisance():
    information = np.array([[[3.0, 1], [1, 1]], [[5, 1], [1, 0]], np.full((2, 2), np.nan)])
    assert bounds(["a", "nuisance"], information)["a"] == pytest.approx(math.sqrt(1 / (4 - 1 / 0.5)))
    assert bounds(["a", "b"], np.ones((1, 2, 2))) == {}


def test_mle_in_parts_gives_the_same_rows_with_a_bound(tmp_path, monkeypatch):
    study = fits(estimators=["direct", "qmle", "mle"], bound=True, paths=4, regimes={"days": {"T": 2}})
    whole = tables(study, tmp_path / "whole")["errors"]
    monkeypatch.setattr(jobs, "_SECONDS_A_CHUNK", 0)
    monkeypatch.setattr(jobs, "_WORK_A_REPEAT", 0)
    np.testing.assert_equal(tables(study, tmp_path / "parts")["errors"], whole)
    assert len(list(tmp_path.glob("parts/samples/*"))) == 8

    direct, qmle, mle = where(whole, quantity="theta")
    # A continuous record of V has this error, and no more can be known of theta's level without the returns.
    record = 0.04 * math.sqrt(2 / (1.6 * 5 * 2))
    assert math.isnan(direct["bound"]) and record / 2 < qmle["bound"] == mle["bound"] < 1.5 * record
    assert mle["rmse_over_bound"] == mle["rmse"] / mle["bound"] and math.isnan(mle["predicted_rmse"])


def test_another_model_s_likelihood_bounds_nothing(tmp_path):
    study = fits({"noise": NOISE}, estimators="mle", bound=True, paths=1, regimes={"days": {"T": 1}})
    assert "no Cramér-Rao bound" in warned(tables(study, tmp_path))


def test_jumps_at_the_rate_zero_leave_the_bound(tmp_path):
    keys = {"estimators": "mle", "bound": True, "paths": 1, "regimes": {"days": {"T": 2}}}
    plain, idle = (
        [row["bound"] for row in tables(fits(model, **keys), tmp_path / name)["errors"]]
        for name, model in (("plain", {}), ("idle", {"jumps": JUMPS | {"rate": 0}}))
    )
    assert min(plain) > 0 and idle == plain


def test_mle_fits_each_model_from_closes(tmp_path):
    model = {"jumps": {"rate": 10, "mean": -0.08, "sd": 0.02}}
    study = fits(model, J=1, estimators=["qmle", "mle"], fit=["heston", "bates"], paths=2)
    found = tables(study, tmp_path)["errors"]
    assert distinct(found, "fit") == ["", "heston", "bates"]
    (rate,) = where(found, quantity="jump_rate")
    assert (rate["fit"], rate["truth"], rate["warranted"]) == ("bates", 10, 1)
    assert abs(rate["bias"]) < 4 * math.sqrt(10 / 8)  # a Poisson count over two paths of four years
