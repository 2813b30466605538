"""The variance of new prices at stated parameters, with nothing fitted."""

from dataclasses import dataclass
from typing import Any

from hestonrv.errors import HestonWarning
from hestonrv.estimators import ParameterEstimates
from hestonrv.estimators.series import filter_observations, likelihood_of
from hestonrv.filters.filtered import Filtered
from hestonrv.market.checks.predictions import unexplained_windows
from hestonrv.market.estimating import observations
from hestonrv.market.fit_options import FitOptions
from hestonrv.market.fitting import answer, prepare, read
from hestonrv.market.ledger import Ledger
from hestonrv.market.prepare.realized import RealizedSeries
from hestonrv.model import Heston
from hestonrv.reading import PriceSeries


@dataclass(frozen=True, eq=False, repr=False)
class FilteredPrices:
    """The windows of some prices, in `realized`, and the `variance` that a model filters from them."""

    realized: RealizedSeries
    variance: Filtered
    warnings: tuple[HestonWarning, ...]

    @property
    def current_variance(self) -> float:
        """The filtered V at the end of the last window."""
        return float(self.variance.mean[-1])

    @property
    def log_likelihood(self) -> float | None:
        """Of the log returns, and of Y where there is one, at the stated parameters."""
        return self.variance.log_likelihood

    def __repr__(self) -> str:
        return f"<FilteredPrices: {self.realized.windows:,} windows, V now {self.current_variance:.4g}>"


def filter_prices(source: Any, model: Heston | ParameterEstimates, **keywords: Any) -> FilteredPrices:
    """Filter the variance of prices at stated parameters, without fitting.

    Parameters
    ----------
    source, keywords : as for `fit`. The session and the overnight scale are learnt from this source, so give
        the new prices together with some months before them.
    model : the result of a fit, which brings the law of the noise in Y; or a `Heston`, whose v0 is the
        variance before the first window.

    Returns
    -------
    FilteredPrices : V with its bands, and the log likelihood.
    """
    options = FitOptions.of(model=likelihood_of(model).name, **keywords)

    def work(prices: PriceSeries, ledger: Ledger) -> FilteredPrices:
        sample = prepare(prices, options, ledger)
        variance = filter_observations(model, observations(sample.realized))
        doubt = unexplained_windows(sample.realized, variance)
        return FilteredPrices(sample.realized, variance, (*sample.warnings, *filter(None, [doubt])))

    return answer(read(source, options), work)
