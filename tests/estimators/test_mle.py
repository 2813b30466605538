"""The exact likelihood's estimates, against the truth of simulated paths and a general-purpose optimiser."""

import warnings
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy import optimize, stats

from hestonrv import Heston, Sampling, estimate_parameters, filter_series, theory
from hestonrv.errors import (
    ApproximationWarning,
    ConvergenceWarning,
    EstimationError,
    UnexplainedWindowWarning,
)
from hestonrv.estimators import ESTIMATORS
from hestonrv.estimators.likelihoods import grid_maximum, search
from hestonrv.estimators.uncertainty.biases import relative_biases
from hestonrv.estimators.uncertainty.sandwich import sandwich
from hestonrv.filters.design import Design, covariance_factor
from hestonrv.filters.grid import cells
from hestonrv.filters.observations import Observations

DAY = 1 / 252
JUMPS = {"rate": 5.125, "mean": -0.05, "sd": 0.026}


def mle(paths, row=0, **changes):
    arguments = {"y": paths.y[row], "returns": paths.returns[row], **paths.design} | changes
    return estimate_parameters(**arguments, estimator="mle")


def assert_near_truth(found, model):
    for name, value in found.parameters.items():
        assert value is None or value.estimate == approx(model.values()[name], abs=4 * value.se), name


@pytest.fixture(scope="module")
def fitted(daily):
    return mle(daily)


@pytest.mark.parametrize(
    ("model", "sampling", "changes"),
    [
        (Heston(5, 0.04, 0.5, -0.5), Sampling(DAY, 6, 8000, DAY), {}),
        (Heston(5, 0.04, 0.5, -0.5), Sampling(DAY, 6, 8000, DAY), {"J": None}),
        (Heston(5, 0.04, 0.5, -0.5), Sampling(DAY, 78, 3000, DAY), {"J": None, "returns": None}),
        (Heston(12, 0.0265, 1.5, -0.7), Sampling(DAY, 78, 5000, DAY), {}),
        (Heston(3.689, 0.032, 0.446, -0.745), Sampling(DAY, 1, 5000, DAY), {"y": None}),
        (Heston(1.7, 4, 2, 0, 0.05), Sampling(0.1, 10, 1500, 0.3), {}),
    ],
    ids=["six returns", "J unknown", "no returns", "Feller violated", "closes", "windows apart"],
)
def test_the_truth_is_within_the_errors(simulated, model, sampling, changes):
    found = mle(simulated(model, sampling, paths=1, seed=11), **changes)
    assert_near_truth(found, model)
    assert found.gamma.se < 0.15 * model.gamma and not found.doubts
    assert (found.rho is None) == ("returns" in changes)


def test_it_is_far_more_precise_than_qmle_and_near_the_bound(simulated, equity):
    paths = simulated(equity, Sampling(DAY, 78, 756, DAY), paths=40, seed=12)
    with warnings.catch_warnings(action="ignore", category=UnexplainedWindowWarning):
        fits = [mle(paths, row) for row in range(40)]
    rough = [
        estimate_parameters(y, returns=r, **paths.design) for y, r in zip(paths.y, paths.returns, strict=True)
    ]
    exact, quasi = (
        np.array([(fit.rho.estimate - equity.rho) ** 2 for fit in each]) for each in (fits, rough)
    )
    assert (quasi - exact).mean() > 2 * stats.sem(quasi - exact)

    observations = Observations(paths.y[0], paths.returns[0], Design.of(paths.sampling))
    names, matrix = ESTIMATORS["mle"].information(equity, observations)
    assert exact.mean() == approx(
        np.linalg.inv(matrix).diagonal()[names.index("rho")], abs=4 * stats.sem(exact)
    )
    held = [
        fit.parameters[name].ci[0] < true < fit.parameters[name].ci[1]
        for fit in fits
        for name, true in equity.values().items()
    ]
    assert np.mean(held) == approx(0.95, abs=4 * (0.95 * 0.05 / len(held)) ** 0.5)


