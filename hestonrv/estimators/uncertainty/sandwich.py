"""Standard errors and intervals at the maximum of a likelihood, which hold if the model is wrong.

The covariance is H^-1 S H^-1, for the Hessian H and the long-run variance S of the windows' scores. Under a
wrong model scores correlate over time, so S is read from their slowest cosine waves, with a Student law. A
slow factor that the model lacks leaves few to use, and S noisy, so the model's own H^-1 is a floor.

References
----------
White (1982), Maximum likelihood estimation of misspecified models, Econometrica 50.
Lazarus, Lewis, Stock and Watson (2018), HAR inference: recommendations for practice, Journal of Business and
Economic Statistics 36.
"""

from typing import NamedTuple

import numpy as np
from scipy.fft import dct
from scipy.special import ndtri, stdtrit

from hestonrv._arrays import Floats
from hestonrv.estimators.uncertainty.intervals import UPPER_LEVEL
from hestonrv.estimators.uncertainty.jackknife import WAVES

_FLATTEST = (
    0.1  # the least curvature granted, so that a parameter which the data leave open has a finite error
)


class Errors(NamedTuple):
    """Of each coordinate: its standard error, and the half-width of its 95% interval."""

    se: Floats
    half_width: Floats


def sandwich(curvature: Floats, scores: Floats) -> Errors:
    """From minus the Hessian, and the scores (coordinates, windows)."""
    sizes, axes = np.linalg.eigh(curvature)
    covariance = axes / np.maximum(np.abs(sizes), _FLATTEST) @ axes.T
    windows = scores.shape[1]
    waves = covariance @ dct(scores, norm="ortho")[:, 1 : 1 + WAVES]
    floor = np.sqrt(covariance.diagonal())
    se = np.maximum(np.sqrt(windows * (waves**2).mean(axis=1)), floor)
    return Errors(se, ndtri(UPPER_LEVEL) * floor + stdtrit(waves.shape[1], UPPER_LEVEL) * (se - floor))
