"""A study's records from an estimator that fits one path at a time."""

from concurrent.futures import CancelledError
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hestonrv._arrays import Floats
from hestonrv.errors import HestonError
from hestonrv.estimators.base import Estimator
from hestonrv.estimators.inputs import as_observations
from hestonrv.estimators.results import ParameterEstimates
from hestonrv.filters.design import Design
from hestonrv.filters.observations import Observations
from hestonrv.model import Heston
from hestonrv.simulation.stopping import checkpoint

_TEXT = np.dtype("S320")  # UTF-8. Records hold no pickles, so a longer message is cut


def fit_one_by_one(
    estimator: Estimator, design: Design, y: Floats, returns: Floats, truth: Heston | None = None
) -> dict[str, NDArray[Any]]:
    """Arrays with a row a path, as `Recorder.results` describes them."""
    paths = len(y)
    records: dict[str, NDArray[Any]] = {name: np.full((paths, 4), np.nan) for name in estimator.quantities}
    records |= {name: np.zeros(paths, _TEXT) for name in ("given", "failure", "doubt")}
    records["warranted"] = np.full(paths, np.nan)
    # With one return in a window, Y is its square and adds nothing.
    closes = estimator.single_returns and design.J == 1
    for path in range(paths):
        checkpoint()
        try:
            observations = as_observations(None if closes else y[path], returns[path], design, False)
            if truth:
                _keep_information(records, path, estimator, truth, observations)
            _keep_estimates(records, path, estimator.estimate(observations, None, lambda _: checkpoint()))
        except (CancelledError, MemoryError):
            raise
        except Exception as error:  # one path must not cost a study all the others
            kind = "" if isinstance(error, HestonError) else f"{type(error).__name__}: "
            records["failure"][path] = _encoded(f"{kind}{error}")
    return records


def _keep_estimates(records: dict[str, NDArray[Any]], path: int, estimates: ParameterEstimates) -> None:
    missing = []
    for name, each in estimates.parameters.items():
        if each and np.isfinite(each.estimate):
            records[name][path] = each.estimate, each.se, *each.ci
        else:
            missing.append(name)
    records["given"][path] = _encoded(" ".join(estimates.parameters))
    if missing:
        needless = estimates.warranted is not None and not estimates.warranted
        reason = (
            "the path does not warrant the larger model, so it has no" if needless else "it gave no finite"
        )
        records["failure"][path] = _encoded(f"{reason} value of {', '.join(missing)}")
    if estimates.doubts:
        records["doubt"][path] = _encoded(str(estimates.doubts[0]))
    if estimates.warranted is not None:
        records["warranted"][path] = bool(estimates.warranted)


def _keep_information(
    records: dict[str, NDArray[Any]], path: int, estimator: Estimator, truth: Heston, seen: Observations
) -> None:
    if information := estimator.information(truth, seen):
        paths = len(records["failure"])
        if "information" not in records:
            records["informed"] = np.full(paths, _encoded(" ".join(information.names)), _TEXT)
            records["information"] = np.full((paths, *information.matrix.shape), np.nan)
        records["information"][path] = information.matrix


def _encoded(text: str) -> bytes:
    """On one line, and without the codes that would steer a terminal."""
    return "".join(filter(str.isprintable, " ".join(text.split()))).encode()
