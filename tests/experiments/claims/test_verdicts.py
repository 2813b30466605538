"""Verdicts follow from the data: each can be reached, flipped, or left open."""

import itertools
import math

import pytest

import hestonrv
from hestonrv.experiments.claims import judge
from hestonrv.experiments.claims.verdict import Check, Finding, decide

YES, NO, OPEN = "reproduced", "not reproduced", "inconclusive"


def error_rows():
    """Errors as they would be were the paper right about everything."""
    windows = (1e-5, 1e-4, 1e-3, 0.005, 0.01, 0.02, 0.05, 0.1)
    for rho, eps, q, rule in itertools.product((0, 0.3, 0.7), windows, (2, 4), (10, 40, 1, 1.5, 2)):
        J, value = (rule, rule**-0.5) if rule > 2 else (round(eps**-rule), eps**0.5)
        published = value if eps >= 0.005 and rule != 1.5 else math.nan
        row = {"rho": rho, "eps": eps, "J": J, "q": q, "rule": rule, "paths": 10**5}
        yield row | {
            "pooled": value,
            "se": value / 1000,
            "published": published,
            "published_band": value / 20,
        }


def estimate_rows():
    """The same for the estimators: a spread of sqrt(eps) / 10, and with J = 1/eps a bias linear in eps."""
    windows = (1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.02, 0.05, 0.1)
    settings = itertools.product(
        windows, (1, 2), ("paper", "direct"), (0.6, 0.3, 0), ("kappa", "theta", "gamma")
    )
    for eps, rule, estimator, lag, quantity in settings:
        delta = eps**0.5
        spread, bias = delta / 10, 4.5 * eps if (rule, estimator) == (1, "paper") else 0
        row = {
            "rho": 0,
            "eps": eps,
            "J": round(eps**-rule),
            "N": round(50 * eps**-1.5),
            "delta": delta,
            "rule": rule,
        }
        row |= {"lag": max(1, round(lag / delta)) * delta, "lag_rule": str(lag), "estimator": estimator}
        row |= {"quantity": quantity, "truth": 0.46, "paths": 1000, "failed": 0}
        for column, value in (("spread", spread), ("bias", bias), ("rmse", math.hypot(spread, bias))):
            row |= {column: value, f"{column}_se": value / 100}
        yield row


def verdicts(change=lambda row: {}, overrides=None):
    table1, estimators, _ = hestonrv.load_config("paper", overrides).experiments
    tables = [
        (experiment, {"errors": [row | change(row) for row in rows]})
        for experiment, rows in ((table1, error_rows()), (estimators, estimate_rows()))
    ]
    return {verdict.claim: verdict.verdict for verdict in judge(["paper", "conjectures"], tables)}


def scaled(column, factor, **selection):
    def change(row):
        chosen = column in row and all(row[key] == value for key, value in selection.items())
        return {column: row[column] * factor(row)} if chosen else {}

    return change


def about(words, found):
    return [verdict for claim, verdict in found.items() if words in claim]


@pytest.mark.parametrize(
    ("words", "wrong"),
    [
        ("Table 1", scaled("pooled", lambda row: 1.1, J=40, eps=0.02)),
        ("At fixed J", scaled("pooled", lambda row: row["eps"] ** 0.3, rule=40)),
        ("halve", scaled("pooled", lambda row: 2**0.5, rule=40, q=4)),
        ("fall as √ε", scaled("pooled", lambda row: row["eps"] ** -0.25, rule=1, q=4)),
        ("little effect", scaled("pooled", lambda row: 1.2, rho=0.7)),
        ("serves as well", scaled("rmse", lambda row: 2, rule=2, estimator="paper", quantity="gamma")),
        ("falls nearly as ε", scaled("rmse", lambda row: row["eps"] ** -0.5, rule=1)),
        ("tenfold", scaled("rmse", lambda row: 0.3, rule=1)),
        ("still off", scaled("rmse", lambda row: 0.3, eps=0.01)),
        ("near the best", scaled("rmse", lambda row: 4, lag_rule="0.6")),
        ("L⁴ error is of order", scaled("pooled", lambda row: row["eps"] ** -0.25, rule=1, q=4)),
        ("kappa ends at the rate", scaled("bias", lambda row: row["eps"] ** -0.6)),
        ("gamma ends at the rate", scaled("spread", lambda row: 3, estimator="paper")),
        ("wide window", scaled("rmse", lambda row: 20, rule=2)),
    ],
)
def test_wrong_data_flips_a_verdict(words, wrong):
    assert set(about(words, verdicts())) == {YES}
    assert set(about(words, verdicts(wrong))) == {NO}


def test_theta_must_keep_the_rate_one_half_throughout():
    assert about("theta ends at the rate", verdicts()) == [NO]
    unbiased = verdicts(lambda row: {"rmse": row["spread"]} if "spread" in row else {})
    assert about("theta ends at the rate", unbiased) == [YES]


def test_too_few_paths_leave_every_claim_open():
    found = verdicts(lambda row: {"paths": 20})
    assert len(found) == 22 and set(found.values()) == {OPEN}


def test_wide_error_bars_leave_every_claim_open():
    def noisy(row):
        return {
            column: 500 * value for column, value in row.items() if column.endswith("se") and column != "rmse"
        }

    assert set(verdicts(noisy).values()) == {OPEN}


@pytest.mark.parametrize("other", [{"model.kappa": 2}, {"model.v0": "stationary"}])
def test_another_model_gets_no_verdicts(other):
    assert verdicts(overrides=other) == {}


def test_another_regime_or_horizon_gets_only_the_verdicts_that_apply():
    assert about("kappa", verdicts(lambda row: {"N": 100})) == []
    found = verdicts(overrides={"table1.T": 2})
    assert about("Table 1", found) == [] and about("tenfold", found) == [YES] * 3


def test_one_failed_check_outweighs_an_open_one():
    inside, unclear, outside = (Check(Finding(value, 0.1, True), 0, 1) for value in (0.5, 0.9, 1.4))
    assert [decide(checks) for checks in ([inside], [inside, unclear], [unclear, outside])] == [YES, OPEN, NO]


def test_a_real_run_refutes_the_claims_on_theta(tmp_path):
    config = hestonrv.load_config("quick", {"table1": None, "estimators.paths": 100})
    results = hestonrv.estimate(hestonrv.simulate(config, tmp_path, progress=False))
    found = {verdict.claim: verdict.verdict for verdict in results.verdicts}
    assert about("error of theta", found) == [NO, NO] and about("gamma falls", found) == [YES]
    assert (tmp_path / "verdicts.csv").read_text("utf-8").count(NO) == list(found.values()).count(NO)
