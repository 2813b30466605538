"""Exact moments of the realized variance Y, and its distance from V, for any model, J and eps.

`T` is the time at which the window ends, and V starts from the model's v0. `T = math.inf` gives the
stationary value.
"""

import math
from contextlib import AbstractContextManager
from decimal import Context, Decimal, localcontext

from hestonrv._validation import TIME_TOLERANCE, count, finite, positive
from hestonrv.errors import HestonError
from hestonrv.model import Heston, Sampling
from hestonrv.theory._window import Monomial, window_expectation
from hestonrv.theory.variance import autocovariance, moments_to_parameters

# The work grows as q^6; at 12 one value takes seconds.
HIGHEST_ORDER = 12


def lq_error(model: Heston, q: int, *, eps: float, J: int, T: float) -> float:
    """||Y(T) - V(T)||_q, for even q."""
    q = _order(q)
    if q % 2:
        raise HestonError(f"q must be even, since |Y - V|^{q} is no polynomial and has no exact mean")
    binomial = {(i, q - i): (-1) ** i * math.comb(q, i) for i in range(q + 1)}
    return _expectation(model, eps, J, T, binomial, root=q)


def realized_moment(model: Heston, q: int, *, eps: float, J: int, T: float) -> float:
    """E[Y(T)^q]."""
    return _expectation(model, eps, J, T, {(_order(q), 0): 1})


def realized_covariance(model: Heston, u: float, *, eps: float, J: int) -> float:
    """The stationary Cov(Y(t), Y(t + u)), for u = 0 or for windows that do not overlap (u >= eps).

    Given the past, the later window's mean is linear in V at the end of the earlier one.
    """
    mean = realized_moment(model, 1, eps=eps, J=J, T=math.inf)
    if finite("u", u) == 0:
        return realized_moment(model, 2, eps=eps, J=J, T=math.inf) - mean**2
    if u < eps * (1 - TIME_TOLERANCE):
        raise HestonError(f"the lag u must be 0 or at least eps = {eps:g}, not {u:g}")
    with_v = _expectation(model, eps, J, math.inf, {(1, 1): 1}) - mean * model.theta
    x = model.kappa * eps
    return with_v * math.exp(-model.kappa * (u - eps)) * -math.expm1(-x) / x


def moment_estimator_limit(model: Heston, u: float, *, eps: float, J: int) -> dict[str, float]:
    """What the paper's estimator on Y tends to as N grows, at the lag u >= eps.

    The keys are kappa, theta, gamma, mean, K0 and Ku. Less the true values, these are the estimator's bias.
    """
    mean = realized_moment(model, 1, eps=eps, J=J, T=math.inf)
    k0, ku = (realized_covariance(model, lag, eps=eps, J=J) for lag in (0, positive("u", u)))
    kappa, theta, gamma = map(float, moments_to_parameters(mean, k0, ku, u))
    return {"kappa": kappa, "theta": theta, "gamma": gamma, "mean": mean, "K0": k0, "Ku": ku}


def sample_mean_error(model: Heston, sampling: Sampling, *, realized: bool = True) -> float:
    """The root mean square error, as an estimate of theta, of the mean of N stationary observations.

    They are those of Y, on windows that do not overlap, or if not `realized` those of V.
    """
    eps, J, N, delta = sampling.eps, sampling.J, sampling.N, sampling.delta
    if realized:
        variance, neighbours = (realized_covariance(model, u, eps=eps, J=J) for u in (0, delta))
    else:
        variance, neighbours = autocovariance(model, [0, delta])
    with localcontext(
        Context(prec=60)
    ):  # the sum of (N - k) decay^(k - 1) cancels where N kappa delta is small
        decay = Decimal(-model.kappa * delta).exp()
        pairs = float((N * (1 - decay) - 1 + decay**N) / (1 - decay) ** 2)
    bias = model.mu**2 * eps / J if realized else 0.0
    return math.sqrt(bias**2 + (N * variance + 2 * pairs * neighbours) / N**2)


def _expectation(
    model: Heston, eps: float, J: int, T: float, weights: dict[Monomial, int], root: int = 1
) -> float:
    eps, J = positive("eps", eps), count("J", J)
    if not eps * (1 - TIME_TOLERANCE) <= T:
        raise HestonError(f"eps = {eps:g} is longer than T = {T:g}: the window would start before time 0")
    with _precision(max(i + j for i, j in weights), J):
        value = window_expectation(model, eps, J, float(T), weights)
        return float(value if root == 1 else (value.ln() / root).exp())


def _precision(degree: int, J: int) -> AbstractContextManager[Context]:
    # |Y - V| / V is at least about J^(-1/2), so (Y - V)^q cancels (q/2) log J digits; the J-th power
    # loses log J more. In doubles nothing would be left at J = 1e8.
    return localcontext(Context(prec=25 + math.ceil((degree / 2 + 1) * math.log10(J))))


def _order(q: int) -> int:
    q = count("q", q)
    if q > HIGHEST_ORDER:
        raise HestonError(f"q must be at most {HIGHEST_ORDER}, not {q}")
    return q