def test_no_optimiser_finds_a_higher_likelihood(simulated, equity):
    paths = simulated(equity, Sampling(DAY, 1, 250, DAY), paths=1, seed=13)
    found = mle(paths)
    centre, errors = np.array([(each.estimate, each.se) for each in found.parameters.values()]).T

    def loss(shift):
        return -filter_series(
            Heston(*centre + errors * shift), None, returns=paths.returns[0], **paths.design
        ).log_likelihood

    best = optimize.minimize(loss, np.zeros(5), bounds=[(-0.5, 0.5)] * 5, options={"eps": 1e-4, "maxiter": 3})
    assert -best.fun == approx(found.log_likelihood, abs=0.03)
    assert loss(np.array([0, 0, 0.5, 0, 0])) > 0.03 - found.log_likelihood


@pytest.mark.parametrize("unit", [252, 252 * 23_400, 0.01])
def test_the_unit_of_time_changes_nothing(daily, fitted, unit):
    found = mle(daily, y=daily.y[0] / unit, eps=DAY * unit, delta=None)
    for name, value in found.values.items():
        assert value * (1 if name == "rho" else unit) == approx(fitted.values[name], rel=1e-3)
    assert found.log_likelihood == approx(fitted.log_likelihood + found.windows * np.log(unit), abs=0.01)


def test_missing_windows_keep_their_place(daily, equity):
    y, returns, rng = daily.y[0].copy(), daily.returns[0].copy(), np.random.default_rng(14)
    y[rng.random(len(y)) < 0.4] = returns[rng.random(len(y)) < 0.2] = y[500:1000] = returns[500:1000] = np.nan
    found = mle(daily, y=y, returns=returns)
    assert_near_truth(found, equity)
    assert found.variance.mean[999] == approx(found.theta.estimate, rel=0.01)


@pytest.mark.parametrize(("y", "r"), [(1e4, 1), (1e-9, 1), (1, 200), (900, 30)])
def test_a_wild_window_is_named_and_moves_nothing(daily, fitted, y, r):
    ys, returns = daily.y[0].copy(), daily.returns[0].copy()
    ys[700], returns[700] = ys[700] * y, 0.01 * r
    with pytest.warns(UnexplainedWindowWarning, match="worst first: 700[.]"):
        found = mle(daily, y=ys, returns=returns)
    for name, value in fitted.parameters.items():
        assert found.values[name] == approx(value.estimate, abs=0.3 * value.se)


def test_the_estimates_filter_their_own_series_again(daily, fitted):
    again = filter_series(fitted, daily.y[0], returns=daily.returns[0], **daily.design)
    assert again.log_likelihood == approx(fitted.log_likelihood, abs=0.05)  # on a finer grid
    assert again.smoothed == approx(fitted.variance.smoothed, abs=1e-4)


@pytest.mark.parametrize("J", [1, 20])
def test_a_constant_variance_is_refused(J):
    returns = np.random.default_rng(15).normal(0, 0.01, (200, J))
    with pytest.raises(EstimationError, match="constant variance"):
        estimate_parameters(
            (returns**2).sum(axis=1), returns=returns.sum(axis=1), eps=1, J=J, estimator="mle"
        )


def test_a_bound_is_reported(simulated):
    paths = simulated(Heston(5, 0.04, 0.5, -1), Sampling(DAY, 78, 300, DAY), paths=1, seed=16)
    with pytest.warns(ConvergenceWarning, match="rho sits on a bound"):
        mle(paths)


def test_a_search_that_is_cut_short_says_so(daily, monkeypatch):
    monkeypatch.setattr(search, "_MOST_STEPS", 0)
    with pytest.warns(ConvergenceWarning, match="did not converge"):
        mle(daily)


def test_a_coarse_grid_is_refined_or_else_reported(daily, fitted, monkeypatch):
    monkeypatch.setattr(cells, "_SPACING_GIVEN_Y", 2.4)
    monkeypatch.setattr(cells, "_SPACING_GIVEN_RETURN", 3.0)
    monkeypatch.setattr(cells, "_FEWEST_CELLS", 10)
    assert mle(daily).gamma.estimate == approx(fitted.gamma.estimate, abs=0.2 * fitted.gamma.se)
    monkeypatch.setattr(grid_maximum, "_MOST_REFINEMENTS", 0)
    with pytest.warns(ConvergenceWarning, match="when the grid of V is refined"):
        mle(daily)


