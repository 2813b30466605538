"""Where each reading fell in the law that the window before it predicted.

The tails of a reading given each starting cell are tabulated at a few values, and mixed by the filter's law.
Normal quantiles of the mixture are nearly linear in the value, so they are interpolated.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr, ndtri

from hestonrv._arrays import Floats
from hestonrv.filters.grid.noise import normal_score
from hestonrv.filters.grid.recursions import JumpTable, Pairs

_QUANTILES, _EXTREMES = 32, 4  # the values tabulated: evenly by rank, and each of the most extreme
_SMALLEST_TAIL = 1e-30  # the filter has dropped what lies further out

Tails = Callable[
    [Floats], Floats
]  # from values (n, 1, 1) to the chances below and above, (2, n, moves, cells)


def y_residuals(pairs: Pairs, jumps: JumpTable, laws: np.ndarray, squares: Floats) -> Floats | None:
    """`laws` are those of V before each window, and `squares` each window's Y h."""

    def tails(logs: Floats) -> Floats:
        calm = _both_tails(normal_score((logs - pairs.y_location) * pairs.y_precision, pairs.y_shape))
        if not len(jumps.chance):
            return calm
        size = np.sqrt(np.maximum(np.exp(logs) - pairs.integral, 0))
        larger = sum(ndtr((sign * jumps.mean - size) / np.sqrt(jumps.variance)) for sign in (-1, 1))
        return calm + jumps.chance * jumps.inside * (np.array([1 - larger, larger]) - calm)

    return _residuals(tails, pairs.chance, laws, np.log(squares))


def return_residuals(pairs: Pairs, jumps: JumpTable, laws: np.ndarray, returns: Floats) -> Floats | None:
    """As `y_residuals`."""

    def tails(values: Floats) -> Floats:
        error = values - pairs.return_base - pairs.return_slope * pairs.integral
        variance = pairs.return_share * pairs.integral + pairs.return_slope**2 * pairs.integral_variance
        calm = _both_tails(error / np.sqrt(variance))
        if not len(jumps.chance):
            return calm
        return calm + jumps.chance * (
            _both_tails((error - jumps.mean) / np.sqrt(variance + jumps.variance)) - calm
        )

    return _residuals(tails, pairs.chance, laws, returns)


def _residuals(tails: Tails, chances: Floats, laws: np.ndarray, values: Floats) -> Floats | None:
    seen = np.flatnonzero(~np.isnan(values))
    if not seen.size:
        return None
    ranked = np.sort(values[seen])
    even = np.quantile(ranked, np.linspace(0, 1, _QUANTILES))
    nodes = np.unique(np.concatenate([even, ranked[:_EXTREMES], ranked[-_EXTREMES:]]))
    by_cell = np.einsum("tnmi,mi->nti", tails(nodes[:, None, None]), chances)

    place = np.interp(values[seen], nodes, np.arange(len(nodes)))
    lower = place.astype(np.int64)
    scores = np.zeros(len(seen))
    for node in np.unique(lower):
        rows = np.flatnonzero(lower == node)
        around = by_cell[[node, min(node + 1, len(nodes) - 1)]] @ laws[seen[rows]].T
        below, above = np.maximum(around, _SMALLEST_TAIL).transpose(1, 0, 2)
        # Each quantile comes from its smaller tail, so that none is rounded to certainty.
        left, right = np.copysign(ndtri(np.minimum(below, above) / (below + above)), below - above)
        scores[rows] = left + (place[rows] - node) * (right - left)
    residuals = np.full(len(values), np.nan)
    residuals[seen] = scores
    return residuals


def _both_tails(scores: Floats) -> Floats:
    smaller = ndtr(-np.abs(scores))
    return np.where([scores < 0, scores >= 0], smaller, 1 - smaller)
