import csv
import math
from dataclasses import replace

import pytest

from hestonrv import Heston, HestonError, Sampling, theory

PAPER = Heston(1.7, 4, 2, mu=0.05, v0=2)


def paper_error(row, rho):
    model = replace(PAPER, rho=float(rho))
    return theory.lq_error(model, int(row["q"]), eps=float(row["eps"]), J=int(row["J"]), T=1)


def reference(shared, name):
    return list(csv.DictReader((shared / "reference" / name).read_text().splitlines()))


@pytest.mark.parametrize("rho", ["0", "0.3", "0.7"])
def test_table_1_agrees_with_the_reference(shared, rho):
    rows = reference(shared, "table1.csv")
    expected = [float(row[f"exact_rho_{rho}"]) for row in rows]
    assert [paper_error(row, rho) for row in rows] == pytest.approx(expected, rel=1e-8)


def test_small_windows_agree_with_the_reference(shared):
    rows = reference(shared, "exact_small_eps.csv")
    expected = [float(row["exact"]) for row in rows]
    assert [paper_error(row, row["rho"]) for row in rows] == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("J", [1, 7, 10**10])
def test_constant_variance_leaves_the_moments_of_a_chi_square(J):
    frozen = Heston(1, 3, 1e-12, v0=3)
    assert theory.lq_error(frozen, 2, eps=0.1, J=J, T=1) == pytest.approx(3 * math.sqrt(2 / J))
    assert theory.lq_error(frozen, 4, eps=0.1, J=J, T=1) == pytest.approx(3 * (12 * (J + 4) / J**3) ** 0.25)


def test_tiny_window_has_the_error_of_a_brownian_average():
    error = theory.lq_error(PAPER, 2, eps=1e-10, J=10**20, T=1)
    assert error == pytest.approx(math.sqrt(4 * theory.moment(PAPER, 1, 1) * 1e-10 / 3), rel=1e-8)


@pytest.mark.parametrize("eps", [0.1, 30])
def test_mean_of_y_is_the_average_of_v_plus_the_drift(eps):
    average = 4 - 2 * -math.expm1(-1.7 * eps) / (1.7 * eps)
    mean = theory.realized_moment(replace(PAPER, rho=-0.6), 1, eps=eps, J=3, T=eps)
    assert mean == pytest.approx(average + 0.05**2 * eps / 3, rel=1e-12)


def test_covariance_without_leverage_is_that_of_the_integrated_variance():
    x, model = 1.7 * 0.1, replace(PAPER, mu=0)
    expected = 2 * (math.cosh(x) - 1) / x**2 * theory.autocovariance(model, 0.6)
    assert theory.realized_covariance(model, 0.6, eps=0.1, J=10) == pytest.approx(expected)


def test_error_of_the_sample_mean_is_the_double_sum_of_covariances():
    covariances = [theory.realized_covariance(PAPER, 0.3 * lag, eps=0.1, J=5) for lag in range(6)]
    variance = sum(covariances[abs(i - j)] for i in range(6) for j in range(6)) / 36
    error = theory.sample_mean_error(PAPER, Sampling(0.1, 5, 6, 0.3))
    assert error == pytest.approx(math.hypot(math.sqrt(variance), 0.05**2 * 0.1 / 5), rel=1e-10)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [({"q": 3}, "even"), ({"q": 40}, "at most"), ({"T": 0.05}, "longer than T"), ({"J": 0}, "J")],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(HestonError, match=cause):
        theory.lq_error(PAPER, **{"q": 2, "eps": 0.1, "J": 10, "T": 1} | arguments)
