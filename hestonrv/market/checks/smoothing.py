"""Telling a ready series that is an average over days from one that measures each day alone.

A day's own value is noisy, so its changes reverse the next day. Even without noise they correlate by 1/4 at
most (Working, 1960). The changes of an average over m days run on, or reverse after m days, when a value
leaves it. An exponential average can fall only at its own fixed rate.
"""

import math

import numpy as np

from hestonrv._arrays import Floats
from hestonrv.errors import HestonWarning
from hestonrv.estimators import sample_autocorrelation
from hestonrv.market.exceptions import SeriesKindWarning

_FEWEST_CHANGES = 50
_LONGEST_AVERAGE = 260  # days: a year
_WORKING_BOUND = 0.25
_NO_REVERSAL = -0.1  # the first autocorrelation of changes; that of real daily series is near -0.4
_ECHO = 0.2  # the reversal after m days is 0.5 for a noisy series, and less for a smooth one
_ERRORS = 4.5  # standard errors, as some hundred lags are searched
_CAPPED_FALLS = 1.5  # the 1% quantile of the changes over their lower quartile; 3.4 for a normal law


def moving_average(y: Floats) -> HestonWarning | None:
    """A warning if the values overlap."""
    changes = np.diff(np.log(y))
    present = changes[~np.isnan(changes)]
    if len(present) < _FEWEST_CHANGES or np.ptp(present) < 1e-9:
        return None
    ranks = np.where(np.isnan(changes), np.nan, np.searchsorted(np.sort(present), changes))
    correlation = np.nan_to_num(sample_autocorrelation(ranks, min(_LONGEST_AVERAGE, len(present) // 4)))
    chance = _ERRORS / math.sqrt(len(present))
    echo = 1 + int(np.diff(correlation, 2).argmax())  # the sharpest dip
    steepest, quartile = np.quantile(present, [0.01, 0.25])
    if correlation[0] < _NO_REVERSAL:
        return None
    if correlation[echo] < -max(_ECHO, chance):
        evidence = f"a rolling average over {echo + 1} days: its changes reverse after that many"
    elif correlation[0] > _WORKING_BOUND + chance:
        evidence = f"a moving average: each change has a correlation of {correlation[0]:.2f} with the next"
    elif _CAPPED_FALLS * quartile < steepest < 0:
        evidence = f"an exponential moving average: it hardly ever falls by more than {-steepest:.1%} a day"
    else:
        return None
    return SeriesKindWarning(
        f"The --realized column looks like {evidence}. Its values overlap, so kappa and gamma come out far "
        "too low; theta stands. Give each day's own value, or fit the prices."
    )
