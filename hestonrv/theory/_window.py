"""Joint moments of Y and V at the end of a window, in decimal arithmetic.

(R, V) is a polynomial process. Its generator,

    L x^a v^b = a (mu + b rho gamma) x^(a-1) v^b + a (a-1)/2 x^(a-2) v^(b+1)
                + b (kappa theta + (b-1) gamma^2/2) x^a v^(b-1) - b kappa x^a v^b,

keeps a + 2b from growing, so exp(L dt) is a small matrix that holds every moment of one return. That makes
the step of (S, V), S the running sum of squared returns, a linear map on polynomials of degree q, and a
window its J-th power. The caller sets the decimal precision. Row i of a matrix is the image of monomial i.
"""

import itertools
import math
from decimal import Decimal
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from hestonrv.model import Heston
from hestonrv.theory.variance import moment_coefficients

Matrix: TypeAlias = NDArray[np.object_]
Monomial: TypeAlias = tuple[int, int]


def window_expectation(
    model: Heston, eps: float, J: int, end: float, weights: dict[Monomial, int]
) -> Decimal:
    """E[sum of weights[i, j] Y^i V^j] for the window that ends at `end` (infinity: the stationary law)."""
    degree = max(i + j for i, j in weights)
    basis = [(i, j) for i in range(degree + 1) for j in range(degree + 1 - i)]
    target = np.array([weights.get((i, j), 0) / Decimal(eps) ** i for i, j in basis])
    at_start = _times_power(target, _step(model, Decimal(eps) / J, basis), J)
    # S starts at zero, which leaves the first monomials of the basis: 1, v, v^2, ...
    start = max(Decimal(end) - Decimal(eps), Decimal(0))
    return sum((at_start[j] * _variance_moment(model, j, start) for j in range(degree + 1)), Decimal(0))


def _step(model: Heston, dt: Decimal, basis: list[Monomial]) -> Matrix:
    """E[(S + x^2)^i V(dt)^j | S, V(0)] for each (i, j) of the basis, x being one return."""
    degree = max(j for _, j in basis)
    monomials = [(a, b) for b in range(degree + 1) for a in range(2 * (degree - b) + 1)]
    one_return = _exponential(model, dt, monomials)
    step = np.zeros((len(basis), len(basis)), dtype=object)
    for row, (i, j) in enumerate(basis):
        for k in range(i + 1):
            moments = one_return[monomials.index((2 * k, j))]
            for b in range(k + j + 1):
                step[row, basis.index((i - k, b))] = math.comb(i, k) * moments[monomials.index((0, b))]
    return step


def _exponential(model: Heston, t: Decimal, monomials: list[Monomial]) -> Matrix:
    """exp(L t), by a Taylor series over a time so short that its terms do not cancel."""
    pieces = math.ceil(Decimal(model.kappa) * t * max(1, *(b for _, b in monomials)))
    generator = [
        (row, monomials.index(image), weight * t / pieces)
        for row, monomial in enumerate(monomials)
        for image, weight in _generator(model, *monomial).items()
        if weight
    ]
    total = term = np.identity(len(monomials), dtype=object)
    for order in itertools.count(1):
        previous, term = term, np.zeros_like(term)
        for row, column, weight in generator:
            term[row] += weight / order * previous[column]
        before, total = total, total + term
        if np.array_equal(before, total):
            break
    return _times_power(total, total, pieces - 1)


def _generator(model: Heston, a: int, b: int) -> dict[Monomial, Decimal]:
    kappa, theta, gamma, rho, mu = map(Decimal, (model.kappa, model.theta, model.gamma, model.rho, model.mu))
    return {
        (a - 1, b): a * (mu + b * rho * gamma),
        (a - 2, b + 1): Decimal(math.comb(a, 2)),
        (a, b - 1): b * kappa * theta + math.comb(b, 2) * gamma**2,
        (a, b): -b * kappa,
    }


def _times_power(left: Matrix, matrix: Matrix, exponent: int) -> Matrix:
    """left @ matrix^exponent, by repeated squaring."""
    while exponent:
        if exponent & 1:
            left = left @ matrix
        exponent >>= 1
        if exponent:
            matrix = matrix @ matrix
    return left


def _variance_moment(model: Heston, q: int, t: Decimal) -> Decimal:
    kappa, theta, gamma = map(Decimal, (model.kappa, model.theta, model.gamma))
    decay, v0 = (Decimal(0), 0.0) if model.v0 == "stationary" else ((-kappa * t).exp(), model.v0)
    scale = gamma**2 / (2 * kappa)
    return Decimal(sum(moment_coefficients(q, theta / scale, scale * (1 - decay), decay * Decimal(v0))))
