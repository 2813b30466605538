"""Exact moments of the plain realized variance Y, and its distance from V, for any model, J and eps.

`T` is the time at which the window ends, and V starts from the model's v0. `T = math.inf` gives the
stationary value. Jumps, noise and a second factor are all allowed for; rounded prices raise
`NoExactValueError`.
"""

import bisect
import functools
import itertools
import math
from contextlib import AbstractContextManager
from decimal import Context, Decimal, localcontext
from typing import Literal, TypeAlias, get_args

from hestonrv._validation import TIME_TOLERANCE, check_choice, count, finite, positive
from hestonrv.errors import HestonError
from hestonrv.model import Heston, Jumps, Noise, Sampling
from hestonrv.theory._window import Monomial, window_expectation
from hestonrv.theory.exceptions import NoExactValueError
from hestonrv.theory.variance import autocovariance, moments_to_parameters

Target: TypeAlias = Literal["spot", "integrated"]

# The work grows as q^6; at 12 one value takes seconds.
HIGHEST_ORDER = 12


def lq_error(model: Heston, q: int, *, eps: float, J: int, T: float, target: Target = "spot") -> float:
    """The distance ||Y(T) - V||_q.

    Parameters
    ----------
    model : with any of its components.
    q : even. Up to 12 for one factor against the spot, jumps or not; at least up to 4 otherwise.
    eps, J, T : the window's length, its count of returns, and its end.
    target : "spot" for V(T), or "integrated" for the mean of V over the window.

    Returns
    -------
    (E |Y - V|^q)^(1/q).
    """
    q = _order(q)
    if q % 2:
        raise NoExactValueError(f"q must be even, since |Y - V|^{q} is no polynomial and has no exact mean")
    power = _error_power(model, q, eps, J, T, target)
    with _precision(q, J):
        return float((power.ln() / q).exp())


