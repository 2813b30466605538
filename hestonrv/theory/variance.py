"""The law and the moments of the variance V.

With alpha = 2 kappa theta / gamma^2, nu = exp(-kappa t) and s = gamma^2 (1 - nu) / (2 kappa), and given
V(0) = v, the variable 2 V(t) / s is non-central chi-square with 2 alpha degrees of freedom and
non-centrality 2 v nu / s. Hence

    E[V(t)^q | V(0) = v] = sum over k of C(q, k) (alpha + k)...(alpha + q - 1) s^(q - k) (v nu)^k,

and as t grows V(t) tends to the gamma law of shape alpha and scale gamma^2 / (2 kappa).

Jumps and noise leave V alone. With a second factor, V is the sum of two independent processes of this kind.
"""

import itertools
import math
from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from hestonrv._arrays import Floats
from hestonrv._validation import count, positive
from hestonrv.errors import HestonError
from hestonrv.model import Heston
from hestonrv.theory.exceptions import NoExactValueError


def transition_density(model: Heston, v: ArrayLike, t: float, start: float) -> Floats:
    """The density of V(t) at `v`, given V(0) = `start`.

    Parameters
    ----------
    model : of one factor.
    v : one value or an array.
    t, start : a positive time, and V at time 0.

    Returns
    -------
    The non-central chi-square density at each `v`.
    """
    from scipy.stats import ncx2  # slow to import, and seldom needed

    _refuse_second_factor(model, "a transition density")
    decay, spread = _decay_and_spread(model, positive("t", t))
    centrality = 2 * _not_negative("start", start) * decay / spread
    return ncx2.pdf(v, 2 * model.feller_ratio, centrality, scale=spread / 2)


def stationary_density(model: Heston, v: ArrayLike) -> Floats:
    """The density at `v` of the gamma law to which V tends.

    Parameters
    ----------
    model : of one factor.
    v : one value or an array.

    Returns
    -------
    The density at each `v`.
    """
    from scipy.stats import gamma

    _refuse_second_factor(model, "a gamma law")
    return gamma.pdf(v, model.feller_ratio, scale=model.theta / model.feller_ratio)


def conditional_moment(model: Heston, q: int, t: float, start: ArrayLike) -> Floats:
    """E[V(t)^q | V(0) = start].

    Parameters
    ----------
    model : of one factor.
    q, t : a whole order, and a time.
    start : one value or an array.

    Returns
    -------
    The moment for each `start`.
    """
    _refuse_second_factor(model, "moments given its own start")
    return cast(Floats, polynomial.polyval(_not_negative("start", start), _moment_polynomial(model, q, t)))


def stationary_moment(model: Heston, q: int) -> float:
    """E[V^q] under the stationary law.

    Parameters
    ----------
    model : with one factor or two.
    q : a whole order.
    """
    if model.second:
        return moment(model, count("q", q, least=0), math.inf)
    return _moment_polynomial(model, q, math.inf)[0]


def moment(model: Heston, q: int, t: float) -> float:
    """E[V(t)^q], from the model's own v0.

    Parameters
    ----------
    model : with one factor or two.
    q, t : a whole order, and a time, which may be infinite.
    """
    return mixed_moment(model, [t], [q])


def mixed_moment(model: Heston, times: Sequence[float], powers: Sequence[int]) -> float:
    """E[V(t1)^q1 ... V(tk)^qk], from the model's own v0 (the paper's Theorem 2).

    Conditioning on the time before turns a polynomial in V into another, so we go from the last time back.

    Parameters
    ----------
    model : with one factor or two.
    times, powers : as many of each, in any order. Powers are whole.
    """
    if len(times) != len(powers):
        raise HestonError(f"{len(times)} times need as many powers, not {len(powers)}")
    if model.second:
        return _mixed_moment_of_sum(model, times, [count("a power", power, least=0) for power in powers])
    factors = sorted(zip(_not_negative("times", times).tolist(), powers, strict=True))
    earlier = [0.0, *(t for t, _ in factors)]
    expectation = np.ones(1)
    for (t, power), before in reversed(list(zip(factors, earlier, strict=False))):
        product = np.concatenate([np.zeros(count("a power", power, least=0)), expectation])
        expectation = np.zeros_like(product)
        for q in np.flatnonzero(product).tolist():
            expectation[: q + 1] += product[q] * np.array(_moment_polynomial(model, q, t - before))
    if model.v0 == "stationary":
        return float(sum(weight * stationary_moment(model, q) for q, weight in enumerate(expectation)))
    return float(polynomial.polyval(model.v0, expectation))


