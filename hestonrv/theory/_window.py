"""Joint moments of Y and V at the end of a window, in decimal arithmetic.

(R, V) is a polynomial process. Its generator,

    L x^a v^b = a (mu + b rho gamma) x^(a-1) v^b + a (a-1)/2 x^(a-2) v^(b+1)
                + b (kappa theta + (b-1) gamma^2/2) x^a v^(b-1) - b kappa x^a v^b,

keeps a + 2b from growing, so exp(L dt) is a small matrix that holds every moment of one return. That makes
the step of (S, V), S the running sum of squared returns, a linear map on polynomials of degree q, and a
window its J-th power. The caller sets the decimal precision. Row i of a matrix is the image of monomial i.

The rest fits the same frame. Each factor has its own v and its own terms. Jumps add the term
rate (E (x + jump)^a - x^a). The integral of V is one more variable of a return, which S can subtract. Noise
adds the last price's error u to the state, since the next return is x + u' - u.
"""

import itertools
import math
from collections import defaultdict
from decimal import Decimal
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from hestonrv.model import Heston, Jumps
from hestonrv.theory.exceptions import NoExactValueError
from hestonrv.theory.variance import moment_coefficients

Matrix: TypeAlias = NDArray[np.object_]
# Exponents: of (x, integral, v...) in a return, of (u, S, v...) in the state, of (Y, v...) for the caller.
Monomial: TypeAlias = tuple[int, ...]
Polynomial: TypeAlias = list[tuple[Monomial, Decimal]]  # in the factors at the start

_MOST_MONOMIALS = 170  # the work grows as their cube; with so many, one value takes seconds


def window_expectation(
    model: Heston, eps: float, J: int, end: float, weights: dict[Monomial, int], centred: bool = False
) -> Decimal:
    """E[sum of weights[i, j...] Y^i V^j...] for the window that ends at `end` (infinity: the stationary law).

    There is a j for each factor. If `centred`, Y stands for itself less the window's mean of V.
    """
    if model.noise and model.noise.tick:
        raise NoExactValueError("no exact moments of Y are known for rounded prices")
    degree, factors = max(map(sum, weights)), model.factors
    noise = Decimal(model.noise.sd if model.noise else 0)
    basis = [each for each in _monomials(degree, len(factors)) if noise or not each[0]]
    monomials = [each for each in _monomials(degree, len(factors)) if centred or not each[1]]
    if max(len(basis), len(monomials)) > _MOST_MONOMIALS:
        raise NoExactValueError(f"exact moments of order {degree} take too long for this model and target")
    step = _step(_one_return(model, Decimal(eps) / J, monomials), basis, noise)
    target = [0 if n else weights.get((i, *b), 0) / Decimal(eps) ** i for n, i, *b in basis]
    start = max(Decimal(end) - Decimal(eps), Decimal(0))
    total = Decimal(0)
    for (n, i, *b), weight in zip(basis, _times_power(np.array(target, dtype=object), step, J), strict=True):
        if not i:  # S starts at zero
            of_factors = (_variance_moment(factor, j, start) for factor, j in zip(factors, b, strict=True))
            total += weight * _normal_moment(n, Decimal(0), noise) * math.prod(of_factors)
    return total


def _monomials(degree: int, factors: int) -> list[Monomial]:
    """Those of at most this degree, where the first variable counts half."""
    rest = [each for each in itertools.product(range(degree + 1), repeat=1 + factors) if sum(each) <= degree]
    return [(a, *each) for each in rest for a in range(2 * (degree - sum(each)) + 1)]


def _step(moments: dict[Monomial, Polynomial], basis: list[Monomial], noise: Decimal) -> Matrix:
    """E[u'^n (S + (x + u' - u)^2 - integral)^i V(dt)^b | u, S, V(0)] for each (n, i, b) of the basis.

    The integral is there only if the `moments` of one return have it.
    """
    column = {monomial: index for index, monomial in enumerate(basis)}
    step = np.zeros((len(basis), len(basis)), dtype=object)
    for row, (n, i, *b) in enumerate(basis):
        for k, c in itertools.product(range(i + 1), repeat=2):  # powers of the square and of the integral
            ways = (-1) ** c * math.comb(i, k) * math.comb(i - k, c)
            for a, weight, j in _noisy_power(2 * k, n, noise) if ways else ():
                for powers, moment in moments.get((a, c, *b), ()):
                    step[row, column[j, i - k - c, *powers]] += ways * weight * moment
    return step


def _noisy_power(power: int, n: int, noise: Decimal) -> list[tuple[int, Decimal, int]]:
    """The mean over u' of u'^n (x + u' - u)^power, as terms (a, weight, j) for weight x^a u^j."""
    if not noise:
        return [(power, Decimal(1), 0)]
    return [
        (a, (-1) ** j * math.comb(power, a) * math.comb(power - a, j) * moment, j)
        for a in range(power + 1)
        for j in range(power - a + 1)
        if (moment := _normal_moment(n + power - a - j, Decimal(0), noise))
    ]


