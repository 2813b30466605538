"""A user's estimator, from its registration to a study's tables."""

import itertools
import math
import os
import pickle
import subprocess
import sys
from concurrent.futures import CancelledError
from contextvars import Context
from pathlib import Path
from threading import Event

import numpy as np
import pytest
from click.testing import CliRunner
from grids import fits, tables, warned
from small_study import chunks

import hestonrv
from hestonrv import Estimate, HestonError, register_estimator
from hestonrv.cli import main
from hestonrv.estimators.plugins import load_plugin, plugin_named, registering
from hestonrv.experiments.jobs import perform
from hestonrv.experiments.rows import distinct, where
from hestonrv.simulation.stopping import stop_signal

STUDY = fits(estimators=["mine", "paper"])
CELL = """
import hestonrv
SCALE = {"theta": 1.0}
def level(y):
    return SCALE["theta"] * y.mean()
@hestonrv.register_estimator("mine")
def mine(y, returns, sampling):
    return {"theta": level(y)}
"""


def run_cell(text, file="cell-1"):
    namespace = {"__name__": "__main__"}
    exec(compile(text, file, "exec"), namespace)
    return namespace


def test_it_sees_our_paths_and_cannot_spoil_them(tmp_path):
    @register_estimator("mine")
    def mine(y, returns, sampling):
        found = {"theta": y.mean(), "mu": Estimate(returns.mean() / sampling.eps, 1, (-9, 9))}
        y[:] = 0
        return found

    rows = tables(fits(estimators=["mine", "corrected"], paths=30), tmp_path)["errors"]
    assert distinct(where(rows, estimator="mine"), "quantity") == ["theta", "mu"]
    for quantity in ("theta", "mu"):
        theirs, ours = where(rows, quantity=quantity)
        assert (theirs["rmse"], theirs["median"]) == pytest.approx((ours["rmse"], ours["median"]))
    assert math.isnan(rows[0]["coverage"]) and rows[1]["coverage"] == 1


@pytest.mark.parametrize("fewer", [3, 25])
def test_fewer_paths_are_the_first_of_the_same(tmp_path, fewer):
    seen = []
    register_estimator("mine")(lambda y, returns, sampling: seen.append(y[-1]) or {"theta": 1})
    study = fits(estimators=["mine", "paper"], regimes={"days": {"T": 40}}, paths=30)
    tables(study, tmp_path / "all")
    every = {*seen}
    seen.clear()
    rows = tables(hestonrv.load_config(study, {"x.fewer_paths.mine": fewer}), tmp_path / "fewer")["errors"]
    assert len({*seen} & every) == fewer and distinct(rows, "paths") == [fewer, 30]


def test_it_may_wrap_one_of_ours(tmp_path):
    register_estimator("mine")(
        lambda y, r, sampling: hestonrv.estimate_parameters(y, eps=sampling.eps, J=sampling.J, returns=r)
    )
    rows = tables(fits(estimators=["mine", "qmle"]), tmp_path)["errors"]
    theirs, ours = where(rows, quantity="gamma")
    assert (theirs["rmse"], theirs["coverage"]) == pytest.approx((ours["rmse"], ours["coverage"]))


def test_a_search_that_diverges_spoils_no_report(tmp_path):
    answers = itertools.cycle([1e300, 1e40])
    register_estimator("mine")(lambda y, returns, sampling: {"kappa": next(answers)})
    study = fits(estimators=["mine", "paper"], figures=["estimates"])
    with pytest.warns(hestonrv.HestonWarning, match="mine gave no estimate on some paths, up to 5 of 10"):
        report = hestonrv.run(study, tmp_path, workers=1, progress=False)
    assert report.results.tables["x"]["errors"][0]["rmse"] == pytest.approx(1e40)
    assert max(map(len, str(report).split("Report:")[0].split())) < 20


def test_a_function_in_a_config_is_told_to_register():
    with pytest.raises(HestonError, match=r"cannot hold a function.*register_estimator"):
        hestonrv.load_config(fits(estimators=[lambda y, returns, sampling: {}]))


def test_an_exception_is_a_counted_failure_with_its_message(tmp_path):
    high = []

    @register_estimator("mine")
    def mine(y, returns, sampling):
        high.append(y.mean() > 0.04)
        return {"theta": 1 / int(not high[-1])}

    found = tables(STUDY, tmp_path)
    (failure,) = found["failures"]
    assert 0 < sum(high) == failure["failed"] == found["errors"][0]["failed"] < 10
    assert failure["message"].startswith("ZeroDivisionError") and "in mine" in failure["message"]
    assert failure["message"] in warned(found)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (None, "must return a dict"),
        ((5, 0.04), "must return a dict"),
        ({"sigma": 1}, "'sigma', which is none of kappa"),
        ({"kappa": "5"}, "not str"),
        ({"kappa": np.ones(3)}, "not ndarray"),
        ({"kappa": math.inf}, "no finite value of kappa"),
        ({"kappa": -1e60}, "no finite value of kappa"),
        ({"kappa": Estimate(1, 1, 2)}, "(low, high)"),
        ({"kappa": Estimate(1, 1, (2, 0))}, "the other way"),
    ],
)
def test_a_bad_answer_is_a_failure_that_says_why(tmp_path, answer, message):
    register_estimator("mine")(lambda y, returns, sampling: answer)
    found = tables(fits(estimators="mine", paths=2), tmp_path)
    assert message in found["failures"][0]["message"] and found["errors"][0]["failed"] == 2