def autocovariance(model: Heston, u: ArrayLike) -> Floats:
    """The stationary K(u) = theta gamma^2 / (2 kappa) exp(-kappa |u|), summed over the factors.

    Parameters
    ----------
    model : with one factor or two.
    u : one lag or an array.

    Returns
    -------
    Cov(V(t), V(t + u)) at each lag.
    """
    parts = (each.theta**2 / each.feller_ratio * np.exp(-each.kappa * np.abs(u)) for each in model.factors)
    return cast(Floats, sum(parts))


def moments_to_parameters(
    mean: ArrayLike, k0: ArrayLike, ku: ArrayLike, u: ArrayLike
) -> tuple[Floats, Floats, Floats]:
    """The paper's map from (mean, K(0), K(u)) to (kappa, theta, gamma), element by element.

    theta = mean, kappa = -log(K(u) / K(0)) / u and gamma^2 = 2 K(0) kappa / theta. No model has these
    moments unless mean > 0 and 0 < K(u) < K(0): a parameter that does not exist is NaN.

    Parameters
    ----------
    mean, k0, ku : the mean, the variance and the autocovariance at the lag `u`.

    Returns
    -------
    kappa, theta and gamma.
    """
    mean, k0, ku, u = (np.asarray(value, dtype=np.float64) for value in (mean, k0, ku, u))
    theta = np.where(mean > 0, mean, np.nan)[()]
    kappa = np.log(k0 / np.where((ku > 0) & (ku < k0) & (u > 0), ku, np.nan)) / u
    return kappa, theta, np.sqrt(2 * k0 * kappa / theta)


def moment_coefficients(q: int, alpha: Any, spread: Any, decay: Any) -> list[Any]:
    """The coefficients in v of E[V(t)^q | V(0) = v], in the arithmetic of the arguments."""
    return [
        math.comb(q, k) * math.prod((alpha + j) * spread for j in range(k, q)) * (decay**k if k else 1)
        for k in range(q + 1)
    ]


def _mixed_moment_of_sum(model: Heston, times: Sequence[float], powers: Sequence[int]) -> float:
    first, second = model.factors
    return sum(
        math.prod(map(math.comb, powers, own))
        * mixed_moment(first, times, own)
        * mixed_moment(second, times, [power - k for power, k in zip(powers, own, strict=True)])
        for own in itertools.product(*(range(power + 1) for power in powers))
    )


def _refuse_second_factor(model: Heston, what: str) -> None:
    if model.second:
        raise NoExactValueError(
            f"the sum of two factors does not have {what}: ask of each of `model.factors`"
        )


def _moment_polynomial(model: Heston, q: int, t: float) -> list[float]:
    decay, spread = _decay_and_spread(model, float(_not_negative("t", t)))
    coefficients = moment_coefficients(count("q", q, least=0), model.feller_ratio, spread, decay)
    return [float(coefficient) for coefficient in coefficients]


def _decay_and_spread(model: Heston, t: float) -> tuple[float, float]:
    return math.exp(-model.kappa * t), -math.expm1(-model.kappa * t) * model.theta / model.feller_ratio


def _not_negative(name: str, value: ArrayLike) -> Floats:
    array = np.asarray(value, dtype=np.float64)
    if not np.all(array >= 0):
        raise HestonError(f"{name} must be 0 or more, not {value!r}")
    return array
