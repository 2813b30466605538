"""A study with every kind of experiment that runs in a moment, and ways to look at its folder."""

import csv
import subprocess
import sys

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