def test_the_sandwich_allows_for_scores_that_correlate():
    """The mean of a moving average of 25 values, fitted as if they were independent."""
    noise = np.random.default_rng(17).standard_normal((400, 5024))
    series = np.lib.stride_tricks.sliding_window_view(noise, 25, axis=1).sum(axis=2) / 5
    errors = [sandwich(np.array([[5000.0]]), (each - each.mean())[None]) for each in series]
    held = np.abs(series.mean(axis=1)) < [error.half_width[0] for error in errors]
    assert held.mean() == approx(0.95, abs=4 * stats.sem(held))


def test_a_strong_drift_misleads_qmle_which_says_so_and_not_mle(simulated):
    model = Heston(0.1, 0.25, 0.1, mu=0.125)
    paths = simulated(model, Sampling(1, 1, 40_000, 1), paths=1, seed=18)
    with pytest.warns(ApproximationWarning, match=r"theta about \d% too high"):
        rough = estimate_parameters(paths.y[0], returns=paths.returns[0], **paths.design)
    assert rough.theta.ci[0] > model.theta
    assert_near_truth(mle(paths), model)


def test_the_stated_biases_are_those_of_exact_theory(equity):
    model, eps = Heston(0.1, 0.25, 0.2, -0.7, -0.05), 0.5
    mean = theory.realized_moment(model, 1, eps=eps, J=1, T=eps)
    k0 = (
        theory.realized_covariance(model, eps, eps=eps, J=1)
        * np.exp(0.1 * eps)
        / covariance_factor(0.1 * eps)
    )
    exact = {"theta": mean / model.theta - 1, "gamma": np.sqrt(2 * 0.1 * k0 / mean) / model.gamma - 1}
    assert relative_biases(model.values(), eps) == approx(exact, rel=0.05)
    assert "gamma about 4% too high" in ESTIMATORS["qmle"].left_out(model, Sampling(eps, 1, 10**6, eps))
    assert ESTIMATORS["qmle"].left_out(equity, Sampling(DAY, 5, 10**6, DAY)) is None


@pytest.mark.parametrize("J", [1, 78])
def test_bates_finds_the_jumps_and_their_dates(simulated, equity, J):
    model = replace(equity, jumps=JUMPS)
    paths = simulated(model, Sampling(DAY, J, 2000, DAY), paths=1, seed=19)
    found = mle(paths, model="bates")
    assert found.warranted and not found.doubts
    assert_near_truth(found, model)
    sizes = paths.returns[0] / np.sqrt(paths.v[0] * DAY)
    assert found.variance.jump_chances[sizes < -6].min() > 0.9
    assert found.variance.jump_chances[np.abs(sizes) < 1].mean() < 0.01


def test_bates_doubts_the_sizes_of_a_lone_jump(daily):
    returns = daily.returns[0, :600].copy()
    returns[300] = -0.3
    with pytest.warns(ConvergenceWarning) as caught:
        found = mle(daily, y=None, returns=returns, model="bates")
    assert found.warranted and any("rest on 1 clear jump" in str(each.message) for each in caught)


def test_bates_finds_no_jumps_where_there_are_none(daily, fitted):
    found = mle(daily, model="bates")
    assert not found.warranted and found.parameters["jump_sd"] is None
    assert found.stationary_model == fitted.stationary_model
    with pytest.raises(EstimationError, match="found in the returns"):
        mle(daily, model="bates", returns=None)
    with pytest.raises(EstimationError, match="choose 'mle'"):
        estimate_parameters(daily.y[0], **daily.design, model="bates")


@pytest.mark.filterwarnings("ignore::hestonrv.errors.UnexplainedWindowWarning")
def test_real_closes(shared):
    def bates(name, column):
        table = pl.read_csv(shared / "data/daily" / name, try_parse_dates=True).sort("Date")
        returns = np.diff(np.log(table[column].to_numpy()))
        return estimate_parameters(
            None, returns=returns, log_returns=True, eps=DAY, J=1, estimator="mle", model="bates"
        )

    index, stock = bates("spx_2010_2024_pypomp.csv", "Close"), bates("nvda_1999_2014.txt", "Adj Close")
    assert not index.warranted and index.log_likelihood > 11_900 and 0.6 < index.gamma.estimate < 0.8
    assert stock.warranted.gain == approx(106, abs=5)
