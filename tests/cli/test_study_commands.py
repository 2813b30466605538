import json
import os
import re
import shutil
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import pytest
from small_study import PLUGIN, rows, start, tables

import hestonrv
from hestonrv.experiments.execution import executors


@pytest.mark.parametrize("command", ["simulate", "estimate", "report", "run", "fit"])
def test_help_shows_an_example(cli, command):
    assert re.search(rf"Examples?:\s+hestonrv {command} ", cli(command, "--help").stdout)


def test_help_imports_nothing_heavy():
    code = "import sys, hestonrv.cli; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "click" in modules and not {"numpy", "numba", "polars", "matplotlib"} & set(modules)


def test_every_public_name_exists():
    assert all(getattr(hestonrv, name).__doc__ for name in hestonrv.__all__)


def test_a_dry_run_lists_jobs_and_writes_nothing(cli):
    listing = cli("run", "paper", "--dry-run").stdout
    assert re.search(r"estimators +optimal +1/eps\^2 +0 +0.1 +100 +1581 +0.3162 +1000 +[\d.]+ s", listing)
    assert not list(Path().iterdir())


def test_the_three_steps_take_the_config_and_only_the_first_simulates(cli, study, finished, monkeypatch):
    assert "simulating" in cli("simulate", study).stderr
    monkeypatch.setattr(executors, "perform", None)
    printed = cli("estimate", study).stdout
    assert (
        "||Y - V||" in printed and "RMSE" in printed and str(Path("outputs/study/fits/errors.csv")) in printed
    )
    assert tables(Path("outputs/study")) == tables(finished)
    ending = cli("report", study).stdout.splitlines()[-9:]
    assert "||Y - V||" in ending[0] and ending[-1] == f"Report: {Path('outputs/study/report.html')}"
    figures = {path.with_suffix("") for path in Path().rglob("*.png")}
    assert len(figures) == 7 and all(stem.with_name(stem.name + ".pdf").exists() for stem in figures)
    page = Path("outputs/study/report.html").read_text("utf-8")
    assert page.count("data:image/png") == 7 and not re.search(r'(src|href)="(?!data:|#)', page)
    assert "Verdicts" not in page and "Published" not in page


def test_a_report_is_the_same_bytes_each_time_and_has_the_paper_s_shape(cli):
    small = ["--set=estimators=null", "--set=paths=null", "--set=table1.rho=0", "--set=table1.paths=2000"]
    for folder in ("first", "second"):
        cli("run", "paper", *small, "-o", folder)
    first, second = (
        {path.name: path.read_bytes() for path in Path(folder).rglob("*.*")} for folder in ("first", "second")
    )
    assert first == second
    wide = rows(Path("first/table1/table_rho_0.csv"))
    assert len(wide) == 8 and list(wide[0]) == [
        "J",
        "q",
        "eps=0.005",
        "eps=0.01",
        "eps=0.02",
        "eps=0.05",
        "eps=0.1",
    ]
    assert (
        first["table_rho_0.tex"].count(rb"\pm") == 40
        and rb"$J = 1/\varepsilon^{2}$" in first["table_rho_0.tex"]
    )
    assert "2.98 ± 0.58" in first["report.html"].decode()


def test_config_text_stays_text(cli, study):
    nasty = r"=<script>$\bad{$ & %"
    overrides = {
        "title": f"'{nasty}'",
        "path": None,
        "errors.rho": 0,
        "errors.J": "+1_0*eps^0",
        "fits.regimes": {nasty: {"N": 500, "delta": 0.3}, "../up": {"N": 400, "delta": 0.3}},
        "fits.figures": ["bias", "returns", "comparison"],
        "fits.rho": 0,
    }
    folder = hestonrv.run(hestonrv.load_config(study, overrides), "run", progress=False).results.directory
    tags = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append(tag)
    parser.feed((folder / "report.html").read_text("utf-8"))
    assert "table" in tags and "script" not in tags
    assert rows(folder / "fits" / "errors.csv")[0]["regime"] == "'" + nasty
    assert r"\texttt{+1\_0*eps\^{}0}" in (folder / "errors" / "table_rho_0.tex").read_text()
    assert len(list((folder / "fits").glob("*.png"))) == 6


