"""Each doubt is raised where it is due. That true Heston data raises none is tested with the error bars."""

import re

import numpy as np
import pytest
from market.markets import MODEL, Market, kinds, market, quiet_fit

from hestonrv.errors import EstimationError, HestonError
from hestonrv.market import DominantWindowWarning, LagWarning, NoiseWarning, TooLittleDataError, fit
from hestonrv.market.checks.time_scales import fast_factor_score, slow_factor_score
from hestonrv.model import Heston, Sampling
from hestonrv.simulation import simulate_paths


def test_the_slow_factor_score_is_standard_normal_under_the_model():
    paths = simulate_paths(MODEL, Sampling(eps=1 / 252, J=78, N=2500, delta=1 / 252), paths=100, seed=5)
    scores = np.array([slow_factor_score(y, 21) for y in paths.y])
    assert abs(scores.mean()) < 4 / np.sqrt(100)
    assert abs(scores.std() - 1) < 4 / np.sqrt(200)


def test_bursts_are_told_from_sampling_noise():
    y = simulate_paths(MODEL, Sampling(eps=1 / 252, J=26, N=2500, delta=1 / 252), paths=20, seed=5).y
    bursts = np.random.default_rng(5).lognormal(0, 0.5, y.shape)
    decay = np.exp(-MODEL.kappa / 252)
    assert max(fast_factor_score(path, 26, decay) for path in y) < 3
    assert min(fast_factor_score(path, 26, decay) for path in y * bursts) > 3


def test_two_factors_make_the_lags_disagree():
    slow = market(4000, seed=6, model=Heston(kappa=3, theta=0.02, gamma=0.3))
    fast = market(4000, seed=7, model=Heston(kappa=80, theta=0.02, gamma=1.5))
    with pytest.warns(LagWarning, match="at lags of 1, 5, 10 and 20 days"):
        fit(Market(slow.time, slow.price * fast.price).arrays())


def test_few_half_lives():
    assert "ShortSampleWarning" in kinds(
        quiet_fit(market(model=Heston(kappa=1, theta=0.04, gamma=0.25)).arrays())
    )


def test_a_dominant_window_is_named():
    stock = market()
    stock.price[100] *= np.exp(0.01 * np.sin(np.linspace(0, 16 * np.pi, 79)))
    (message,) = (str(w) for w in quiet_fit(stock.arrays()).warnings if "One window" in str(w))
    assert str(stock.time[100, 0])[:10] in message


def test_bipower_discounts_the_jump_that_made_a_window_dominant():
    stock = market(steps=390, minutes=1)
    stock.price.ravel()[100 * 391 + 200 :] *= 1.06
    plain, robust = (quiet_fit(stock.arrays(), sampling="1min", measure=name) for name in ("rv", "bipower"))
    assert any("--measure bipower" in str(warning) for warning in plain.warnings)
    assert "DominantWindowWarning" not in kinds(robust)


@pytest.mark.parametrize("daily", [False, True])
def test_each_remedy_for_noise_takes_most_of_it_out(daily):
    stock = market(4000, steps=1) if daily else market()
    time, price = (stock.time[:, 1].astype("M8[D]"), stock.price[:, 1]) if daily else stock.arrays()
    noisy = (time, price * np.random.default_rng(3).lognormal(0, 8e-3 if daily else 8e-4, len(price)))
    truth, plain = quiet_fit((time, price)).theta.estimate, quiet_fit(noisy)
    (advice,) = (str(w).partition("Try ")[2] for w in plain.warnings if isinstance(w, NoiseWarning))
    for remedy in advice.split(" or "):
        followed = quiet_fit(noisy, **dict(re.findall(r"--(\w+) (\w+)", remedy)))
        assert abs(followed.theta.estimate - truth) < 0.4 * (plain.theta.estimate - truth), remedy


def test_the_likelihood_fits_closes_that_leave_the_default_no_estimate():
    daily = market(500, steps=1, seed=2)
    for start in range(0, 250, 25):
        closes = (daily.time[start : start + 260, 1].astype("M8[D]"), daily.price[start : start + 260, 1])
        try:
            quiet_fit(closes)
        except EstimationError as error:
            assert "--estimator mle" in str(error)
            assert quiet_fit(closes, estimator="mle").theta.estimate == pytest.approx(MODEL.theta, rel=0.6)
            return
    pytest.fail("every year of closes had an estimate")


@pytest.mark.parametrize("rows", [1, 2, 3, 10, 79, 200, 79 * 49])
def test_too_little_data_is_refused_with_what_is_needed(rows):
    time, price = market(49).arrays()
    with pytest.raises(TooLittleDataError, match="at least 50 windows and 20 trading days"):
        fit((time[:rows], price[:rows]))


def test_prices_that_never_move_are_refused():
    time, price = market().arrays()
    with pytest.raises(TooLittleDataError, match="price that moves"):
        fit((time, np.ones_like(price)))


@pytest.mark.parametrize(
    "options",
    [
        {"session": "9-5"},
        {"timezone": "Mars/Olympus"},
        {"stamped_in": "America"},
        {"sampling": "5"},
        {"sampling": "2d"},
        {"window": "5min", "sampling": "5min"},
        {"days_per_year": float("nan")},
        {"overnight": "keep"},
        {"estimator": "direct"},
        {"lag": 3},
    ],
)
def test_a_bad_option_is_named_before_the_file_is_opened(options):
    with pytest.raises(HestonError, match="--" + next(iter(options)).replace("_", "-")):
        fit("no-such-file.csv", **options)


@pytest.mark.filterwarnings("ignore::hestonrv.market.LeapWarning")
def test_one_night_that_scales_every_window():
    stock = market(night=20)
    assert "DominantWindowWarning" not in kinds(quiet_fit(stock.arrays()))
    stock.price[100:] *= 0.8  # a five-for-four split, too like a real gap to be removed
    with pytest.warns(DominantWindowWarning, match=f"One night, before {stock.time[100, 0].astype('M8[D]')}"):
        fit(stock.arrays())
    assert "DominantWindowWarning" not in kinds(quiet_fit(stock.arrays(), overnight="drop"))


def test_a_crash_that_leaves_no_estimate_counts_in_theta_alone():
    daily = market(1501, steps=1, model=Heston(kappa=4, theta=0.04, gamma=0.4))
    dates, closes = daily.time[:, 1].astype("M8[D]"), daily.price[:, 1].copy()
    calm = quiet_fit((dates, closes))
    closes[700:] *= 0.58
    crashed = quiet_fit((dates, closes), clean=False)
    assert crashed.theta.estimate == pytest.approx(252 * np.mean(np.diff(np.log(closes)) ** 2))
    assert crashed.theta.ci[0] < calm.theta.estimate
    assert abs(crashed.gamma.estimate - calm.gamma.estimate) < calm.gamma.se
    (message,) = (str(w) for w in crashed.warnings if isinstance(w, DominantWindowWarning))
    assert f"{dates[700]} drown" in message
