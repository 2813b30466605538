"""The series of realized variances that the estimators see, and its scaling to whole days.

Sessions miss the night's variance. The scale c = sum(whole-day variance) / sum(session variance) puts it back
(Hansen and Lunde, 2005). Multiplying Y by c multiplies theta by c and gamma by sqrt(c), and leaves kappa.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hestonrv._arrays import Floats
from hestonrv.market.settings import Settings

_TWO_BATCHES = 4  # days: fewer give no standard error


@dataclass(frozen=True)
class RealizedSeries:
    """One value for each window of a regular grid in trading time, NaN where the window is missing.

    `y` is the annualised variance that is fitted, `scale` times the variance within sessions. `returns` are
    increments of R, None if there are no prices. `time` is each window's end on the market's clock, or its
    last date for daily data. `eps` is a window's length in years. `J` is the number of returns in a full
    window, and `effective_J` the number of equal ones that would measure V as precisely. `return_scale`
    is the volatility of the returns over that of `y`: above 1 where they span nights that `y` leaves out.
    `log_returns` are the windows' log returns, and `own_returns` the part of them that `y` was measured on,
    on the scale of `y`: without the night, and enlarged as `y` is. With J = 1, `y` is a squared return.
    `zero_share` is the share of the sampled prices that repeat the one before.
    """

    time: NDArray[np.datetime64]
    y: Floats
    returns: Floats | None
    eps: float
    J: int | None
    effective_J: float | None
    days_per_year: float
    scale: float
    scale_se: float
    session_variance: float | None
    whole_day_variance: float | None
    return_scale: float = 1.0
    log_returns: Floats | None = None
    own_returns: Floats | None = None
    zero_share: float = 0.0

    @property
    def windows(self) -> int:
        """The number of windows present."""
        return int(np.count_nonzero(~np.isnan(self.y)))

    @property
    def days(self) -> float:
        """The length of a window in trading days."""
        return round(self.eps * self.days_per_year, 9)

    @property
    def years(self) -> float:
        """The trading time that the windows present cover."""
        return self.windows * self.eps

    def head(self, places: int) -> "RealizedSeries":
        """The series of the first so many windows, present or missing."""
        arrays: dict[str, Any] = {k: v[:places] for k, v in vars(self).items() if isinstance(v, np.ndarray)}
        return replace(self, **arrays)


def overnight_scale(whole: Floats, within: Floats) -> tuple[float, float]:
    """c and its standard error, from each day's variances. Days are batched, as their errors may cluster."""
    if len(within) < _TWO_BATCHES or not within.any():
        return 1.0, 0.0
    scale = float(whole.sum() / within.sum())
    errors = np.add.reduceat(whole - scale * within, np.arange(0, len(within), round(len(within) ** (1 / 3))))
    return scale, math.sqrt(errors @ errors * len(errors) / (len(errors) - 1)) / float(within.sum())


def increments_of_r(log_returns: Floats, y: Floats, eps: float, settings: Settings) -> Floats:
    """The log price is R less half the integral of V, which Y eps estimates; failing Y, its mean does."""
    mean = settings.keep("mean variance", lambda: np.nanmean(y))
    return log_returns + np.where(np.isnan(y), mean, y) * eps / 2
