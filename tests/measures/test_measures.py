"""Each measure on returns whose variance is known. Tolerances are four standard errors, and any bias."""

import math

import numpy as np
import pytest
from scipy import stats

from hestonrv.measures import MEASURES, WindowedReturns
from hestonrv.measures.kernel import RealizedKernel
from hestonrv.measures.preaveraged import PreaveragedVariance

every_measure = pytest.mark.parametrize("measure", MEASURES.values(), ids=MEASURES)


def normal(windows, n, seed=0):
    return np.random.default_rng(seed).standard_normal((windows, n))


def measured(measure, rows, shares=1.0, spans=1.0):
    shares, spans = (np.broadcast_to(each, rows.shape).flatten() for each in (shares, spans))
    data = WindowedReturns(rows.ravel(), shares, spans, np.arange(rows.size) // rows.shape[1], len(rows))
    return measure.learn(data).apply(data)


def near(y, expected=1.0, bias=0.0):
    return abs(y.mean() - expected) < 4 * stats.sem(y) + bias


@every_measure
@pytest.mark.parametrize("n", [13, 78, 1500])
def test_clean_returns_give_their_variance_with_the_declared_efficiency(measure, n):
    data = WindowedReturns.regular(normal(max(2000, 600_000 // n), n))
    learnt = measure.learn(data)
    y = learnt.apply(data)
    assert near(y)
    # Efficiencies are those of long windows, which the edges of 13 returns miss by up to 8%.
    error = 4 * stats.sem((y - 1) ** 2) / y.var() + 1.1 / n
    assert y.var() * learnt.effective_J(data) / 2 == pytest.approx(1, abs=error)


@every_measure
def test_exactly_the_measures_that_say_so_withstand_jumps(measure):
    rows = normal(4000, 390)
    rows[::4, 100] += 20  # which adds 26% to the squares; its neighbours' products still add 3% to bipower
    assert near(measured(measure, rows), bias=0.035) == measure.robust_to_jumps


@every_measure
def test_exactly_the_measures_that_say_so_withstand_noise(measure):
    rows = normal(2000, 390) + 0.7 * np.diff(normal(2000, 391, seed=1))  # doubles the squares
    # The kernel's bandwidth trades a bias of some 4% for its variance.
    assert near(measured(measure, rows), bias=0.05) == measure.robust_to_noise


@every_measure
def test_returns_that_span_stale_prices_count_for_their_span(measure):
    spans = np.random.default_rng(1).geometric(0.7, (8000, 55)).astype(float)
    assert near(measured(measure, normal(8000, 55) * np.sqrt(spans), spans, spans))


def test_bipower_of_sparse_prices_allows_for_a_busy_open():
    spans = np.random.default_rng(1).geometric(0.5, (4000, 39)).astype(float)
    shares = spans * np.where(np.arange(39) == 0, 8, 1)
    rows = normal(4000, 39) * np.sqrt(shares)
    assert near(measured(MEASURES["bipower"], rows, shares, spans))
    assert measured(MEASURES["bipower"], rows / np.sqrt(spans), shares / spans).mean() < 0.95  # a control


def test_control_bipower_fails_on_stale_prices_without_their_spans():
    prices = normal(2000, 79).cumsum(axis=1)
    fresh = np.random.default_rng(1).random(prices.shape) > 0.3
    filled = np.take_along_axis(prices, np.maximum.accumulate(fresh * np.arange(79), axis=1), axis=1)
    assert measured(MEASURES["bipower"], np.diff(filled)).mean() < 0.7


@every_measure
def test_a_window_depends_on_its_own_returns_alone(measure):
    rows = stats.t.rvs(3, size=(30, 40), random_state=1)
    learnt = measure.learn(WindowedReturns.regular(rows))
    alone = [learnt.apply(WindowedReturns.regular(row[None]))[0] for row in rows]
    assert learnt.apply(WindowedReturns.regular(rows)).tolist() == alone


@every_measure
def test_odd_windows_give_no_negative_value_and_nan_only_if_too_short(measure):
    rng = np.random.default_rng(2)
    counts = np.append(rng.integers(0, 14, 3000), 0)
    window = np.repeat(np.arange(counts.size), counts)
    bouncing = (-1.0) ** np.arange(window.size) * (rng.random(window.size) < rng.random(counts.size)[window])
    data = WindowedReturns(
        bouncing, rng.lognormal(0, 3, window.size), np.ones(window.size), window, counts.size
    )
    learnt = measure.learn(data)
    y = learnt.apply(data)
    assert np.array_equal(np.isnan(y), counts < measure.fewest_returns)
    assert 0 <= np.nanmin(y) < np.nanmax(y) < math.inf
    assert learnt.effective_J(data, ~np.isnan(y)) >= 1


def test_kernel_is_its_quadratic_form():
    (r,), x = normal(1, 2500), abs(np.arange(2500)[:, None] - np.arange(2500)) / 31
    weights = np.where(x <= 0.5, 1 - 6 * x**2 + 6 * x**3, 2 * np.maximum(1 - x, 0) ** 3)
    assert RealizedKernel(30).apply(WindowedReturns.regular(r[None])) == pytest.approx(r @ weights @ r / 2500)


def test_preaveraging_is_unbiased_under_noise_and_an_intraday_pattern():
    shares = 1 + 20 * np.linspace(-1, 1, 78) ** 4
    rows = normal(20_000, 78) * np.sqrt(shares) + 2 * np.diff(normal(20_000, 79, seed=1))
    assert near(measured(PreaveragedVariance(), rows, shares))


def test_preaveraging_gains_at_the_fourth_root_of_the_count():
    def error(n):
        rows = normal(600, n) + 0.04 * math.sqrt(n) * np.diff(normal(600, n + 1, seed=1))
        return math.sqrt(np.mean((measured(PreaveragedVariance(), rows) - 1) ** 2))

    assert math.log(error(6400) / error(400), 16) == pytest.approx(
        -0.25, abs=4 / math.sqrt(600) / math.log(16)
    )


@pytest.mark.parametrize("n", [3, 5])
def test_truncation_is_unbiased_however_few_the_returns(n):
    assert near(measured(MEASURES["truncated"], normal(200_000, n)))


def test_truncation_follows_the_pattern_and_the_level():
    pattern = np.where(np.arange(78) < 2, 30.0, 1.0)
    rows = normal(4000, 78) * np.sqrt(pattern)
    assert near(measured(MEASURES["truncated"], rows, pattern))
    assert not near(measured(MEASURES["truncated"], rows), pattern.mean())  # a control, without the shares
    level = np.exp(3 * np.sin(np.linspace(0, 6, 6400)))
    assert near(measured(MEASURES["truncated"], normal(300, 6400) * np.sqrt(level)), level.mean())


def test_truncation_finds_a_jump_behind_a_larger_one():
    rows = normal(4000, 78)
    rows[:, 10:12] += [100, -12]
    assert near(measured(MEASURES["truncated"], rows))