@pytest.mark.filterwarnings("ignore::hestonrv.HestonWarning")
def test_a_run_where_every_path_fails_still_reports(study, tmp_path):
    overrides = {
        "errors": None,
        "path": None,
        "fits.paths": 1,
        "fits.lag": "delta",
        "fits.estimators": "paper",
    }
    config = hestonrv.load_config(study, overrides | {"fits.regimes.optimal.N": 2})
    assert "1 of 1" in str(hestonrv.run(config, tmp_path, progress=False))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "papre"], "Did you mean 'paper'?"),
        (["run", "quick", "--set", "table1.rho=2"], "table1.rho: rho must lie"),
        (["run", "quick", "--set", "seed"], "KEY=VALUE"),
        (["run", "quick", "--workers", "0"], "--workers"),
        (["run", "quick", "--workers", "1", "--scheduler", "127.0.0.1:1"], "either workers or a scheduler"),
        (["run", "quick", "-o", "spy.csv/below"], "Not a directory"),
        (["estimate", "quick"], "hestonrv simulate quick"),
        (["report", "nowhere"], "no run in nowhere"),
        (["estimate", "spy.csv"], "hestonrv fit spy.csv"),
        (["estimate", "spy.txt"], "hestonrv fit spy.txt"),
    ],
)
def test_a_mistake_gets_one_message(cli, arguments, message):
    for name in ("spy.csv", "spy.txt"):
        Path(name).write_text("time,price\n2020-01-01,1\n")
    result = cli(*arguments)
    assert result.exit_code != 0 and message in result.stderr and result.stdout == ""
    assert not Path("outputs").exists()


def test_feller_violation_is_announced_once(cli):
    assert cli("simulate", "quick", "--set", "model.gamma=5", "--dry-run").stderr.count("Feller") == 1


def test_estimating_by_a_config_that_has_changed_warns(cli, study, finished):
    shutil.copytree(finished, "outputs/study")
    Path("study.yaml").write_text(study.read_text().replace("kappa: 1.7", "kappa: 2"))
    assert "other settings" in cli("estimate", "study.yaml").stderr


def test_kernels_run_where_nothing_can_be_cached(tmp_path):
    """Files stand where the cache folders would go, which stops root too."""
    package = shutil.copytree(
        Path(hestonrv.__file__).parent, tmp_path / "hestonrv", ignore=shutil.ignore_patterns("__pycache__")
    )
    for blocked in (package / "simulation" / "__pycache__", tmp_path / "home"):
        blocked.touch()
    environment = {"PATH": os.environ["PATH"], "HOME": str(tmp_path / "home")}
    code = (
        "import hestonrv as h; paths = h.simulate_paths(h.Heston(1, 1, 1), h.Sampling(1, 9, 3, 1), seed=1)\n"
    )
    code += "print(h.__file__, paths.y.size)"
    output = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=environment, text=True)
    assert output.split() == [str(package / "__init__.py"), "3"]


def test_a_plugin_is_run_to_simulate_and_never_after(cli, study):
    Path("mine.py").write_text(PLUGIN + "\nopen('was run', 'w').close()\n")
    only_mine = ["--set=errors=null", "--set=path=null", "--set=fits.estimators=level", "-o", "run"]
    assert "--plugin" in cli("simulate", study, *only_mine).stderr
    start("simulate", study, *only_mine, "--plugin", "mine.py").communicate()
    Path("was run").unlink()
    assert cli("estimate", "run", "--plugin", "mine.py").exit_code == 0 and not Path("was run").exists()
    assert {row["estimator"] for row in rows(Path("run/fits/errors.csv"))} == {"level"}
    assert list(json.loads(Path("run/run.json").read_text())["plugins"]) == ["level"]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_config_with_a_latin_1_name_runs(cli):
    name = os.fsdecode("étude.yaml".encode("latin-1"))
    Path(name).write_text("seed: 1\nmodel: {kappa: 1, theta: 1, gamma: 1}\nexperiments:\n")
    assert "experiments" in cli("run", name).stderr
    with Path(name).open("a") as file:
        file.write("  path: {kind: snapshot, eps: 0.5, J: 2}\n")
    assert [cli(command, name).exit_code for command in ("simulate", "estimate", "report")] == [0, 0, 0]
    assert "<title>étude" in Path("outputs/étude/report.html").read_text("utf-8")
