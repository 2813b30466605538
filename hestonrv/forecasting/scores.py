"""How forecasts are scored and compared.

References
----------
Patton (2011), Volatility forecast comparison using imperfect volatility proxies, Journal of Econometrics 160.
Diebold and Mariano (1995), Comparing predictive accuracy, Journal of Business and Economic Statistics 13.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.fft import dct
from scipy.special import stdtr

from hestonrv._arrays import Floats
from hestonrv.forecasting.history import positive

_SHORTEST_WAVE = 3  # horizons in half a period: errors that overlap have little power at shorter ones


class Comparison(NamedTuple):
    """One mean loss over another, with the Diebold-Mariano statistic (negative: ours is less) and p-value."""

    ratio: float
    statistic: float
    p_value: float


def qlike(outcomes: Floats, forecasts: Floats) -> Floats:
    """Y / F - log(Y / F) - 1. Its mean is least at the true expectation, however noisy Y is."""
    # Only the term that is the same for every forecast needs an outcome above zero.
    return outcomes / forecasts + np.log(forecasts / positive(outcomes, float(np.mean(outcomes)))) - 1


def compare(ours: Floats, theirs: Floats, horizon: int) -> Comparison:
    """Of two series of losses. The test is two-sided, and allows for autocorrelation and changing variance.

    The long-run variance is read from the slowest cosine waves, which makes the statistic Student's
    (Lazarus, Lewis, Stock and Watson 2018, with their number of waves unless the horizon needs fewer).
    """
    differences, count = ours - theirs, len(ours)
    waves = max(int(min(0.4 * count ** (2 / 3), count / (_SHORTEST_WAVE * horizon))), 1)
    spread = math.sqrt(np.mean(dct(differences, norm="ortho")[1 : 1 + waves] ** 2) / count)
    statistic = float(differences.mean() / spread) if spread else 0.0
    return Comparison(float(ours.mean() / theirs.mean()), statistic, float(2 * stdtr(waves, -abs(statistic))))
