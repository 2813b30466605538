"""Two factors are found where there are two, and only there."""

import numpy as np
import pytest

from hestonrv import Heston, Sampling, simulate_paths
from hestonrv.errors import EstimationError
from hestonrv.estimators.likelihoods import MODELS
from hestonrv.estimators.likelihoods import two_factor_search as search
from hestonrv.filters.design import Design
from hestonrv.filters.observations import Observations
from hestonrv.filters.two_factor_units import Scaled
from hestonrv.model import Factor

pytestmark = pytest.mark.filterwarnings("ignore::hestonrv.errors.FellerWarning")

DAY = 1 / 252
TWO = Heston(60, 0.015, 2.0, -0.6, second=Factor(3, 0.02, 0.4, -0.7))
LIKELIHOOD = MODELS["two-factor"]


def samples(model, J, windows, paths=1, returns=True):
    sampling = Sampling(DAY, J, windows, DAY)
    drawn = simulate_paths(model, sampling, paths=paths, seed=2)
    pairs = zip(drawn.y, drawn.returns, strict=True)
    return [Observations(y if J > 1 else None, r if returns else None, Design.of(sampling)) for y, r in pairs]


@pytest.fixture(scope="module")
def fitted():
    (seen,) = samples(TWO, 78, 5040)
    seen.y[::50] = np.nan
    return seen, LIKELIHOOD.fit(seen)


def test_both_factors_are_recovered_the_faster_first(fitted):
    _, fit = fitted
    assert fit.warranted
    assert not fit.doubts
    for name, truth in TWO.values().items():
        found = fit.parameters[name]
        assert abs(found.estimate - truth) < 3.5 * found.se, name
        assert found.ci[0] < found.estimate < found.ci[1]
    assert fit.gamma.se < 0.1 * TWO.gamma


def test_the_correction_removes_a_bias_that_is_there(fitted):
    seen, fit = fitted
    data = Scaled.of(seen)
    top = search.two_factors(search.likelihood(data, 2), search.one_factor(data).values)
    raw = data.unscaled(top.values)
    assert abs(fit.gamma.estimate - TWO.gamma) < abs(raw["gamma"] - TWO.gamma)


def test_a_fit_filters_its_own_data_again(fitted):
    seen, fit = fitted
    again = LIKELIHOOD.filter(fit.stationary_model, seen, fit.nuisance)
    assert again.log_likelihood == pytest.approx(fit.log_likelihood)
    np.testing.assert_allclose(again.mean, fit.variance.mean, rtol=1e-6)


@pytest.mark.parametrize(("J", "returns"), [(78, False), (6, True), (1, True)])
def test_one_factor_that_touches_zero_is_not_taken_for_two(J, returns):
    scaled = map(Scaled.of, samples(Heston(12, 0.0265, 1.5, -0.7), J, 2520, paths=4, returns=returns))
    assert sum(bool(search.support(data, search.one_factor(data).values)) for data in scaled) <= 1


def test_an_unwarranted_factor_still_has_finite_intervals_and_none_for_what_needs_returns():
    fit = LIKELIHOOD.fit(*samples(Heston(5, 0.04, 0.5), 78, 1000, returns=False))
    assert not fit.warranted
    assert {name for name, each in fit.parameters.items() if each is None} == {"rho", "rho2", "mu"}
    assert all(np.isfinite([each.se, *each.ci]).all() for each in fit.parameters.values() if each)


def test_stated_parameters_need_the_noise_of_y():
    with pytest.raises(EstimationError, match="Give J"):
        LIKELIHOOD.filter(TWO, Observations(np.full(9, 0.04), None, Design(DAY, None, DAY)))
