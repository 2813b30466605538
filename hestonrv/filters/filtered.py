"""What a filter returns."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from hestonrv._arrays import Floats, Ints

BAND_LEVELS = (0.05, 0.95)
_FALSE_ALARMS = 0.01  # the chance that a sample of the model itself has a window named as unexplained


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Filtered:
    """The variance V at the end of each window, and how well the model foresaw each window.

    What a filter cannot tell is None.

    Attributes
    ----------
    mean, band
        V given the windows so far: its mean, and its 5% and 95% quantiles as two columns.
    smoothed, smoothed_band
        The same, given all the windows.
    contributions
        The log density of each window given those before it.
    y_residuals, return_residuals
        The normal quantile of each Y and each return under its prediction from the window before. Under
        the model they are standard normal and independent over time. NaN where a value is missing.
    jump_chances
        The probability that each window holds a jump.
    factors
        The mean of each factor of V, a column each.
    """

    mean: Floats
    band: Floats | None = None
    smoothed: Floats | None = None
    smoothed_band: Floats | None = None
    contributions: Floats | None = None
    y_residuals: Floats | None = None
    return_residuals: Floats | None = None
    jump_chances: Floats | None = None
    factors: Floats | None = None

    @property
    def log_likelihood(self) -> float | None:
        """Of all the windows, with its constants."""
        return None if self.contributions is None else float(self.contributions.sum())

    @property
    def y_transforms(self) -> Floats | None:
        """The predicted probability of a lower Y than the one seen: uniform under the model."""
        return None if self.y_residuals is None else ndtr(self.y_residuals)

    @property
    def return_transforms(self) -> Floats | None:
        """The same for the returns."""
        return None if self.return_residuals is None else ndtr(self.return_residuals)

    @property
    def unexplained(self) -> Ints:
        """The windows further from their predictions than any would be in 99 samples of 100, worst first."""
        residuals = [each for each in (self.y_residuals, self.return_residuals) if each is not None]
        if not (tests := np.count_nonzero(~np.isnan(residuals))):
            return np.empty(0, dtype=np.int64)
        sizes = np.nan_to_num(np.abs(residuals)).max(axis=0)
        beyond = np.flatnonzero(sizes > -ndtri(_FALSE_ALARMS / (2 * tests)))
        return beyond[np.argsort(-sizes[beyond], kind="stable")]

    def __repr__(self) -> str:
        return f"Filtered({len(self.mean)} windows, log_likelihood={self.log_likelihood})"
