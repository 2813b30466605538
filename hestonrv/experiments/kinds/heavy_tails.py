"""Whether a few paths carry a norm ||Y - V||_q, so that its standard error cannot be trusted.

The mean of n powers p = |Y - V|^q is as good as that of n (E p)^2 / E p^2 equal ones: its carriers. The
sample can count them, but it is most misled when it has missed the rare paths, and then counts too many. The
model knows better, since far out Y - V is V (chi^2_J / J - 1), whose two factors have exact moments.
"""

import math

from hestonrv import theory
from hestonrv.measures import MEASURES
from hestonrv.simulation import Case

FEWEST_CARRIERS = 10  # the usual least count for a normal approximation
_AMPLE_CARRIERS = 1000  # with more, a shortfall is the bias of a coarse scheme
_SHORTFALL = 4  # standard errors below the exact value, which chance gives in 1 of 30,000 cells


def paths_a_carrier(case: Case, q: int) -> float:
    """E p^2 / (E p)^2 from the model; NaN where frictions or another measure shape the tail."""
    model, sampling = case
    if model.jumps or model.noise or model.second or not MEASURES[sampling.measure].sum_of_squares:
        return math.nan
    q -= q % 2  # an odd power of |x| has no such moments, and the order below it errs towards silence
    if not q:
        return math.nan
    noise = _central_moments(sampling.J, 2 * q)
    low, high = (theory.moment(model, order, sampling.first_end) * noise[order] for order in (q, 2 * q))
    return high / low / low if low > 0 and high < math.inf else math.nan


def is_carried_by_few(carriers: float, pooled: float, se: float, exact: float) -> bool:
    """By their count, or by the proof: a sample that lacks its rare paths falls short of the exact value."""
    return carriers < FEWEST_CARRIERS or (carriers < _AMPLE_CARRIERS and exact - pooled > _SHORTFALL * se)


def _central_moments(J: int, highest: int) -> list[float]:
    """Of chi^2_J, standardised. A gamma law of shape a has m(n + 1) = n (m(n) / sqrt(a) + m(n - 1))."""
    moments = [1.0, 0.0]
    for n in range(1, highest):
        moments.append(n * (moments[n] / math.sqrt(J / 2) + moments[n - 1]))
    return moments
