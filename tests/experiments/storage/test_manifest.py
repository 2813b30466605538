"""run.json may be reformatted, and must not be contradicted."""

import json
import shutil
from pathlib import Path

import pytest
from released.observing import HERE, STORED_RUN
from small_study import rows, tables

import hestonrv
from hestonrv.errors import RunError
from hestonrv.experiments.storage.formats import format_needed

pytestmark = pytest.mark.filterwarnings("ignore::hestonrv.HestonWarning")

FORMAT_2 = Path(__file__).parent / "stored_runs" / "format_2"


def rewrite(folder, change=lambda manifest: None, **options):
    manifest = json.loads((folder / "run.json").read_text())
    change(manifest)
    (folder / "run.json").write_text(json.dumps(manifest, **options))


def test_a_run_records_how_it_was_made(finished):
    manifest = json.loads((finished / "run.json").read_text())
    assert (manifest["format_version"], manifest["seed"]) == (1, 7)
    assert manifest["versions"]["hestonrv"] == hestonrv.__version__
    assert manifest["experiments"]["fits"]["jobs"][0]["N"] == 4472


@pytest.mark.parametrize("stored", [STORED_RUN, FORMAT_2], ids=["format 1", "format 2"])
def test_sorted_keys_give_the_same_tables(stored, tmp_path):
    folder = shutil.copytree(stored, tmp_path / "run")
    before = tables(hestonrv.estimate(folder).directory)
    rewrite(folder, sort_keys=True)
    assert tables(hestonrv.estimate(folder).directory) == before


def test_a_run_of_format_2_opens_without_its_plugin(tmp_path):
    """It has frictions, measures, listed parameters, likelihoods, and an estimator that once raised."""
    folder = shutil.copytree(FORMAT_2, tmp_path / "run", ignore=shutil.ignore_patterns("*.csv"))
    failures = hestonrv.estimate(folder).tables["fits"]["failures"]
    assert "a large first return" in str(failures) and len(tables(FORMAT_2)) == 4
    for name in tables(FORMAT_2):
        for now, then in zip(rows(folder / name), rows(FORMAT_2 / name), strict=True):
            for column, text in then.items():
                assert now[column] == text or float(now[column]) == pytest.approx(float(text), rel=1e-8)


def test_experiments_keep_their_order(study, tmp_path):
    first = {"errors": None, "fits": None, "experiments.another": {"kind": "snapshot", "eps": 0.5, "J": 2}}
    hestonrv.simulate(hestonrv.load_config(study, first), tmp_path, progress=False)
    rewrite(tmp_path, sort_keys=True)
    assert list(hestonrv.estimate(tmp_path).tables) == ["path", "another"]


def test_a_last_digit_from_another_machine_is_no_mismatch(finished, tmp_path):
    def nudge(manifest):
        manifest["experiments"]["fits"]["jobs"][0]["delta"] *= 1 + 3e-16

    rewrite(folder := shutil.copytree(finished, tmp_path / "run"), nudge)
    assert tables(hestonrv.estimate(folder).directory) == tables(finished)


def fits(manifest):
    return manifest["config"]["experiments"]["fits"]


def stored_jobs(manifest):
    return manifest["experiments"]["euler"]["jobs"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda m: fits(m).update(eps=["0.1", "0.06"]), "the job of fits with .*eps = 0.05"),
        (lambda m: fits(m)["regimes"]["adjacent"].update(N="901"), "regime = adjacent"),
        (lambda m: fits(m)["regimes"].update(more={"N": "900"}), "regime = more"),
        (lambda m: fits(m).update(lag="1"), "has been changed"),
        (lambda m: m["config"]["model"].update(kappa="2"), "the model of norms"),
        (lambda m: m["config"].update(seed="12"), "the seed"),
        (lambda m: m["config"]["experiments"].pop("path"), "the experiments"),
        (lambda m: stored_jobs(m).append(stored_jobs(m)[0]), "the job of euler"),
        (lambda m: stored_jobs(m)[0].update(chunks=stored_jobs(m)[0]["chunks"][:24]), "the paths of euler"),
        (lambda m: stored_jobs(m)[0].pop("chunks"), "damaged"),
        (lambda m: m.update(experiments=[]), "the experiments"),
        (lambda m: m.update(format_version=99), "format version 99"),
    ],
)
def test_a_true_mismatch_is_refused_and_no_table_is_touched(tmp_path, change, message):
    rewrite(folder := shutil.copytree(STORED_RUN, tmp_path / "run"), change)
    with pytest.raises(RunError, match=message):
        hestonrv.estimate(folder)
    assert tables(folder) == tables(STORED_RUN)


@pytest.mark.parametrize(
    ("change", "version"),
    [
        ({}, 1),
        ({"model.noise": {"sd": 0.001}}, 2),
        ({"fits.model.kappa": [1, 2]}, 2),
        ({"norms.measure": "bipower"}, 2),
        ({"fits.regimes.adjacent": {"T": 50}}, 2),
        ({"daily.regimes.days.N": [500, 1000]}, 2),
    ],
)
def test_a_run_has_the_oldest_format_that_holds_it(change, version):
    assert format_needed(hestonrv.load_config(HERE / "study.yaml", change).settings) == version
