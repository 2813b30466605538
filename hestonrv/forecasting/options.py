"""Everything that the user may state about a forecast."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

from hestonrv._validation import check_choice, count
from hestonrv.errors import HestonError
from hestonrv.estimators.likelihoods import MODELS
from hestonrv.forecasting.models import FORECASTERS, SIMPLE
from hestonrv.market.fit_options import FitOptions

HORIZONS, FIRST_FIT, REFIT = (1, 5, 22), 1000, 250
_LONGEST_HORIZON = 10**6  # windows: far beyond any memory, and short of an overflow


@dataclass(frozen=True)
class ForecastOptions:
    """`fit` says how to read and prepare the source. With no `model`, the data choose."""

    fit: FitOptions
    horizons: tuple[int, ...]
    model: str | None
    backtest: bool
    first: int
    refit: int

    @classmethod
    def of(
        cls,
        *,
        horizon: int | Iterable[int] = HORIZONS,
        model: str | None = None,
        backtest: bool = False,
        first: int = FIRST_FIT,
        refit: int = REFIT,
        **keywords: Any,
    ) -> Self:
        """From the keywords of `forecast`. A bad one is refused here, before any file is opened."""
        listed = horizon if isinstance(horizon, Iterable) and not isinstance(horizon, str) else [horizon]
        horizons = tuple(sorted({count("--horizon", each) for each in listed}))
        if not horizons or horizons[-1] > _LONGEST_HORIZON:
            raise HestonError(f"--horizon needs one or more numbers of windows, up to {_LONGEST_HORIZON:,}.")
        _check_model(model)
        _check_estimator(keywords)
        options = FitOptions.of(model=SIMPLE, **keywords)
        return cls(options, horizons, model, backtest, count("--first", first), count("--refit", refit))


def _check_model(model: str | None) -> None:
    if model in MODELS and model not in FORECASTERS:
        raise HestonError(
            f"There are no forecasts from --model {model}: the filter that makes them has no jumps. Use "
            f"{' or '.join(FORECASTERS)}. Both forecast the variance with its jumps, or without them if you "
            "add --measure truncated to intraday prices."
        )
    if model is not None:
        check_choice("--model", model, list(FORECASTERS))


def _check_estimator(keywords: dict[str, Any]) -> None:
    """A fit's choice of estimator is taken only if it is the one that a forecast makes anyway."""
    own = FitOptions.of(model=SIMPLE).estimator.name
    if keywords.pop("estimator", own) != own or keywords.pop("lag", None) is not None:
        raise HestonError("A forecast is always fitted by its likelihood. Leave --estimator and --lag out.")
