"""Measures on simulated prices: all see the same, and the block scheme's single returns are right."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy import stats

from hestonrv import Heston, Sampling, simulate_paths
from hestonrv.measures import MEASURES, Measure
from hestonrv.model import Jumps, Noise
from hestonrv.simulation import Case, effective_J, make_scheme, measuring

EQUITY = Heston(5, 0.04, 0.5, -0.5, 0.1)
JUMPY = replace(EQUITY, jumps=Jumps(100, -0.01, 0.01))
MODELS = {"clean": EQUITY, "jumps": JUMPY, "all": replace(JUMPY, noise=Noise(0.001, 0.01))}
STREAMS = {
    "adjacent": (make_scheme("block"), Sampling(0.004, 12, 700, 0.004)),
    "uneven blocks": (make_scheme("block"), Sampling(0.02, 13, 300, 0.03)),
    "overlap": (make_scheme("block"), Sampling(0.01, 30, 400, 0.004)),
    "unaligned": (make_scheme("block"), Sampling(0.01, 9, 200, 0.0033)),
    "euler": (make_scheme("euler", 0.001), Sampling(0.005, 9, 200, 0.005)),
}
every_stream = pytest.mark.parametrize(("scheme", "sampling"), STREAMS.values(), ids=STREAMS)
every_model = pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)


@dataclass(frozen=True)
class Probe(Measure):
    """The mean of a power of the single returns."""

    name, power = "squares", 2

    def apply(self, data):
        return data.total(data.returns**self.power) / data.total(data.shares)


class SumProbe(Probe):
    name, power = "sum", 1


def streamed(scheme, model, sampling, measures):
    """By measure, field, path and window. There are enough paths for several segments."""
    cases = [Case(model, replace(sampling, measure=name)) for name in measures]
    assert len({(scheme.path_key(case), scheme.steps(case)) for case in cases}) == 1
    segments = list(scheme.stream(cases, 100, 1, priced=True))
    assert len(segments) > 1
    return np.concatenate(segments, axis=-1)


@every_stream
@every_model
def test_a_measure_is_the_same_alone_and_among_others(model, scheme, sampling):
    together = streamed(scheme, model, sampling, MEASURES)
    for name in ("rv", "kernel"):
        assert np.array_equal(
            streamed(scheme, model, sampling, [name])[0], together[list(MEASURES).index(name)]
        )
    assert (np.delete(together, 1, axis=1) == np.delete(together[0], 1, axis=0)).all()


@every_stream
@every_model
def test_single_returns_add_up_to_each_window(model, scheme, sampling, monkeypatch):
    for probe in (Probe(), SumProbe()):
        monkeypatch.setitem(MEASURES, probe.name, probe)
    plain, squares, sums = streamed(scheme, model, sampling, ["rv", "squares", "sum"])
    np.testing.assert_allclose(squares[1], plain[1], rtol=1e-7)
    np.testing.assert_allclose(sums[1] * sampling.eps, plain[2], atol=1e-12)


def test_the_size_of_the_pieces_changes_nothing(monkeypatch):
    def paths():
        return simulate_paths(MODELS["all"], Sampling(0.01, 30, 20, 0.004, "kernel"), paths=3, seed=1).y

    whole = paths()
    monkeypatch.setattr(measuring, "SEGMENT_SIZE", 20)
    np.testing.assert_allclose(paths(), whole, rtol=1e-9)


@pytest.mark.parametrize(("eps", "J"), [(0.004, 20), (0.04, 13), (0.04, 27)])
@pytest.mark.parametrize("measure", ["bipower", "truncated", "kernel"])
def test_block_and_euler_agree_on_a_measure_relative_to_rv(measure, eps, J):
    """The ratio hangs on how the squares are shared among the returns, and on nothing else."""

    def ratios(name, **options):
        top, bottom = (
            simulate_paths(JUMPY, Sampling(eps, J, 1, eps, each), paths=20_000, seed=2, **options).y[:, 0]
            for each in (name, "rv")
        )
        return top / bottom

    euler = ratios(measure, scheme="euler", dt=5e-4)
    assert stats.ks_2samp(ratios(measure).round(9), euler.round(9)).pvalue > 1e-4


@pytest.mark.parametrize("measure", ["bipower", "truncated", "kernel"])
def test_uneven_blocks_leave_a_measure_unbiased(measure):
    """V is all but constant, and kappa cuts the window into ten blocks for 13 returns."""
    y = simulate_paths(Heston(1, 1, 1e-6), Sampling(0.95, 13, 1, 0.95, measure), paths=50_000, seed=4).y[:, 0]
    assert abs(y.mean() - 1) < 4 * stats.sem(y)


def test_bandwidths_grow_with_the_noise():
    sampling = Sampling(1 / 252, 2340, 10, 1 / 252, "preaveraged")
    noisy = replace(EQUITY, noise=Noise(0.002))
    assert effective_J(Case(noisy, sampling)) < effective_J(Case(EQUITY, sampling)) / 4
    paths = simulate_paths(noisy, sampling, paths=100, seed=3)
    errors = (paths.y - paths.mean_v).ravel()
    assert abs(errors.mean()) < 4 * stats.sem(errors)
    assert simulate_paths(noisy, replace(sampling, measure="rv"), seed=3).y.min() > 50 * 0.04  # a control
