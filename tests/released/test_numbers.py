"""A seed keeps its paths, a stored run keeps opening, and a clean price file keeps its fit."""

import csv
import json
import shutil

import pytest
from pytest import approx
from released import observing
from released.observing import HERE, STORED_RUN

import hestonrv

pytestmark = pytest.mark.filterwarnings("ignore::hestonrv.HestonWarning")

PINS = json.loads((HERE / "pins.json").read_text())
# Another processor rounds otherwise, and an optimiser then stops elsewhere. Another draw moves every digit.
ROUNDING, OPTIMISER = 1e-8, 1e-5
PROSE = ("guesses", "warnings", "notes", "units")  # their keys are fixed, and their wording is not


def assert_same_table(now, then, tolerance):
    """The released columns come first, in order and with the same values. Others may follow."""
    now, then = list(csv.reader(now)), list(csv.reader(then))
    assert now[0][: len(then[0])] == then[0] and len(now) == len(then)
    for new, old in zip(now[1:], then[1:], strict=True):
        for column, value, text in zip(then[0], new, old, strict=False):
            assert value == text or float(value) == approx(float(text), rel=tolerance), (column, old)


def assert_same_tables(folder, names, tolerance):
    assert len(names) >= 9
    for name in names:
        now, then = ((each / name).read_text("utf-8").splitlines() for each in (folder, STORED_RUN))
        assert_same_table(now, then, tolerance)


def assert_holds(now, then, key=""):
    """Every released key is there, with its value."""
    if key in PROSE:
        assert type(now) is type(then)
        assert all(old.keys() <= new.keys() for old in then[:1] if isinstance(old, dict) for new in now)
    elif isinstance(then, dict):
        for name, value in then.items():
            assert_holds(now[name], value, name)
    else:
        assert now == (approx(then, rel=OPTIMISER) if isinstance(then, float | list) else then), key


def released(pattern):
    return [path.relative_to(STORED_RUN) for path in STORED_RUN.glob(pattern)]


@pytest.mark.parametrize("name", PINS["streams"])
def test_a_seed_keeps_its_paths(name):
    assert observing.stream(name) == approx(PINS["streams"][name], rel=ROUNDING)


def test_a_study_keeps_its_numbers_and_the_keys_of_its_record(tmp_path):
    hestonrv.estimate(hestonrv.simulate(HERE / "study.yaml", tmp_path, workers=1, progress=False))
    tables = [name for name in released("*/*.csv") if not name.stem.startswith("table_")]
    assert_same_tables(tmp_path, tables, OPTIMISER)
    now, then = (json.loads((folder / "run.json").read_text()) for folder in (tmp_path, STORED_RUN))
    assert then.keys() <= now.keys() and then["versions"].keys() <= now["versions"].keys()
    assert [now[key] for key in ("name", "seed", "config")] == [
        then[key] for key in ("name", "seed", "config")
    ]
    for name, old in then["experiments"].items():
        new = now["experiments"][name]
        assert old.keys() <= new.keys() and old["model"].items() <= new["model"].items()
        for new_job, old_job in zip(new["jobs"], old["jobs"], strict=True):
            assert_holds(new_job, old_job | {"chunks": new_job["chunks"]})


def test_a_run_of_format_1_gives_its_tables_and_files(tmp_path):
    folder = shutil.copytree(STORED_RUN, tmp_path / "run")
    for name in released("*/*.*"):
        if name.parts[0] != "samples" and name.name != "prices.csv":
            (folder / name).unlink()
    hestonrv.report(folder)
    assert_same_tables(folder, released("*/*.csv"), ROUNDING)
    for name in released("*/*.tex"):
        assert (folder / name).read_text() == (STORED_RUN / name).read_text()
    listed = (STORED_RUN / "written.txt").read_text().splitlines()[1:]
    assert [name for name in listed if not (folder / name).is_file()] == []


def test_verdicts_keep_their_columns(tmp_path):
    small = {"estimators": None, "paths": None, "table1.paths": 200, "table1.rho": 0}
    hestonrv.estimate(hestonrv.simulate(hestonrv.load_config("paper", small), tmp_path, progress=False))
    assert (tmp_path / "verdicts.csv").read_text("utf-8").startswith("claim,published,ours,verdict,rule,note")


@pytest.fixture(scope="module")
def prices(tmp_path_factory):
    return observing.price_file(tmp_path_factory.mktemp("stock"))


@pytest.mark.parametrize("name", PINS["fits"])
def test_a_fit_keeps_its_keys_and_values(prices, name):
    assert_holds(observing.fit_json(prices, *observing.FITS[name]), PINS["fits"][name])


def test_a_dry_run_keeps_its_keys_and_values(prices):
    assert_holds(observing.fit_json(prices, "--dry-run"), PINS["dry run"])


def test_a_fit_keeps_its_files_and_columns(prices, tmp_path):
    now, then = observing.fit_files(prices, tmp_path), PINS["fit files"]
    assert {*then["files"]} <= {*now["files"]}
    assert_same_table(now["realized.csv"], then["realized.csv"], OPTIMISER)
