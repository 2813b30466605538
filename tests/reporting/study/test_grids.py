"""Reports of grids with listed parameters, measures and lengths."""

import itertools
from types import SimpleNamespace

import pytest
from grids import NOISE, SECOND, fits, norms
from small_study import rows

import hestonrv
from hestonrv.reporting.study.arrangement import Arrangement

pytestmark = pytest.mark.filterwarnings("ignore::hestonrv.HestonWarning")


def grid(**lists):
    lists = {"eps": [0.1], "J_rule": ["10"], "estimator": ["a", "b"]} | lists
    cells = [dict(zip(lists, values, strict=True)) for values in itertools.product(*lists.values())]
    return [cell | {"J": int(cell["J_rule"]), "N": len(cell.get("span", ""))} for cell in cells]


@pytest.mark.parametrize(
    ("lists", "expected"),
    [
        ({"eps": [0.1, 0.2], "J_rule": ["1", "2"]}, ("eps", ("J_rule",), ())),
        ({"J_rule": ["1", "2"], "measure": ["rv", "kernel"]}, ("J", ("measure",), ())),
        ({"kappa": [1.0, 2.0], "span": ["T = 1", "T = 10"]}, ("N", ("kappa",), ())),
        ({"kappa": [1.0, 2.0], "measure": ["rv", "kernel"]}, ("kappa", ("measure",), ())),
        ({"J_rule": ["1", "2"], "kappa": [1.0, 2.0], "measure": [*"abc"]}, ("J", ("measure",), ("kappa",))),
    ],
)
def test_what_varies_runs_along_x_and_crowded_figures_split(lists, expected):
    arrangement = Arrangement.of(
        grid(**lists), [c for c in lists if c not in ("eps", "J_rule")], always=["estimator"]
    )
    assert (arrangement.x, arrangement.curves, arrangement.apart) == expected


def test_norms_of_several_measures_are_one_table(tmp_path):
    study = norms({"noise": {"sd": [0, 0.0005]}}, J=[13, 78], measure=["rv", "kernel"], paths=400)
    report = hestonrv.run(study, tmp_path, workers=1, progress=False)
    wide = rows(tmp_path / "x" / "table_rho_-0.5.csv")
    assert list(wide[0]) == ["noise_sd", "J", "q", "rv", "kernel"]
    long = report.results.tables["x"]["errors"]
    shown = [float(line[name].split()[0]) for line in wide for name in ("rv", "kernel")]
    assert shown == pytest.approx([row["pooled"] for row in long], rel=0.02)
    assert "exact best J" in str(report) and "noise with sd = 0 or 0.0005" in report.path.read_text("utf-8")
    shown_in_a_notebook = []
    report._repr_pretty_(SimpleNamespace(text=shown_in_a_notebook.append), False)
    assert shown_in_a_notebook == [str(report)]
    assert r"noise\_sd 0.0005" in (tmp_path / "x" / "table_rho_-0.5.tex").read_text()


def test_figures_that_need_a_truth_are_left_out_without_one(tmp_path):
    figures = ["estimates", "lags", "returns"]
    study = fits(
        {"second": SECOND, "noise": NOISE}, measure=["rv", "kernel"], lag=[0.1, 0.2], figures=figures
    )
    report = hestonrv.run(study, tmp_path, workers=1, progress=False)
    assert [path.name for path in tmp_path.glob("x/*.png")] == ["estimates.png"]
    assert "has no true kappa" in report.path.read_text("utf-8") and "Mean (median)" in str(report)
