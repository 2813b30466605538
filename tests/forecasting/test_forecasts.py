"""Forecasts against the truth of simulated data, and backtests against a cut of their file."""

import numpy as np
import pandas as pd
import pytest
from market.markets import market
from scipy.signal import lfilter
from scipy.special import exprel

import hestonrv
from hestonrv.errors import DataError, EstimationError, HestonError, UnexplainedWindowWarning
from hestonrv.filters.design import Design
from hestonrv.filters.observations import Observations
from hestonrv.forecasting.backtest import Backtest, walk_forward
from hestonrv.forecasting.history import History
from hestonrv.forecasting.models import Fits
from hestonrv.forecasting.wording import verdict

pytestmark = pytest.mark.filterwarnings("ignore::hestonrv.errors.HestonWarning")

DAY, HORIZONS = 1 / 252, (1, 5, 22)
MODEL = hestonrv.Heston(8, 0.04, 0.6, -0.6)


@pytest.fixture(scope="module")
def heston():
    sampling = hestonrv.Sampling(DAY, 78, 6000, DAY)
    path = hestonrv.simulate_paths(MODEL, sampling, seed=3)
    return History(Observations(path.y[0], path.returns[0], Design.of(sampling))), path


def series(days, seed=0):
    """Log-normal variance that forgets at two speeds, as real variance does."""
    fast, slow, noise = np.random.default_rng(seed).standard_normal((3, days))
    logs = lfilter([0.3], [1, -0.75], fast) + lfilter([0.1], [1, -0.99], slow) + 0.3 * noise
    return pd.DataFrame({"date": pd.bdate_range("2010-01-04", periods=days), "rv": 1e-4 * np.exp(logs)})


def test_on_hestons_data_the_forecast_is_near_the_one_that_knows_the_truth(heston):
    history, path = heston
    made = Fits(history).one_factor().forecasts(history, [22])[0]
    best = MODEL.theta + (path.v[0] - MODEL.theta) * exprel(-MODEL.kappa * 22 * DAY)
    unavoidable = np.nanmean((history.outcomes([22])[0] - best) ** 2)
    assert np.mean((made - best) ** 2) < 0.15 * unavoidable


def test_on_hestons_data_it_beats_every_baseline_and_its_bands_cover(heston):
    history, path = heston
    test = walk_forward(history, path.t, HORIZONS, 2000, 2000)
    assert list(test.forecasts) == ["heston", "two-factor", "har", "log-har", "log-har-leverage"]
    for horizon in HORIZONS:
        for model in ("heston", "two-factor"):
            assert test.compare(model, test.best_baseline(horizon), horizon).ratio < 1
        score = test.score("heston", horizon)
        assert score.coverage_90 == pytest.approx(0.9, abs=3 * np.sqrt(2 * 0.09 * horizon / score.count))


def test_tuning_is_used_only_where_it_helps(heston):
    assert Fits(heston[0].head(2000)).two_factors().tuned is None
    result = hestonrv.forecast(series(2000), realized="rv")
    assert (result.model, bool(result.warranted)) == ("two-factor", True)
    assert result.tuned.keys() == result.fitted.keys()
    assert "tuned for forecasting" in " ".join(str(result).split())


def intraday():
    time, price = market(260, steps=26, minutes=15, night=12).arrays(np.arange(260)[:, None] % 37 != 5)
    return pd.DataFrame({"time": time, "price": price}), {}


def closes():
    dates, price = market(260, steps=1).closes()
    return pd.DataFrame({"date": dates, "close": price}), {}


def ready():
    frame = series(260).assign(close=market(260, steps=1).closes()[1])
    frame.loc[[50, 170], "rv"] = np.nan
    return frame, {"realized": "rv"}


@pytest.mark.parametrize("source", [intraday, closes, ready])
def test_cutting_the_file_changes_no_earlier_forecast(source):
    frame, options = source()
    whole, cut = (
        hestonrv.forecast(part, backtest=True, first=120, refit=50, horizon=[1, 5], **options).backtest
        for part in (frame, frame[: int(0.77 * len(frame))])
    )
    kept = len(cut.time)
    assert cut.first == whole.first < kept - cut.refit < len(whole.time) - 2 * cut.refit
    np.testing.assert_array_equal(cut.time, whole.time[:kept])
    for model, made in cut.forecasts.items():
        assert np.isfinite(made[0, cut.scored(1)]).all()
        np.testing.assert_allclose(made, whole.forecasts[model][:, :kept], rtol=1e-12)
    for model, ends in cut.bands.items():
        np.testing.assert_allclose(ends, whole.bands[model][..., :kept], rtol=1e-12)
    np.testing.assert_allclose(cut.outcomes[:, :-5], whole.outcomes[:, : kept - 5], rtol=1e-12)


def test_a_file_too_short_for_first_keeps_its_start_when_it_is_cut():
    frame = series(400)
    whole, cut = (
        hestonrv.forecast(part, realized="rv", backtest=True).backtest for part in (frame, frame[:320])
    )
    assert whole.first == cut.first
    for model, made in cut.forecasts.items():
        np.testing.assert_allclose(made, whole.forecasts[model][:, :320], rtol=1e-12)


def test_a_start_too_early_for_the_baselines_is_put_off():
    result = hestonrv.forecast(series(200), realized="rv", backtest=True, first=10, horizon=5)
    assert result.backtest.score("log-har", 5).count == 200 - result.backtest.first + 1 - 5
    assert result.remarks[-1].startswith("--first 10 leaves too few")


