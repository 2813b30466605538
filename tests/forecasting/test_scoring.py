"""Outcomes, baselines, losses and bands, each against its definition or a law that is known."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from hestonrv.filters.design import Design
from hestonrv.filters.observations import Observations
from hestonrv.forecasting.bands import bands
from hestonrv.forecasting.baselines import BASELINES
from hestonrv.forecasting.history import History
from hestonrv.forecasting.scores import compare, qlike


def history(y, returns=None):
    return History(Observations(y, returns, Design(0.25, None, 0.25)))


def test_an_outcome_is_the_mean_of_the_next_windows_if_most_are_there():
    nan = np.nan
    found = history(np.array([1, 2, nan, 4, nan, nan, 7, 8, 9])).outcomes([1, 3, 20])
    np.testing.assert_array_equal(found[0], [2, nan, nan, nan, nan, nan, 8, 9, nan])
    np.testing.assert_array_equal(found[1], [3, *[nan] * 8])
    assert np.isnan(found[2]).all()
    assert history(None, np.array([1.0, -2.0])).outcomes([1])[0, 0] == 16


@pytest.mark.parametrize("name", BASELINES)
def test_a_baseline_is_its_regression_on_the_known_windows(name):
    rng = np.random.default_rng(0)
    y = pd.Series(np.exp(lfilter([0.2], [1, -0.9], rng.standard_normal(400))))
    returns = pd.Series(rng.standard_normal(400))
    forward = np.log if "log" in name else np.asarray
    columns = [np.ones(400), *(forward(y.rolling(span).mean()) for span in (1, 5, 22))]
    columns += [returns.rolling(span).mean().clip(upper=0) for span in (1, 5, 22) if "leverage" in name]
    x, target, known = np.column_stack(columns), y.rolling(5).mean().shift(-5).to_numpy(), slice(21, 295)
    expected = x @ np.linalg.solve(x[known].T @ x[known], x[known].T @ forward(target[known]))
    if "log" in name:
        expected = np.exp(expected) * np.mean(target[known] / np.exp(expected[known]))
    found = BASELINES[name].forecasts(history(y.to_numpy(), returns.to_numpy()), 300, [5])[0]
    np.testing.assert_allclose(found[299:], expected[299:], rtol=1e-8)


def test_qlike_is_zero_when_right_and_least_at_the_mean_even_with_zeros():
    assert qlike(np.array([2.0, 2.0]), np.array([2.0, 1.0])) == pytest.approx([0, 1 - np.log(2)])
    outcomes, levels = np.array([0.0, 0.0, 1.0, 7.0]), np.linspace(0.5, 4, 36)
    assert levels[np.argmin([qlike(outcomes, level).mean() for level in levels])] == pytest.approx(2)


def test_diebold_mariano_keeps_its_size_when_errors_overlap_and_has_power():
    trials = 5000
    noise = lfilter(np.ones(22), 1, np.random.default_rng(1).standard_normal((trials, 2000)))
    theirs = np.full(2000, 100.0)
    size = np.mean([compare(theirs + each, theirs, 22).p_value < 0.05 for each in noise])
    assert size == pytest.approx(0.05, abs=3 * np.sqrt(0.05 * 0.95 / trials))
    better = compare(theirs + noise[0] - 3, theirs, 22)
    assert better.statistic < 0
    assert better.p_value < 0.01
    assert better.ratio == pytest.approx(0.97, abs=0.015)


def test_bands_cover_at_low_and_high_levels_where_errors_shrink_with_the_level():
    rng = np.random.default_rng(2)
    forecasts = np.exp(rng.standard_normal(11_000))
    shapes = 20 * forecasts
    outcomes = forecasts * rng.gamma(shapes, 1 / shapes)
    ends = bands(forecasts, outcomes[:1000], 1)
    inside = ((ends[:, 0] <= outcomes) & (outcomes <= ends[:, 1]))[:, 1000:]
    error = np.sqrt(0.25 / 500 + 0.25 / 5000)  # of each half: the errors that are learnt from, and the checks
    for half in (forecasts[1000:] < 1, forecasts[1000:] > 1):
        assert inside[:, half].mean(axis=1) == pytest.approx([0.5, 0.9], abs=3 * error)


def test_too_few_errors_give_no_band():
    assert np.isnan(bands(np.ones(90), np.ones(80), 22)).all()
