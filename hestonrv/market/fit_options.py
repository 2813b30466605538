"""Everything that the user may state about a fit, sorted by the step that needs it."""

from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from hestonrv._arrays import last_of_each
from hestonrv._durations import DAY
from hestonrv._validation import check_choice, count
from hestonrv.errors import HestonError
from hestonrv.estimators import ESTIMATORS, Estimator
from hestonrv.estimators.likelihoods import MODELS
from hestonrv.market.options import Options
from hestonrv.measures import MEASURES
from hestonrv.reading import PriceSeries, ReadOptions


class _Unstated(str):
    """A default that can be told from the same word given by the caller."""


DEFAULT_ESTIMATOR: str = _Unstated("qmle")
DEFAULT_MEASURE: str = _Unstated("rv")
DEFAULT_MODEL = "heston"
_LIKELIHOOD_ESTIMATOR = "mle"  # the one that a stated model implies
_JUMP_FREE_MEASURE = "truncated"  # unlike bipower it keeps no part of a jump, and loses little precision


@dataclass(frozen=True)
class FitOptions:
    """How to read a source, how to prepare it, and what to estimate from it. `lag` is in windows."""

    reading: ReadOptions
    preparing: Options
    estimator: Estimator
    model: str
    lag: int | None

    @classmethod
    def of(
        cls,
        *,
        estimator: str = DEFAULT_ESTIMATOR,
        model: str | None = None,
        lag: int | None = None,
        **keywords: Any,
    ) -> Self:
        """From the keywords of `fit`. A bad one is refused here, before any file is opened."""
        if model is not None and isinstance(estimator, _Unstated):
            estimator = _LIKELIHOOD_ESTIMATOR
        method = _estimator(estimator, model, lag)
        keywords["overnight"] = keywords.get("overnight") or ("drop" if keywords.get("realized") else "scale")
        keywords.setdefault("measure", DEFAULT_MEASURE)
        keywords["single_returns"] = method.single_returns
        preparing, layout = _taken(keywords, Options), _taken(keywords, ReadOptions)
        if keywords:
            known = ", ".join(field.name for field in fields(ReadOptions))
            raise TypeError(f"there is no keyword {min(keywords)!r}. Those for a file's layout are {known}.")
        return cls(ReadOptions(**layout), Options(**preparing), method, model or DEFAULT_MODEL, lag)

    def preparing_for(self, prices: PriceSeries) -> Options:
        """With the measure that suits the model, where none is stated: jumps are no part of V."""
        free = isinstance(self.preparing.measure, _Unstated) and prices.realized is None
        if free and MODELS[self.model].has_jumps:
            days = last_of_each(prices.time.view(np.int64) // DAY).sum()
            if len(prices.time) > MEASURES[_JUMP_FREE_MEASURE].fewest_returns * days:
                return replace(self.preparing, measure=_JUMP_FREE_MEASURE)
        return self.preparing


def _taken(keywords: dict[str, Any], record: type) -> dict[str, Any]:
    return {field.name: keywords.pop(field.name) for field in fields(record) if field.name in keywords}


def _estimator(name: str, model: str | None, lag: int | None) -> Estimator:
    check_choice("--estimator", name, [each.name for each in ESTIMATORS.values() if not each.observes_v])
    method = ESTIMATORS[name]
    if model is not None and model not in method.models:
        check_choice("--model", model, list(MODELS))
        raise HestonError(f"The estimator {name} cannot fit --model {model}. Leave --estimator out.")
    if lag is not None and count("--lag", lag) and not method.uses_lag:
        raise HestonError(f"The estimator {name} uses no lag. Leave --lag out, or add --estimator corrected.")
    return method
