"""The command, and the files that -o writes."""

import json
from typing import get_args

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from market.markets import market, quiet_fit

from hestonrv.cli import main
from hestonrv.errors import RunError
from hestonrv.market.options import Overnight, Stamps, Units
from hestonrv.measures import MEASURES
from hestonrv.reporting.fit.page import report_fit

HOSTILE = "<script>$x^$"


@pytest.fixture(scope="module")
def prices(tmp_path_factory):
    path = tmp_path_factory.mktemp("prices") / "prices.csv"
    market(150, night=20).frame("America/New_York").rename(columns={"price": HOSTILE}).to_csv(
        path, index=False
    )
    return path


def run(*arguments, **keywords):
    return CliRunner().invoke(main, ["fit", *map(str, arguments)], catch_exceptions=False, **keywords)


def test_the_summary_explains_itself(prices):
    result = run(prices)
    assert result.stdout == f"{quiet_fit(prices)}\n"
    for words in (
        "kappa",
        "Half-life",
        "Feller",
        "historical measure",
        "QuantLib",
        "09:30-16:00",
        "--timezone",
    ):
        assert words in result.stdout
    assert "Warning: The sample spans only" in result.stderr


def test_json_is_strict_and_alone(prices):
    answer = json.loads(run("-", "--json", input=prices.read_bytes()).stdout, parse_constant=pytest.fail)
    for name in ("kappa", "theta", "gamma", "rho", "mu"):
        assert answer[name]["ci"][0] < answer[name]["estimate"] < answer[name]["ci"][1]
    assert answer["theta"] == quiet_fit(prices).to_dict()["theta"]
    assert (answer["data"]["rows"], answer["data"]["windows"]) == (150 * 79, 150)


@pytest.mark.parametrize("rows", [1, 2, 5, 100])
def test_a_dry_run_reads_a_file_too_short_to_fit(prices, tmp_path, rows):
    short = tmp_path / "short.csv"
    short.write_text("".join(prices.read_text().splitlines(keepends=True)[: rows + 1]))
    answer = json.loads(run(short, "--dry-run", "--json").stdout)
    assert list(answer) == ["data"]
    assert answer["data"]["rows"] == rows
    assert "Guesses" in run(short, "--dry-run").stdout
    refusal = run(short)
    assert (refusal.exit_code, refusal.stdout) == (1, "")
    assert "Too little data" in refusal.stderr


def test_the_choices_are_the_librarys():
    choices = {option.name: getattr(option.type, "choices", None) for option in main.commands["fit"].params}
    for name, literal in {
        "overnight": Overnight,
        "stamps": Stamps,
        "units": Units,
    }.items():
        assert tuple(choices[name]) == get_args(literal)
    assert ", ".join(MEASURES) in run("no-such-file.csv", "--measure", "other").stderr


def test_the_report_can_be_written_twice_and_keeps_other_files(prices, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    assert run(prices, "-o", tmp_path).exit_code == 0
    first = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    result = quiet_fit(prices)
    page = report_fit(result, tmp_path).read_text()
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == first
    assert first["notes.txt"] == b"mine"
    assert page.count("data:image/png") == 2
    assert "&lt;script&gt;" in page
    assert "<script>" not in page
    assert np.allclose(pd.read_csv(tmp_path / "realized.csv")["y"], result.realized.y)


@pytest.mark.parametrize("name", ["realized.csv", "report.html", "fit_checks.pdf", "fit_predictions.png"])
def test_the_report_replaces_no_file_of_the_users(prices, tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(RunError, match="not from a fit"):
        report_fit(quiet_fit(prices), tmp_path)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "mine")]
