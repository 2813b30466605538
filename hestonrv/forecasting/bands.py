"""Bands about a forecast, from the errors that it made in the sample that it was fitted to.

A model's own bands are as wrong as its tails. Those of past errors need only that errors stay alike.
"""

import numpy as np
from scipy.special import ndtri, stdtrit

from hestonrv._arrays import Floats
from hestonrv.forecasting.history import positive

COVERAGES = (0.5, 0.9)
FEWEST_SPANS = 4  # past errors that do not overlap; with fewer, a band would be a guess
# Real errors change in size over the years, so only recent ones count; but a 5% quantile needs this many.
_RECENT_WINDOWS, _RECENT_SPANS = 1000, 60
_FITTED = 3  # coefficients that a forecast has in effect: a level, and the weights of two factors
_LEVELS = np.array([[(1 - each) / 2, (1 + each) / 2] for each in COVERAGES])


def bands(forecasts: Floats, outcomes: Floats, horizon: int) -> Floats:
    """The (coverages, 2, windows) ends about each forecast. `outcomes` are those of the first forecasts.

    NaN if the outcomes are too few.
    """
    seen = np.flatnonzero(~np.isnan(outcomes))[-max(_RECENT_WINDOWS, _RECENT_SPANS * horizon) :]
    spans = len(seen) / horizon
    if spans < FEWEST_SPANS:
        return np.full((*_LEVELS.shape, len(forecasts)), np.nan)
    levels = np.log(forecasts)
    errors = np.log(positive(outcomes[seen] / forecasts[seen], 1.0))
    middle = np.median(errors)
    widths = _widths(levels, seen, np.abs(errors - middle))
    quantiles = np.quantile((errors - middle) / widths[seen], _LEVELS)
    # As in a regression: the errors' size is uncertain, and new errors exceed those that were fitted.
    quantiles *= stdtrit(spans - 1, _LEVELS) / ndtri(_LEVELS) * (1 + _FITTED / spans)
    return np.exp(levels + middle + quantiles[..., None] * widths)


def _widths(levels: Floats, seen: np.ndarray, sizes: Floats) -> Floats:
    """In Heston's model a relative error shrinks as V rises. A sample in which it grows is not believed."""
    past = levels[seen]
    line = np.linalg.lstsq(np.column_stack([np.ones(len(past)), past - past.mean()]), sizes)[0]
    slope = line[1] / line[0] if line[1] < 0 else 0.0
    return np.exp(slope * (levels.clip(past.min(), past.max()) - past.mean()))
