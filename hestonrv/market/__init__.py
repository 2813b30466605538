"""Real prices to Heston parameters: read, clean, find the sessions, measure the variance, fit."""

from hestonrv.market.exceptions import (
    DominantWindowWarning,
    LagWarning,
    MissingDataWarning,
    NoiseWarning,
    PrecisionWarning,
    ShortSampleWarning,
    SplitWarning,
    TooLittleDataError,
)
from hestonrv.market.fitting import fit
from hestonrv.market.result import FitResult

__all__ = [
    "DominantWindowWarning",
    "FitResult",
    "LagWarning",
    "MissingDataWarning",
    "NoiseWarning",
    "PrecisionWarning",
    "ShortSampleWarning",
    "SplitWarning",
    "TooLittleDataError",
    "fit",
]
