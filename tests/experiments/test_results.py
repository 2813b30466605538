"""The numbers in a run's tables, against direct computation, exact theory and reference values."""

import math

import numpy as np
import pytest
from small_study import chunks, rows, tables

import hestonrv
from hestonrv import HestonWarning
from hestonrv.experiments.rows import where

ALLOWED_BIAS = {2: 0.002, 4: 0.005}


def results(config, folder, overrides=None, **options):
    config = hestonrv.load_config(config, overrides)
    return hestonrv.estimate(hestonrv.simulate(config, folder, progress=False, **options)).tables


def far_from_exact(row):
    return abs(row["pooled"] - row["exact"]) > 4 * row["se"] + ALLOWED_BIAS[row["q"]] * row["exact"]


def test_columns_start_as_promised(finished):
    headers = {name: content.decode().splitlines()[0] for name, content in tables(finished).items()}
    assert headers["errors/errors.csv"].startswith("rho,J_rule,eps,J,q,estimate,band,pooled,se,exact")
    assert headers["fits/errors.csv"].startswith(
        "rho,regime,J_rule,eps,J,N,delta,lag,estimator,quantity,truth,mean,bias,rmse,rmse_se,failed"
    )


def test_table_1_at_full_size(tmp_path):
    table = results("paper", tmp_path, {"estimators": None, "paths": None})["table1"]["errors"]
    published = where(table, rho=0)
    assert len(table) == 120 and len(published) == 40
    assert [row for row in table if far_from_exact(row)] == []
    assert all(abs(row["estimate"] - row["published"]) <= row["published_band"] for row in published)


def test_control_another_v0_misses_table_1(tmp_path):
    overrides = {"estimators": None, "paths": None, "table1.rho": 0, "table1.paths": 20000, "model.v0": 4}
    overrides["claims"] = None
    table = results("paper", tmp_path, overrides)["table1"]["errors"]
    assert sum(abs(row["pooled"] - row["published"]) > row["published_band"] for row in table) >= 5


def test_estimator_errors_agree_with_the_reference(tmp_path, shared):
    overrides = {"table1": None, "paths": None, "estimators.lag": 0.6, "estimators.eps": [0.02, 0.05, 0.1]}
    table = results("paper", tmp_path, overrides)["estimators"]["errors"]
    compared = 0
    for line in rows(shared / "reference" / "estimator_rmse.csv"):
        for row in where(table, eps=float(line["eps"]), J=int(line["J"]), estimator=line["estimator"]):
            if row["quantity"] in line:
                assert row["rmse"] == pytest.approx(float(line[row["quantity"]]), rel=0.12)
                compared += 1
    assert compared == 36


def test_norms_are_those_of_the_stored_errors(study, tmp_path):
    only = {
        "fits": None,
        "path": None,
        "errors.rho": 0,
        "errors.eps": 0.1,
        "errors.J": 10,
        "errors.paths": 1000,
    }
    (row,) = results(study, tmp_path, only | {"errors.q": 3})["errors"]["errors"]
    (chunk,) = chunks(tmp_path)
    cubes = abs(np.load(chunk)["records"]["error"].astype(float)) ** 3
    groups = np.cbrt(cubes.reshape(20, 50).mean(axis=1))
    assert (row["estimate"], row["band"]) == pytest.approx((groups.mean(), 1.96 * groups.std()))
    assert row["pooled"] == pytest.approx(np.cbrt(cubes.mean()))
    assert row["se"] == pytest.approx(cubes.std(ddof=1) / math.sqrt(1000) / (3 * row["pooled"] ** 2))
    assert math.isnan(row["exact"])


def test_slopes_agree_with_the_exact_ones(finished):
    slopes = hestonrv.estimate(finished).tables["errors"]["slopes"]
    assert len(slopes) == 8
    assert all(abs(row["slope"] - row["exact"]) < 4 * row["se"] for row in slopes)


