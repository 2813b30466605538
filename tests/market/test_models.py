"""What a fit by likelihood shows, for each model and each kind of data."""

import json
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from market.markets import MODEL, kinds, market, quiet_fit

from hestonrv import Heston, Sampling, simulate_paths
from hestonrv.cli import main
from hestonrv.errors import HestonError, UnexplainedWindowWarning
from hestonrv.market import filter_prices
from hestonrv.market.checks.comparisons import marginal
from hestonrv.market.checks.predictions import calibration
from hestonrv.market.fitting import check
from hestonrv.reporting.fit.page import report_fit

TWO_FACTORS = Heston(60, 0.02, 1.3, -0.5, second={"kappa": 2.5, "theta": 0.02, "gamma": 0.25, "rho": -0.5})


def daily(model, n, J, seed=2):
    path = simulate_paths(model, Sampling(1 / 252, J, n, 1 / 252), seed=seed)
    dates = np.busday_offset("2003-01-06", np.arange(n))
    return pd.DataFrame({"date": dates, "close": path.price[0], "rv": path.y[0] / 252}), path.v[0]


def near(estimate, truth):
    return abs(estimate.estimate - truth) < 4 * estimate.se


@pytest.fixture(scope="module")
def ready():
    frame, v = daily(MODEL, 1000, 78)
    return frame, v, quiet_fit(frame, realized="rv", model="heston")


@pytest.fixture(scope="module")
def closes():
    frame = daily(MODEL, 1500, 1)[0].drop(columns="rv")
    return frame, quiet_fit(frame, estimator="mle")


def test_a_model_implies_the_likelihood_unless_an_estimator_is_given(ready, tmp_path):
    ready[0].to_csv(tmp_path / "rv.csv", index=False)

    def estimator(*flags):
        done = CliRunner().invoke(
            main, ["fit", str(tmp_path / "rv.csv"), "--realized", "rv", "--json", *flags]
        )
        return json.loads(done.stdout)["estimator"]

    assert estimator() == estimator("--model", "heston", "--estimator", "qmle") == "qmle"
    assert estimator("--model", "heston") == ready[2].estimator == "mle"
    assert "--estimator mle" in quiet_fit(ready[0], realized="rv").summary()
    assert "--estimator mle" not in ready[2].summary()
    with pytest.raises(HestonError, match="qmle cannot fit --model bates"):
        quiet_fit("no-such-file.csv", model="bates", estimator="qmle")


def test_intraday_prices_with_nights():
    result = quiet_fit(market(600, night=26).arrays(), estimator="mle")
    assert all(near(value, getattr(MODEL, name)) for name, value in result.parameters.items())
    assert not result.warnings


def test_closes_are_taken_one_at_a_time_and_draw_no_advice_on_windows(closes):
    frame, result = closes
    assert result.realized.log_returns == pytest.approx(np.diff(np.log(frame.close)))
    assert all(near(value, getattr(MODEL, name)) for name, value in result.parameters.items())
    assert not result.warnings
    assert result.mean_return == pytest.approx(252 * frame.close.pct_change().mean(), abs=1e-3)
    assert f"{result.mean_return:.3f} a year, beside mu" in result.summary()


def test_a_ready_series_without_prices(ready):
    result = quiet_fit(ready[0].drop(columns="close"), realized="rv", estimator="mle")
    assert near(result.gamma, MODEL.gamma)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["rho"] is None
    with pytest.raises(HestonError, match=r"jumps in the returns.*--returns"):
        quiet_fit(ready[0].drop(columns="close"), realized="rv", model="bates")


def test_the_table_has_bands_that_hold_the_true_variance(ready, tmp_path):
    _, v, result = ready
    page = report_fit(result, tmp_path).read_text()
    table = pd.read_csv(tmp_path / "realized.csv")
    assert list(table)[:5] == ["time", "y", "y_unscaled", "return", "filtered_v"]
    for kind in ("filtered", "smoothed"):
        held = np.mean((table[f"{kind}_low"] < v) & (v < table[f"{kind}_high"]))
        assert abs(held - 0.9) < 4 * math.sqrt(2 * 0.09 / len(v))  # neighbours' errors are correlated
    assert page.count("data:image/png") == 3
    report_fit(quiet_fit(ready[0], realized="rv"), tmp_path)
    assert not list(tmp_path.glob("fit_predictions.*"))


@pytest.mark.filterwarnings("ignore:The model cannot explain")
def test_the_checks_of_predictions_pass_the_model_and_fail_another(ready):
    frame, _, result = ready
    wrong = filter_prices(
        frame, replace(MODEL, gamma=0.15), realized="rv", session="09:30-16:00", sampling="5min"
    )
    right, wrong = (calibration(each.variance.y_residuals) for each in (result, wrong))
    assert np.abs(right.density - 1).max() < 2 * right.density_chance < np.abs(wrong.density - 1).max()
    assert np.abs(right.correlation).max() < 2 * right.correlation_chance < wrong.correlation[0]


