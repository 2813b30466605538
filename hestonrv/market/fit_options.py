"""Everything that the user may state about a fit, sorted by the step that needs it."""

from dataclasses import dataclass, fields
from typing import Any, Self

from hestonrv._validation import check_choice, count
from hestonrv.errors import HestonError
from hestonrv.estimators import ESTIMATORS, Estimator
from hestonrv.market.options import Options
from hestonrv.reading import ReadOptions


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
        estimator: str | None = None,
        model: str | None = None,
        lag: int | None = None,
        **keywords: Any,
    ) -> Self:
        """From the keywords of `fit`. A bad one is refused here, before any file is opened."""
        keywords["overnight"] = keywords.get("overnight") or ("drop" if keywords.get("realized") else "scale")
        preparing, layout = _taken(keywords, Options), _taken(keywords, ReadOptions)
        if keywords:
            known = ", ".join(field.name for field in fields(ReadOptions))
            raise TypeError(f"there is no keyword {min(keywords)!r}. Those for a file's layout are {known}.")
        method = _estimator(estimator or "qmle", lag)
        return cls(ReadOptions(**layout), Options(**preparing), method, model or "heston", lag)


def _taken(keywords: dict[str, Any], record: type) -> dict[str, Any]:
    return {field.name: keywords.pop(field.name) for field in fields(record) if field.name in keywords}


def _estimator(name: str, lag: int | None) -> Estimator:
    check_choice("--estimator", name, [each.name for each in ESTIMATORS.values() if not each.observes_v])
    if lag is not None and count("--lag", lag) and not ESTIMATORS[name].uses_lag:
        raise HestonError(f"The estimator {name} uses no lag. Leave --lag out, or add --estimator corrected.")
    return ESTIMATORS[name]