def test_bias_and_error_are_the_predicted_ones(study, tmp_path):
    regime = {"N": 20_000, "delta": 0.3}
    overrides = {"errors": None, "fits.eps": 0.1, "fits.paths": 100, "fits.regimes.optimal": regime}
    table = results(study, tmp_path, overrides)["fits"]["errors"]
    for row in where(table, estimator="paper"):
        assert abs(row["bias"] - row["predicted_bias"]) < 4 * row["bias_se"]
        assert row["rmse"] == pytest.approx(math.hypot(row["bias"], row["spread"]))
    for row in where(table, quantity="theta"):
        assert abs(row["rmse"] - row["predicted_rmse"]) < 4 * row["rmse_se"]
    assert all(row["coverage"] == 0 for row in where(table, estimator="paper", quantity="gamma"))
    assert all(row["coverage"] > 0.95 - 4 * 0.022 for row in where(table, estimator="corrected"))


def test_failed_paths_are_counted_and_announced(study, tmp_path):
    overrides = {"errors": None, "fits.lag": 20, "fits.estimators": "paper", "fits.paths": 100}
    with pytest.warns(HestonWarning, match="no estimate"):
        table = results(study, tmp_path, overrides)["fits"]["errors"]
    # So far out K(u) is all noise, and negative about half the time.
    assert all(abs(row["failed"] - 50) < 4 * 5 for row in where(table, quantity="kappa"))
    assert all(row["failed"] == 0 for row in where(table, quantity="theta"))


def test_the_number_of_workers_changes_no_byte(study, finished, tmp_path):
    results(study, tmp_path, workers=3)
    assert tables(tmp_path) == tables(finished)


def test_adding_cells_changes_no_other(study, finished, tmp_path):
    wider = {
        "errors.rho": [-0.5, 0, 0.7],
        "errors.eps": [0.1, 0.03, 0.01],
        "errors.J": [1, 10, 11, "1/eps^2"],
        "fits.J": [3, "1/eps"],
        "fits.lag": [0.3, 0.6, "delta", "auto"],
        "fits.estimators": ["qmle_pinned", "direct", "paper", "corrected"],
    }
    results(study, tmp_path, wider)
    for name in ("errors/errors.csv", "fits/errors.csv"):
        assert set(tables(finished)[name].splitlines()) < set(tables(tmp_path)[name].splitlines())


def test_another_seed_changes_every_cell(study, finished, tmp_path):
    results(study, tmp_path, {"seed": 8})
    before, after = (
        set(tables(folder)["errors/errors.csv"].splitlines()[1:]) for folder in (finished, tmp_path)
    )
    assert not before & after


@pytest.mark.parametrize("overnight", [0, 0.25])
def test_fit_recovers_the_model_of_a_price_file(tmp_path, overnight):
    config = hestonrv.load_config("example", {"stock.overnight": overnight, "stock.days": 2520})
    file = hestonrv.simulate(config, tmp_path, progress=False) / "stock" / "prices.csv"
    lines = file.read_text().splitlines()
    assert len(lines) == 1 + 2520 * 79
    assert lines[1].startswith("2005-01-03T09:30:00-05:00,100") and "2005-07-01T16:00:00-04:00" in "".join(
        lines
    )
    fitted = hestonrv.fit(file).to_dict()
    for name, truth in {"kappa": 5, "theta": 0.04, "gamma": 0.5, "rho": -0.5, "mu": 0.05}.items():
        assert abs(fitted[name]["estimate"] - truth) < 4 * fitted[name]["se"]


def test_overlapping_windows_count_each_return_once(study, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    regime = {"N": 4001, "delta": "eps/4"}
    overrides = {
        "fits.eps": 0.1,
        "fits.J": 40,
        "fits.lag": 0.6,
        "fits.regimes.optimal": regime,
        "errors": None,
    }
    config = hestonrv.load_config(study, overrides)
    hestonrv.simulate(config, progress=False)
    assert hestonrv.estimate(config).tables["fits"]["errors"][0]["returns"] == 1001 * 40