def test_quiet_weekends_are_named_and_weekly_windows_remove_them():
    coin = market(700, steps=48, minutes=30, opens=0, week="1111111")
    weekend = ~np.is_busday(coin.time[:, :1].astype("M8[D]"))
    returns = np.diff(np.log(coin.price)) * np.where(weekend, 0.5, 1)
    prices = (coin.time[:, 1:].ravel(), np.exp(np.cumsum(returns)))
    by_day, by_week = (quiet_fit(prices, estimator="mle", window=window) for window in ("1d", "7d"))
    assert any("--window 7d" in str(warning) for warning in by_day.warnings)
    assert not near(by_day.kappa, MODEL.kappa)
    assert near(by_week.kappa, MODEL.kappa)
    assert "MisfitWarning" not in kinds(by_week)


def test_new_prices_are_filtered_without_refitting(closes):
    frame, result = closes
    whole, start = (filter_prices(part, result) for part in (frame, frame[:30]))
    assert whole.log_likelihood == pytest.approx(result.log_likelihood, abs=0.5)
    assert start.variance.mean == pytest.approx(result.filtered[:29], rel=0.02)


@pytest.mark.filterwarnings("ignore::hestonrv.market.LeapWarning")
def test_a_wild_day_is_named_and_its_remedy_lists_it_as_a_jump(closes):
    frame, crashes = closes[0].copy(), [300, 600, 900, 1200]
    for row, fall in zip(crashes, (0.88, 0.91, 0.85, 1.1), strict=True):
        frame.loc[row:, "close"] *= fall
    dates = frame.date[crashes].dt.strftime("%Y-%m-%d").tolist()
    with pytest.warns(UnexplainedWindowWarning, match=f"{dates[2]} \\(return -1.*--model bates"):
        filter_prices(frame, closes[1])
    bates = quiet_fit(frame, model="bates")
    answer = bates.to_dict()
    assert answer["warranted"]
    assert answer["jump_dates"] == dates
    assert all(date in bates.summary() for date in dates)
    assert answer["quantlib"]["lambda"] == answer["jump_rate"]["estimate"] == bates.model.jumps.rate
    assert not {"UnexplainedWindowWarning", "LagWarning"} & kinds(bates)


def test_jumps_that_are_not_found_have_no_sizes(closes):
    result = quiet_fit(closes[0], model="bates")
    answer = result.to_dict()
    assert (answer["warranted"], answer["jump_dates"], answer["jump_mean"]) == (False, [], None)
    assert "none found" in result.summary()
    assert "jump_sd" not in result.summary()


def test_the_remedy_for_lags_that_disagree_is_a_second_factor():
    frame, _ = daily(TWO_FACTORS, 3000, 78)
    assert any("--model two-factor" in str(each) for each in quiet_fit(frame, realized="rv").warnings)
    result = quiet_fit(frame, realized="rv", model="two-factor")
    answer, model = result.to_dict(), result.model
    assert answer["warranted"]
    assert "LagWarning" not in kinds(result)
    assert answer["quantlib"] is None
    assert model.v0 + model.second.v0 == pytest.approx(answer["current_variance"])
    assert answer["long_run_volatility"] ** 2 == pytest.approx(model.theta + model.second.theta)
    assert answer["factors"][1]["half_life_days"] == pytest.approx(252 * math.log(2) / model.second.kappa)

    law = marginal(result)
    rng = np.random.default_rng(1)
    draws = sum(
        rng.gamma(each.feller_ratio, each.theta / each.feller_ratio, 10_000) for each in model.factors
    )
    drawn = np.average(np.log(law.points), weights=law.fitted_density)
    assert abs(drawn - np.log(draws).mean()) < 4 * np.log(draws).std() / 100


def test_one_factor_does_not_warrant_two(ready):
    result = quiet_fit(ready[0], realized="rv", model="two-factor")
    assert "MisfitWarning" in kinds(result)
    assert "not warranted" in result.summary()


def test_real_closes_and_bars_have_usable_likelihoods(shared):
    closes = quiet_fit(shared / "data/daily/spx_2010_2024_pypomp.csv", estimator="mle")
    assert closes.log_likelihood > 11_900
    low, high = quiet_fit(shared / "data/intraday/spy_5min_2018_2020_ibkr.csv.gz", estimator="mle").kappa.ci
    assert high < 5 * low


def test_a_long_run_level_far_from_the_samples_is_doubted(ready):
    result = ready[2]
    doubled = replace(result, theta=replace(result.theta, estimate=2 * result.theta.estimate))
    assert [any("sample's average" in str(w) for w in check(fit).warnings) for fit in (result, doubled)] == [
        False,
        True,
    ]


def test_a_variance_without_memory_is_named_as_heavy_tails():
    dates = np.busday_offset("2015-01-05", np.arange(900))
    returns = 0.01 * np.random.default_rng(1).standard_t(4, 900)
    warnings = quiet_fit((dates, 100 * np.exp(returns.cumsum())), estimator="mle").warnings
    assert any("heavy tails" in str(each) and "--model bates" in str(each) for each in warnings)
    assert not any(
        "heavy tails" in str(each)
        for each in quiet_fit(market(900, steps=1).closes(), estimator="mle").warnings
    )
