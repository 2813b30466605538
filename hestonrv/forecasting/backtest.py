"""The walk forward: fit to the past, forecast until the next fit, and score what came true."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hestonrv._arrays import Floats
from hestonrv.estimators.base import Progress, no_progress
from hestonrv.forecasting.bands import bands
from hestonrv.forecasting.baselines import BASELINES, SPANS, YARDSTICK
from hestonrv.forecasting.history import History
from hestonrv.forecasting.models import BACKTESTED, Fits
from hestonrv.forecasting.scores import Comparison, compare, qlike
from hestonrv.market.exceptions import TooLittleDataError

FEWEST_CASES = 20  # forecasts with outcomes, both to fit a regression to and to score
# Where a series is too short for the start that was asked for. No start is a share of the series' length,
# since every forecast would then change with each window that is appended.
_EARLIER_STARTS = (250, 125, 60)


@dataclass(frozen=True)
class Score:
    """How a model did at a horizon.

    Attributes
    ----------
    count, qlike
        The number of forecasts, and their mean loss.
    ratio, statistic, p_value
        That loss over log-HAR's, and the Diebold-Mariano test of the difference. None for log-HAR's own test.
    coverage_50, coverage_90
        The share of the outcomes that each band held. None for a model without bands.
    """

    model: str
    horizon: int
    count: int
    qlike: float
    ratio: float
    statistic: float | None
    p_value: float | None
    coverage_50: float | None
    coverage_90: float | None


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """Forecasts that each used only the windows up to its own.

    Attributes
    ----------
    first, refit
        The windows of the first fit, and those between two fits.
    time
        The end of each window.
    outcomes, forecasts
        (horizons, windows), the latter by model. NaN where there is no outcome, or before the first fit.
    bands
        (horizons, coverages, ends, windows), for the models that have them.
    """

    first: int
    refit: int
    horizons: tuple[int, ...]
    time: np.ndarray
    outcomes: Floats
    forecasts: Mapping[str, Floats]
    bands: Mapping[str, Floats]

    def scored(self, horizon: int) -> np.ndarray:
        """Marks the windows after which a forecast was made, and its outcome seen."""
        return ~np.isnan(self.outcomes[self.horizons.index(horizon)])

    def losses(self, model: str, horizon: int) -> Floats:
        """The QLIKE of each forecast that is `scored`."""
        at = self.horizons.index(horizon), self.scored(horizon)
        return qlike(self.outcomes[at], self.forecasts[model][at])

    def compare(self, model: str, rival: str, horizon: int) -> Comparison:
        return compare(self.losses(model, horizon), self.losses(rival, horizon), horizon)

    def best_baseline(self, horizon: int) -> str:
        rivals = [name for name in self.forecasts if name in BASELINES]
        return min(rivals, key=lambda name: self.losses(name, horizon).mean())

    def score(self, model: str, horizon: int) -> Score:
        losses = self.losses(model, horizon)
        ratio, *test = self.compare(model, YARDSTICK, horizon)
        statistic, p_value = (None, None) if model == YARDSTICK else test
        coverages = self._coverages(model, horizon)
        return Score(model, horizon, len(losses), float(losses.mean()), ratio, statistic, p_value, *coverages)

    @property
    def scores(self) -> list[Score]:
        return [self.score(model, horizon) for horizon in self.horizons for model in self.forecasts]

    def _coverages(self, model: str, horizon: int) -> tuple[float | None, float | None]:
        if model not in self.bands:
            return None, None
        row = self.horizons.index(horizon)
        outcomes, (low, high) = self.outcomes[row], self.bands[model][row].swapaxes(0, 1)
        checked = ~np.isnan(outcomes + low[0])
        if not checked.any():
            return None, None
        narrow, wide = ((low <= outcomes) & (outcomes <= high))[:, checked].mean(axis=1).tolist()
        return narrow, wide


def start_for(windows: int, asked: int, horizon: int) -> int:
    """The windows of the first fit: those `asked` for, unless they leave too few before or after them."""
    least = max(SPANS) + FEWEST_CASES + 2 * horizon  # a horizon to spare, for windows that are missing
    starts = [max(start, least) for start in (asked, *_EARLIER_STARTS) if start <= asked]
    return next((start for start in starts if start + horizon + FEWEST_CASES <= windows), starts[-1])


def walk_forward(
    history: History,
    time: np.ndarray,
    horizons: Sequence[int],
    first: int,
    refit: int,
    progress: Progress = no_progress,
) -> Backtest:
    """Every model and baseline, fitted to all the past after `first` windows and then every `refit`."""
    outcomes = history.outcomes(horizons)
    outcomes[:, : first - 1] = np.nan
    _check_enough(history.head(first).outcomes(horizons)[:, max(SPANS) - 1 :], outcomes, horizons, first)
    baselines = {name: each for name, each in BASELINES.items() if each.suits(history)}
    forecasts = {name: np.full(outcomes.shape, np.nan) for name in (*BACKTESTED, *baselines)}
    limits = {name: np.full((len(horizons), 2, 2, len(history)), np.nan) for name in BACKTESTED}
    rounds = range(first, len(history), refit)
    for known in rounds:
        past, seen = history.head(known), history.head(known - 1 + refit)
        fits, errors, span = Fits(past), past.outcomes(horizons), slice(known - 1, len(seen))
        for name, fit in BACKTESTED.items():
            made = fit(fits).forecasts(seen, horizons)
            forecasts[name][:, span] = made[:, span]
            limits[name][..., span] = np.array(list(map(bands, made, errors, horizons)))[..., span]
        for name, baseline in baselines.items():
            forecasts[name][:, span] = baseline.forecasts(seen, known, horizons)[:, span]
        progress(sum(range(first, known + 1, refit)) / sum(rounds))  # a fit's cost goes with its length
    return Backtest(first, refit, tuple(horizons), time, outcomes, forecasts, limits)


def _check_enough(before: Floats, after: Floats, horizons: Sequence[int], first: int) -> None:
    for outcomes, purpose in ((before, "to fit the baselines to"), (after, "to score")):
        cases = np.count_nonzero(~np.isnan(outcomes), axis=1)
        if cases.min() < FEWEST_CASES:
            raise TooLittleDataError(
                f"A backtest of {after.shape[1]:,} windows that starts after {first:,} leaves {cases.min()} "
                f"forecasts at horizon {horizons[cases.argmin()]} {purpose}, and it needs {FEWEST_CASES}. "
                "Give a shorter --horizon, another --first or a longer series, or leave --backtest out."
            )
