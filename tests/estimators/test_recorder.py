"""A path's numbers are the same however they are asked for."""

import numpy as np
import pytest

from hestonrv.errors import HestonError
from hestonrv.estimators import ESTIMATORS, Recorder, Request, estimate_parameters
from hestonrv.model import Sampling

REQUESTS = [Request(name) for name in ESTIMATORS] + [
    Request(name, lag) for name in ("direct", "paper", "corrected") for lag in (3, 100)
]


def assert_same(found, expected, paths=slice(None)):
    for request, result in found.items():
        assert result.keys() == expected[request].keys()
        for name, array in result.items():
            np.testing.assert_array_equal(array, expected[request][name][paths], err_msg=f"{request} {name}")


def in_pieces(paths, requests, cuts):
    recorder = Recorder(requests, paths.sampling, len(paths.y))
    for piece in zip(
        *(np.split(array, cuts, axis=1) for array in (paths.v, paths.y, paths.returns)), strict=True
    ):
        recorder.add(*piece)
    return recorder.results()


@pytest.fixture(scope="module")
def whole(daily):
    return daily.record(*REQUESTS)


@pytest.mark.parametrize("size", [1, 37, 100, 101, 2519])
def test_pieces_equal_the_whole(daily, whole, size):
    assert_same(in_pieces(daily, REQUESTS, range(size, 2520, size)), whole)


def test_pieces_equal_the_whole_where_windows_overlap(simulated, equity):
    paths = simulated(equity, Sampling(eps=0.03, J=30, N=1000, delta=0.01), paths=2, seed=1)
    request = Request("corrected", 10)
    assert_same(in_pieces(paths, [request], [1, 8, 9, 500]), paths.record(request))


@pytest.mark.parametrize("one", REQUESTS, ids=str)
def test_other_requests_and_paths_change_nothing(daily, whole, one):
    recorder = Recorder([one], daily.sampling, 1)
    recorder.add(daily.v[4:5], daily.y[4:5], daily.returns[4:5])
    assert_same(recorder.results(), whole, slice(4, 5))


@pytest.mark.parametrize("name", ESTIMATORS)
def test_one_series_gives_what_a_study_gives(daily, whole, name):
    series = daily.v if name == "direct" else daily.y
    found = estimate_parameters(series[1], returns=daily.returns[1], **daily.design, estimator=name)
    for quantity in {"kappa", "theta", "gamma", "rho", "mu"} & {*ESTIMATORS[name].quantities}:
        value = getattr(found, quantity)
        assert [value.estimate, value.se, *value.ci] == pytest.approx(whole[Request(name)][quantity][1])


def test_a_broken_path_spoils_no_other(daily, whole):
    v, y = daily.v.copy(), daily.y.copy()
    for path, value in enumerate([np.nan, 0.0, 0.04, np.inf]):
        v[path] = y[path] = value
    recorder = Recorder(REQUESTS, daily.sampling, 6)
    recorder.add(v, y, daily.returns)
    results = recorder.results()
    for request, result in results.items():
        assert np.isnan(result["kappa"][[0, 1, 3]]).all(), request
        np.testing.assert_array_equal(result["kappa"][4:], whole[request]["kappa"][4:])


def test_fixed_lags_accept_a_path_that_no_memory_could_hold():
    requests = [Request(name, 5) for name in ("direct", "paper", "corrected")]
    recorder = Recorder(requests, Sampling(eps=0.1, J=10, N=10**15, delta=0.1), paths=100)
    recorder.add(*np.ones((3, 100, 10)))
    with pytest.raises(HestonError, match="only 10 of N"):
        recorder.results()


@pytest.mark.parametrize(
    ("one", "windows", "delta", "message"),
    [
        (Request("gmm"), 100, 0.1, "no estimator 'gmm'"),
        (Request("paper", 100), 100, 0.1, "leaves no pairs"),
        (Request("paper", 0), 100, 0.1, "at least 1 "),
        (Request("corrected", 3), 100, 0.025, "at least 4 windows"),
        (Request("qmle"), 100, 0.025, "Keep one window in 4"),
        (Request("qmle_pinned"), 19, 0.1, "at least 20 windows"),
    ],
)
def test_a_bad_design_is_refused_before_any_work(one, windows, delta, message):
    with pytest.raises(HestonError, match=message):
        Recorder([one], Sampling(eps=0.1, J=10, N=windows, delta=delta), paths=1)


@pytest.mark.parametrize(
    ("shape", "message"), [((3, 5), "one shape"), ((5,), "one shape"), ((2, 101), "only N")]
)
def test_a_bad_piece_is_refused(shape, message):
    recorder = Recorder([Request("paper", 1)], Sampling(eps=0.1, J=10, N=100, delta=0.1), paths=2)
    with pytest.raises(HestonError, match=message):
        recorder.add(*np.ones((3, *shape)))
