"""The estimators, by name."""

from collections.abc import Mapping
from types import MappingProxyType

from hestonrv.errors import EstimationError
from hestonrv.estimators.base import Estimator
from hestonrv.estimators.likelihoods import MODELS
from hestonrv.estimators.mle import Mle
from hestonrv.estimators.moments.corrected import Corrected
from hestonrv.estimators.moments.direct import Direct
from hestonrv.estimators.moments.paper import Paper
from hestonrv.estimators.quasi.qmle import Qmle
from hestonrv.estimators.quasi.qmle_pinned import QmlePinned

ESTIMATORS: Mapping[str, Estimator] = MappingProxyType(
    {
        each.name: each
        for each in (Direct(), Paper(), Corrected(), Qmle(), QmlePinned(), Mle(MODELS["heston"]))
    }
)


def named(name: str) -> Estimator:
    if not isinstance(name, str) or name not in ESTIMATORS:
        raise EstimationError(f"there is no estimator {name!r}. Choose one of {', '.join(ESTIMATORS)}.")
    return ESTIMATORS[name]
