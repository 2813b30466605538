"""A study with every kind of experiment that runs in a moment, and ways to look at its folder."""

import csv
import subprocess
import sys

import pytest
from click.testing import CliRunner

import hestonrv
from hestonrv.cli import main

TEXT = """\
seed: 7
model: {kappa: 1.7, theta: 4, gamma: 2, mu: 0.05, v0: 2}
experiments:
  errors:
    kind: lq_error
    rho: [0, 0.7]
    eps: [0.01, 0.1]
    J: [10, 1/eps^2]
    T: 1
    paths: 40000
    groups: 20
  fits:
    kind: estimation
    eps: [0.05, 0.1]
    J: 1/eps
    regimes:
      optimal: {N: 50*eps^-1.5, delta: eps^0.5}
    lag: [0.6, delta]
    estimators: [direct, paper, corrected]
    paths: 20
  path:
    kind: snapshot
    eps: 0.05
    J: 7
"""

PLUGIN = """\
from hestonrv.estimators.plugins import register_estimator

@register_estimator("level")
def level(y, returns, sampling):
    return {"theta": y.mean()}
"""


def tables(folder):
    found = {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*.csv")}
    assert found
    return found


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def chunks(folder):
    """Each chunk's file, with what would change were it written again."""
    return {path: (path.stat().st_ino, path.stat().st_mtime_ns) for path in folder.glob("samples/*.npz")}


def start(*arguments, **options):
    """The command line in a process of its own."""
    command = [sys.executable, "-m", "hestonrv", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options)


@pytest.fixture(scope="session")
def study(tmp_path_factory):
    path = tmp_path_factory.mktemp("config") / "study.yaml"
    path.write_text(TEXT)
    return path


@pytest.fixture(scope="session")
def finished(study, tmp_path_factory):
    """The study's folder, simulated by one worker and estimated. Copy it before changing it."""
    folder = hestonrv.simulate(study, tmp_path_factory.mktemp("finished"), workers=1, progress=False)
    hestonrv.estimate(folder)
    return folder


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs the command line in an empty folder. An exception that would be a traceback fails the test."""
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