def test_with_jumps_a_forecast_runs_from_the_current_variance_to_that_of_all_returns():
    model = hestonrv.Heston(8, 0.04, 0.5, -0.6, jumps={"rate": 6, "mean": -0.04, "sd": 0.07})
    price = hestonrv.simulate_paths(model, hestonrv.Sampling(DAY, 1, 2000, DAY), seed=2).price[0]
    source = np.busday_offset("2010-01-04", np.arange(len(price))), price
    result, fit = (
        hestonrv.forecast(source, model="bates", horizon=[1, 10**5]),
        hestonrv.fit(source, model="bates"),
    )
    squares = np.diff(np.log(price)) ** 2 / DAY
    error = squares.std() / np.sqrt(len(squares))
    assert squares.mean() - fit.theta.estimate > 3 * error  # so a forecast without the jumps would fail
    assert result.forecasts[10**5].variance == pytest.approx(squares.mean(), abs=2 * error)
    spent = result.forecasts[10**5].variance - result.forecasts[1].variance
    assert spent == pytest.approx(fit.theta.estimate - fit.current_variance, rel=0.1)


def test_the_options_that_only_a_fit_uses_are_said_to_change_nothing():
    frame, _ = closes()
    plain, other = hestonrv.forecast(frame), hestonrv.forecast(frame, estimator="corrected", lag=3)
    assert other.forecasts == plain.forecasts
    assert "--estimator corrected --lag 3 had no effect" in other.remarks[0]
    assert hestonrv.forecast(frame, estimator="mle").remarks == plain.remarks


def test_a_forecast_without_the_nights_says_so():
    frame, _ = intraday()
    assert "within sessions" in hestonrv.forecast(frame, overnight="drop").remarks[0]
    assert "within sessions" not in " ".join(hestonrv.forecast(frame).remarks)


def test_a_fit_does_not_see_the_window_after_its_first_forecast():
    frame = series(200)
    changed = frame.assign(rv=frame.rv.where(frame.index < 120, 3 * frame.rv))
    ours, theirs = (
        walk_forward(
            History(Observations(f.rv.to_numpy(), None, Design(DAY, None, DAY))), f.date, [5], 120, 99
        )
        for f in (frame, changed)
    )
    for model, made in ours.forecasts.items():
        assert made[0, 119] == pytest.approx(theirs.forecasts[model][0, 119], rel=1e-12)
        assert made[0, 120] != pytest.approx(theirs.forecasts[model][0, 120], rel=1e-3)


def test_the_verdict_owns_up_to_a_loss():
    outcomes = np.random.default_rng(0).gamma(20, 1 / 20, (2, 900))
    levels = {"heston": [1.0, 1.5], "har": [1.3, 1.0], "log-har": [1.5, 1.2]}
    forecasts = {name: np.array(each)[:, None] * np.ones(900) for name, each in levels.items()}
    said = verdict(Backtest(1, 1, (1, 5), np.arange(900), outcomes, forecasts, {}), "heston")
    assert "beat every baseline at horizon 1 " in said
    assert "lost to har at horizon 5 " in said
    assert said.endswith("at horizons 1 and 5 is significant at the 5% level.")
    forecasts["two-factor"] = forecasts["heston"] * [[1.2], [1.2]]
    said = verdict(Backtest(1, 1, (1, 5), np.arange(900), outcomes, forecasts, {}), "two-factor")
    assert said.endswith("The heston model did better than two-factor at every horizon.")


def test_a_short_series_gets_what_it_can_support_and_is_told_so():
    result = hestonrv.forecast(series(90), realized="rv")
    assert result.forecasts[5].band_90
    assert result.forecasts[22].band_90 is None
    assert "horizon 22 on there are no bands" in result.remarks[-1]
    assert "covers only 90 trading days" in str(result.warnings[0])
    with pytest.raises(DataError, match="shorter --horizon"):
        hestonrv.forecast(series(90), realized="rv", backtest=True)
    followed = hestonrv.forecast(series(90), realized="rv", backtest=True, horizon=1)
    assert (
        f"too few for --first 1000, so the backtest starts after {followed.backtest.first}"
        in followed.remarks[-1]
    )


def test_a_wild_last_window_is_named_and_a_constant_series_refused():
    frame = series(300)
    assert not hestonrv.forecast(frame, realized="rv").warnings
    frame.loc[299, "rv"] *= 300
    with pytest.warns(UnexplainedWindowWarning, match=str(frame.date[299].date())):
        hestonrv.forecast(frame, realized="rv")
    with pytest.raises(EstimationError):
        hestonrv.forecast(frame.assign(rv=1e-4), realized="rv", units="variance")


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"horizon": 0}, "--horizon"),
        ({"horizon": []}, "--horizon"),
        ({"horizon": 2.5}, "--horizon"),
        ({"refit": 0}, "--refit"),
        ({"model": "bates", "backtest": True}, "look ahead"),
        ({"model": "garch"}, "two-factor"),
        ({"estimator": "ols"}, "--estimator"),
    ],
)
def test_a_bad_request_is_refused_before_the_file_is_opened(keywords, cause):
    with pytest.raises(HestonError, match=cause):
        hestonrv.forecast("no such file.csv", **keywords)
