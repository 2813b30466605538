"""The regressions that a forecast of variance has to beat. Each horizon has a regression of its own.

References
----------
Corsi (2009), A simple approximate long-memory model of realized volatility, Journal of Financial
Econometrics 7.
Corsi and Reno (2012), Discrete-time volatility forecasting with persistent leverage effect and the link with
continuous-time volatility modeling, Journal of Business and Economic Statistics 30.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hestonrv._arrays import Floats
from hestonrv.forecasting.history import History, positive, trailing_mean

SPANS = (1, 5, 22)  # windows: of daily ones, a day, a week and a month


@dataclass(frozen=True)
class Har:
    """On the mean of Y over each of `SPANS`, or on its logarithm; with `leverage`, on falls in price too."""

    logs: bool
    leverage: bool = False

    def suits(self, history: History) -> bool:
        return not self.leverage or history.observations.returns is not None

    def forecasts(self, history: History, known: int, horizons: Sequence[int]) -> Floats:
        """Fitted to the first `known` windows: the forecasts after every window, (horizons, windows)."""
        usual = float(np.nanmean(history.y[:known]))
        regressors = self._regressors(history, usual)
        found = np.empty((len(horizons), len(history)))
        for row, outcomes in zip(found, history.head(known).outcomes(horizons), strict=True):
            usable = np.flatnonzero(~np.isnan(outcomes))
            usable = usable[usable >= max(SPANS) - 1]
            seen = positive(outcomes[usable], usual)
            fitted = regressors @ np.linalg.lstsq(regressors[usable], np.log(seen) if self.logs else seen)[0]
            if self.logs:  # the mean ratio is the factor with the least QLIKE
                row[:] = np.exp(fitted) * np.mean(seen / np.exp(fitted[usable]))
            else:  # a line can go below zero
                row[:] = np.maximum(fitted, seen.min())
        return found

    def _regressors(self, history: History, usual: float) -> Floats:
        means = [trailing_mean(history.y, span) for span in SPANS]
        columns = [np.log(positive(mean, usual)) if self.logs else mean for mean in means]
        if self.leverage:
            returns = np.asarray(history.observations.returns)
            columns += [np.fmin(trailing_mean(returns, span), 0.0) for span in SPANS]
        return np.column_stack([np.ones(len(history)), *columns])


YARDSTICK = "log-har"
BASELINES = {
    "har": Har(logs=False),
    YARDSTICK: Har(logs=True),
    "log-har-leverage": Har(logs=True, leverage=True),
}
