"""An edit to the numerical source must rename every chunk, wherever that source lives."""

import shutil
from pathlib import Path

import pytest

import hestonrv
from hestonrv.experiments.storage.versions import source_digest

PACKAGE = Path(hestonrv.__file__).parent
NUMERICAL = ("model", "theory", "measures", "simulation", "filters", "estimators", "experiments/kinds")


@pytest.fixture
def package(tmp_path):
    return shutil.copytree(PACKAGE, tmp_path / "hestonrv", ignore=shutil.ignore_patterns("__pycache__"))


def changes_the_digest(package, name):
    before, file = source_digest(package), package / name
    file.parent.mkdir(parents=True, exist_ok=True)
    with file.open("a") as source:
        source.write("edited = True\n")
    return source_digest(package) != before


def test_every_numerical_folder_counts_at_any_depth(package):
    folders = {file.parent for name in NUMERICAL for file in (package / name).rglob("*.py")}
    assert len(folders) > len(NUMERICAL)
    names = [max(folder.glob("*.py")).relative_to(package) for folder in folders]
    names += ["experiments/jobs.py", "_jit.py", "_arrays.py"]
    assert [name for name in names if not changes_the_digest(package, name)] == []


@pytest.mark.parametrize("name", ["rough/deep/kernel.py", "experiments/new.py", "market_models/new.py"])
def test_a_new_folder_counts_without_being_listed(package, name):
    assert changes_the_digest(package, name)


@pytest.mark.parametrize("name", ["reporting/style.py", "cli/new.py", "model/.ipynb_checkpoints/heston.py"])
def test_what_has_no_part_in_the_samples_leaves_them_usable(package, name):
    assert not changes_the_digest(package, name)