@pytest.mark.parametrize(
    ("name", "function", "message"),
    [
        ("qmle", max, "own estimators"),
        ("a b", max, "a letter"),
        (len, max, "give the"),
        ("a", len, "y, returns"),
    ],
)
def test_a_bad_registration_is_refused(name, function, message):
    with pytest.raises(HestonError, match=message):
        register_estimator(name)(function)


def test_an_edit_redoes_the_plugin_alone_and_a_rerun_nothing(tmp_path):
    run_cell(CELL)
    config = hestonrv.load_config(STUDY)
    first, stored = tables(config, tmp_path)["errors"][0]["mean"], chunks(tmp_path)
    notebook = run_cell("\n\n" + CELL, "cell-2")
    tables(config, tmp_path)
    assert chunks(tmp_path) == stored
    notebook["SCALE"]["theta"] = 2.0
    assert tables(config, tmp_path)["errors"][0]["mean"] == pytest.approx(2 * first)
    run_cell(CELL.replace("y.mean()", "y.mean() * 3"))
    assert tables(config, tmp_path)["errors"][0]["mean"] == pytest.approx(3 * first)
    assert len(chunks(tmp_path)) == len(stored) + 2


def test_what_it_notes_while_running_is_no_edit(tmp_path):
    calls = []
    register_estimator("mine")(lambda y, returns, sampling: calls.append(1) or {"theta": 1})
    tables(STUDY, tmp_path)
    tables(STUDY, tmp_path)
    assert len(calls) == 10


def test_a_stop_is_heeded_between_paths():
    stop, calls = Event(), []
    register_estimator("mine")(lambda y, returns, sampling: calls.append(stop.set()))
    (job,) = hestonrv.load_config(fits(estimators="mine")).experiments[0].jobs
    context = Context()
    context.run(stop_signal.set, stop)
    with pytest.raises(CancelledError):
        context.run(perform, (job.chunks(1)[0],))
    assert len(calls) == 1


def test_a_stored_run_needs_no_file_and_a_config_runs_none(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(CELL)
    Path("study.json").write_text(str(STUDY))
    invoke = lambda *words: CliRunner().invoke(main, words, catch_exceptions=False)  # noqa: E731
    refused = invoke("simulate", "study.json")
    assert refused.exit_code and "--plugin" in refused.output and not registering.plugin_names()
    assert invoke("simulate", "study.json", "--plugin", "mine.py", "--workers", "1").exit_code == 0
    Path("mine.py").unlink()
    registering._registered.clear()
    for run in ("study.json", "outputs/study"):
        assert "\nmine " in invoke("estimate", run).stdout


@pytest.mark.parametrize(
    ("text", "message"),
    [("x = 1", "registers no estimator"), ("\n1/0", r"ZeroDivisionError.*line 2"), ("def", "SyntaxError")],
)
def test_a_bad_file_is_refused_with_its_line(tmp_path, text, message):
    (tmp_path / "bad.py").write_text(text)
    with pytest.raises(HestonError, match=message):
        load_plugin(tmp_path / "bad.py")


def test_it_travels_with_its_neighbours_and_keeps_its_digest(tmp_path):
    (tmp_path / "neighbour.py").write_text("WORDS = {'a', 'b', 'c'}\ndef size(): return len(WORDS)")
    (tmp_path / "mine.py").write_text("import neighbour" + CELL.replace("level(y)}", "neighbour.size()}"))
    load_plugin(tmp_path / "mine.py")
    plugin = plugin_named("mine")
    script = (
        "import pickle, sys; from hestonrv.estimators import plugins;"
        "print(pickle.load(sys.stdin.buffer).function(0, 0, 0));"
        "plugins.load_plugin(sys.argv[1]); print(plugins.plugin_named('mine').digest)"
    )
    other = subprocess.run(
        [sys.executable, "-c", script, tmp_path / "mine.py"],
        input=pickle.dumps(plugin),
        capture_output=True,
        env=os.environ | {"PYTHONHASHSEED": "7"},
    )
    assert other.stdout.decode().split("\n")[:2] == ["{'theta': 3}", plugin.digest], other.stderr
    del sys.modules["neighbour"]


def test_the_example_s_moments_hold_and_its_estimates_are_right(tmp_path):
    load_plugin(Path(__file__).parents[3] / "examples" / "gmm.py")
    residuals = plugin_named("gmm").function.__globals__["residuals"]
    # Windows as long as the memory of V, so that every term of the recursions counts.
    model, windows = hestonrv.Heston(1.0, 2.0, 1.5), hestonrv.Sampling(1, 1000, 20_000, 1)
    (level,) = hestonrv.simulate_paths(model, windows, seed=1).mean_v
    for gamma, holds in ((1.5, True), (1.3, False)):
        second = residuals(level, level**2, 1.0, 2.0, gamma)[1]
        batches = (
            (second[1:] * np.stack([level**0, 1 / (1 + level)])[:, :-2])[:, :19_000]
            .reshape(2, 38, -1)
            .mean(2)
        )
        assert (abs(batches.mean(1)) < 4 * batches.std(1) / math.sqrt(38)).all() == holds

    rows = tables(fits(estimators="gmm", regimes={"days": {"T": 100}}, paths=10), tmp_path)["errors"]
    assert len(rows) == 3 and all(abs(row["bias"]) < 4 * row["bias_se"] for row in rows)
