"""Real prices to parameters: read, prepare, estimate, check."""

from hestonrv.market.exceptions import (
    CleaningWarning,
    DominantWindowWarning,
    LagWarning,
    LeapWarning,
    MisfitWarning,
    MismatchWarning,
    MissingDataWarning,
    NoiseWarning,
    PrecisionWarning,
    SeriesKindWarning,
    ShiftedDateWarning,
    ShortSampleWarning,
    SplitWarning,
    StalePriceWarning,
    TooLittleDataError,
)
from hestonrv.market.filtering import FilteredPrices, filter_prices
from hestonrv.market.fitting import fit
from hestonrv.market.result import FitResult
from hestonrv.market.tickers import Tickers, fit_each_ticker

__all__ = [
    "CleaningWarning",
    "DominantWindowWarning",
    "FilteredPrices",
    "FitResult",
    "LagWarning",
    "LeapWarning",
    "MisfitWarning",
    "MismatchWarning",
    "MissingDataWarning",
    "NoiseWarning",
    "PrecisionWarning",
    "SeriesKindWarning",
    "ShiftedDateWarning",
    "ShortSampleWarning",
    "SplitWarning",
    "StalePriceWarning",
    "Tickers",
    "TooLittleDataError",
    "filter_prices",
    "fit",
    "fit_each_ticker",
]
