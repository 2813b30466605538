"""What is seen of one path."""

from dataclasses import dataclass

import numpy as np

from hestonrv._arrays import Floats
from hestonrv.filters.design import Design


@dataclass(frozen=True, eq=False)
class Observations:
    """Arrays with a value for each window, and NaN where it is missing.

    Parameters
    ----------
    y
        The realized variances. None where a window has one return and nothing else, as with daily closes.
    returns
        Each window's return, if there are prices.
    design
        The windows' length, spacing and number of returns.
    log_returns
        Whether the returns are those of the log price, or else increments of R.
    own_returns
        The part of each return that Y was measured on, on the scale of Y, if that is not all of it.
    return_scale
        The volatility of the returns over that of Y: above 1 where they span nights that Y leaves out.
    """

    y: Floats | None
    returns: Floats | None
    design: Design
    log_returns: bool = False
    own_returns: Floats | None = None
    return_scale: float = 1.0

    def __len__(self) -> int:
        return len(self.present)

    @property
    def present(self) -> np.ndarray:
        """Marks the windows that have Y, or without Y a return."""
        return ~np.isnan(self.y if self.y is not None else np.asarray(self.returns))

    @property
    def increments(self) -> Floats | None:
        """The increments of R. The log price is R less half the integral of V, which Y eps estimates."""
        if self.returns is None or not self.log_returns:
            return self.returns
        if self.y is None:
            return self.returns + self.returns**2 / 2
        level = np.where(np.isnan(self.y), np.nanmean(self.y), self.y)
        return self.returns + level * self.return_scale**2 * self.design.eps / 2