def _one_return(model: Heston, t: Decimal, monomials: list[Monomial]) -> dict[Monomial, Polynomial]:
    """The mean of each monomial after the time t, from a return and an integral of zero.

    These are columns of exp(L t), by a Taylor series over a time so short that its terms do not cancel.
    """
    fastest = max(factor.kappa for factor in model.factors) * max(1, *(each[2] for each in monomials))
    pieces = math.ceil(Decimal(fastest) * t)
    factors = [[*map(Decimal, (f.kappa, f.theta, f.gamma, f.rho, f.mu))] for f in model.factors]
    index = {monomial: row for row, monomial in enumerate(monomials)}
    entries = [
        (row, index[image], weight * t / pieces)
        for monomial, row in index.items()
        for image, weight in _generator(factors, model.jumps, monomial).items()
        if weight
    ]
    rows, columns, weights = map(np.array, zip(*entries, strict=True))
    wanted = {monomial[2:]: row for monomial, row in index.items() if not any(monomial[:2])}
    identity, kept = np.identity(len(monomials), dtype=object), list(wanted.values())
    total = term = identity[:, kept] if pieces == 1 else identity  # a power needs every column
    for order in itertools.count(1):
        previous, term = term, np.zeros_like(term)
        np.add.at(term, rows, (weights / order)[:, None] * previous[columns])
        before, total = total, total + term
        if np.array_equal(before, total):
            break
    means = total if pieces == 1 else _times_power(identity[kept], total.T, pieces).T
    return {
        monomial: [(powers, weight) for powers, weight in zip(wanted, row, strict=True) if weight]
        for monomial, row in zip(monomials, means, strict=True)
    }


def _generator(
    factors: list[list[Decimal]], jumps: Jumps | None, monomial: Monomial
) -> dict[Monomial, Decimal]:
    a, c, *powers = monomial
    image: dict[Monomial, Decimal] = defaultdict(Decimal)
    for index, ((kappa, theta, gamma, rho, mu), b) in enumerate(zip(factors, powers, strict=True)):
        higher, lower = ((*powers[:index], b + change, *powers[index + 1 :]) for change in (1, -1))
        image[a - 1, c, *powers] += a * (mu + b * rho * gamma)
        image[a - 2, c, *higher] += math.comb(a, 2)
        image[a, c - 1, *higher] += c
        image[a, c, *lower] += b * kappa * theta + math.comb(b, 2) * gamma**2
        image[a, c, *powers] -= b * kappa
    if jumps:
        rate, mean, sd = map(Decimal, (jumps.rate, jumps.mean, jumps.sd))
        for k in range(1, a + 1):
            image[a - k, c, *powers] += rate * math.comb(a, k) * _normal_moment(k, mean, sd)
    return image


def _times_power(left: Matrix, matrix: Matrix, exponent: int) -> Matrix:
    """left @ matrix^exponent, by repeated squaring. Most entries are zero, so rows keep the others only."""
    product, power = _sparse(np.atleast_2d(left)), _sparse(matrix)
    while exponent:
        if exponent & 1:
            product = _times(product, power)
        exponent >>= 1
        if exponent:
            power = _times(power, power)
    dense = [[row.get(column, 0) for column in range(len(matrix))] for row in product]
    return np.array(dense, dtype=object).reshape(left.shape)


def _sparse(matrix: Matrix) -> list[dict[int, Decimal]]:
    return [{column: entry for column, entry in enumerate(row) if entry} for row in matrix.tolist()]


def _times(left: list[dict[int, Decimal]], right: list[dict[int, Decimal]]) -> list[dict[int, Decimal]]:
    product: list[dict[int, Decimal]] = [defaultdict(Decimal) for _ in left]
    for sums, row in zip(product, left, strict=True):
        for middle, weight in row.items():
            for column, entry in right[middle].items():
                sums[column] += weight * entry
    return product


def _normal_moment(q: int, mean: Decimal, sd: Decimal) -> Decimal:
    before, moment = Decimal(0), Decimal(1)
    for k in range(q):
        before, moment = moment, mean * moment + k * sd**2 * before
    return moment


def _variance_moment(model: Heston, q: int, t: Decimal) -> Decimal:
    kappa, theta, gamma = map(Decimal, (model.kappa, model.theta, model.gamma))
    decay, v0 = (Decimal(0), 0.0) if model.v0 == "stationary" else ((-kappa * t).exp(), model.v0)
    scale = gamma**2 / (2 * kappa)
    return Decimal(sum(moment_coefficients(q, theta / scale, scale * (1 - decay), decay * Decimal(v0))))
