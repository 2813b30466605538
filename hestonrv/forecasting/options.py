"""Everything that the user may state about a forecast."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

from hestonrv._validation import check_choice, count
from hestonrv.errors import HestonError
from hestonrv.forecasting.models import BACKTESTED, FORECASTERS, SIMPLE
from hestonrv.market.fit_options import FitOptions

HORIZONS, FIRST_FIT, REFIT = (1, 5, 22), 1000, 250
_LONGEST_HORIZON = 10**6  # windows: far beyond any memory, and short of an overflow


@dataclass(frozen=True)
class ForecastOptions:
    """`fit` says how to read and prepare the source. With no `model`, the data choose.

    `unused` are the flags that were given, and that only a fit has a use for.
    """

    fit: FitOptions
    horizons: tuple[int, ...]
    model: str | None
    backtest: bool
    first: int
    refit: int
    unused: tuple[str, ...]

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
        if model is not None:
            check_choice("--model", model, list(FORECASTERS))
            if backtest and model not in BACKTESTED:
                raise HestonError(
                    f"--model {model} has no backtest: its filter is laid out from the whole series, and so "
                    "would look ahead. Leave --backtest out, or --model."
                )
        method = {name: value for name in ("estimator", "lag") if (value := keywords.pop(name, None))}
        options = FitOptions.of(model=SIMPLE, **keywords)
        idle = method and FitOptions.of(**method).estimator is not options.estimator
        unused = tuple(f"--{name} {value}" for name, value in method.items() if idle)
        first, refit = count("--first", first), count("--refit", refit)
        return cls(options, horizons, model, backtest, first, refit, unused)