def best_J(model: Heston, *, eps: float, T: float = math.inf, target: Target = "spot") -> int:
    """The count of returns at which Y has the least L2 error, where prices are noisy.

    More returns average out more of their own randomness, and add 2 sd^2 / eps of bias each.

    Parameters
    ----------
    model, eps, T, target : as in `lq_error`.

    Returns
    -------
    The exact minimum. For small noise it is near (eps^2 E V^2 / (4 sd^4))^(1/3).

    References
    ----------
    Bandi and Russell (2008), Microstructure noise, realized variance, and optimal sampling, Review of
    Economic Studies 75.
    """
    if not model.noise:
        raise NoExactValueError("without noise there is no best J: more returns are always better")

    def rises(J: int) -> bool:
        return _error_power(model, 2, eps, J + 1, T, target) >= _error_power(model, 2, eps, J, T, target)

    above = next(2**power for power in itertools.count() if rises(2**power))
    return bisect.bisect_left(range(above), True, lo=above // 2 + 1, key=rises)


def realized_moment(model: Heston, q: int, *, eps: float, J: int, T: float) -> float:
    """E[Y(T)^q].

    Parameters
    ----------
    model, eps, J, T : as in `lq_error`.
    q : a whole order, odd or even.
    """
    return float(_expectation(model, eps, J, T, {(_order(q), *[0] * len(model.factors)): 1}))


def realized_covariance(model: Heston, u: float, *, eps: float, J: int) -> float:
    """The stationary Cov(Y(t), Y(t + u)), for u = 0 or for windows that do not overlap (u >= eps).

    Parameters
    ----------
    model, eps, J : as in `lq_error`.
    u : the time between the windows' ends.
    """
    if finite("u", u) == 0:
        mean, square = (realized_moment(model, q, eps=eps, J=J, T=math.inf) for q in (1, 2))
        return square - mean**2
    return sum(_covariance_by_factor(model, u, eps, J)) + _shared_price(model, u, eps, J)


def moment_estimator_limit(model: Heston, u: float, *, eps: float, J: int) -> dict[str, float]:
    """What the paper's estimator on Y tends to as N grows, at the lag u >= eps.

    Parameters
    ----------
    model, u, eps, J : as in `realized_covariance`.

    Returns
    -------
    kappa, theta, gamma, mean, K0 and Ku by name. Less the true values, these are the estimator's bias.
    """
    mean = realized_moment(model, 1, eps=eps, J=J, T=math.inf)
    k0, ku = (realized_covariance(model, lag, eps=eps, J=J) for lag in (0, positive("u", u)))
    kappa, theta, gamma = map(float, moments_to_parameters(mean, k0, ku, u))
    return {"kappa": kappa, "theta": theta, "gamma": gamma, "mean": mean, "K0": k0, "Ku": ku}


def sample_mean_error(model: Heston, sampling: Sampling, *, realized: bool = True) -> float:
    """The root mean square error, as an estimate of the mean of V, of that of N stationary observations.

    They are those of Y, on windows that do not overlap, or if not `realized` those of V.

    Parameters
    ----------
    model : with any of its components.
    sampling : its N windows.
    realized : whether Y is averaged, or V itself.
    """
    eps, J, N, delta = sampling.eps, sampling.J, sampling.N, sampling.delta
    if not realized:
        bias, variance, pairs = 0.0, float(autocovariance(model, 0)), 0.0
        neighbours = [float(autocovariance(factor, delta)) for factor in model.factors]
    elif sampling.measure != Sampling.measure:
        raise NoExactValueError(f"no exact moments are known for the measure {sampling.measure}")
    else:
        bias, variance = _bias(model, eps, J), realized_covariance(model, 0, eps=eps, J=J)
        neighbours = _covariance_by_factor(model, delta, eps, J)
        pairs = (N - 1) * _shared_price(model, delta, eps, J)
    for factor, covariance in zip(model.factors, neighbours, strict=True):
        # The sum of (N - k) decay^(k - 1) cancels where N kappa delta is small.
        with localcontext(Context(prec=60)):
            decay = Decimal(-factor.kappa * delta).exp()
            pairs += float((N * (1 - decay) - 1 + decay**N) / (1 - decay) ** 2) * covariance
    return math.sqrt(bias**2 + (N * variance + 2 * pairs) / N**2)


def _covariance_by_factor(model: Heston, u: float, eps: float, J: int) -> list[float]:
    """Given the past, the later window's mean is linear in the factors at the end of the earlier one."""
    mean = realized_moment(model, 1, eps=eps, J=J, T=math.inf)
    if u < eps * (1 - TIME_TOLERANCE):
        raise NoExactValueError(f"the lag u must be 0 or at least eps = {eps:g}, not {u:g}")
    parts = []
    for index, factor in enumerate(model.factors):
        product = (1, *(int(other == index) for other in range(len(model.factors))))
        with_v = float(_expectation(model, eps, J, math.inf, {product: 1})) - mean * factor.theta
        x = factor.kappa * eps
        parts.append(with_v * math.exp(-factor.kappa * (u - eps)) * -math.expm1(-x) / x)
    return parts


def _shared_price(model: Heston, u: float, eps: float, J: int) -> float:
    """The covariance that windows get from the noise in the price at which they meet."""
    if not model.noise or u > eps * (1 + TIME_TOLERANCE):
        return 0.0
    sd = model.noise.sd
    return (2 * sd**4 - 4 * (sd * _drift(model) * eps / J) ** 2) / eps**2


def _bias(model: Heston, eps: float, J: int) -> float:
    """The stationary E Y - E V."""
    jumps, noise = model.jumps or Jumps(0, 0, 0), model.noise or Noise()
    return (
        _drift(model) ** 2 * eps / J + jumps.rate * (jumps.mean**2 + jumps.sd**2) + 2 * J * noise.sd**2 / eps
    )


def _drift(model: Heston) -> float:
    return model.mu + model.jumps.rate * model.jumps.mean if model.jumps else model.mu


def _error_power(model: Heston, q: int, eps: float, J: int, T: float, target: Target) -> Decimal:
    """E (Y - V)^q."""
    check_choice("target", target, get_args(Target))
    factors = len(model.factors)
    if target == "integrated":
        return _expectation(model, eps, J, T, {(q, *[0] * factors): 1}, centred=True)
    multinomial = {
        powers: (-1) ** powers[0] * math.factorial(q) // math.prod(map(math.factorial, powers))
        for powers in itertools.product(range(q + 1), repeat=1 + factors)
        if sum(powers) == q
    }
    return _expectation(model, eps, J, T, multinomial)


def _expectation(
    model: Heston, eps: float, J: int, T: float, weights: dict[Monomial, int], centred: bool = False
) -> Decimal:
    eps, J = positive("eps", eps), count("J", J)
    if not eps * (1 - TIME_TOLERANCE) <= T:
        raise HestonError(f"eps = {eps:g} is longer than T = {T:g}: the window would start before time 0")
    return _remembered(model, eps, J, float(T), tuple(weights.items()), centred)


@functools.lru_cache(maxsize=1024)  # a study asks for the same few stationary moments for every lag
def _remembered(
    model: Heston, eps: float, J: int, T: float, weights: tuple[tuple[Monomial, int], ...], centred: bool
) -> Decimal:
    with _precision(max(sum(powers) for powers, _ in weights), J):
        return window_expectation(model, eps, J, T, dict(weights), centred)


def _precision(degree: int, J: int) -> AbstractContextManager[Context]:
    # |Y - V| / V is at least about J^(-1/2), so (Y - V)^q cancels (q/2) log J digits; the J-th power
    # loses log J more. In doubles nothing would be left at J = 1e8.
    return localcontext(Context(prec=25 + math.ceil((degree / 2 + 1) * math.log10(J))))


def _order(q: int) -> int:
    q = count("q", q)
    if q > HIGHEST_ORDER:
        raise HestonError(f"q must be at most {HIGHEST_ORDER}, not {q}")
    return q
