"""What every estimator offers."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar

from hestonrv._arrays import Floats, Ints
from hestonrv.errors import EstimationError
from hestonrv.filters.design import Design
from hestonrv.model import Sampling


@dataclass
class Fit:
    """One estimator's work on several paths.

    `values` maps a quantity to an array (paths, 1 + batches): the estimate, then the estimate without each
    batch in turn. `memory` is the weight that a good smoother of Y keeps on its past at each step. A failed
    path has NaN values, and its reason in `failures`.
    """

    values: dict[str, Floats]
    memory: Floats
    lag: Floats | None = None
    noise_variance: Floats | None = None
    failures: dict[int, str] = field(default_factory=dict)


class Estimator(ABC):
    """A way from a series to the parameters.

    `quantities` are those that a study records. `holds_path` says that even a fixed lag needs the whole
    series in memory, as an automatic lag always does. `cost` is the rough CPU time of a window, in ns.
    """

    name: ClassVar[str]
    quantities: ClassVar[tuple[str, ...]]
    uses_lag: ClassVar[bool]
    holds_path: ClassVar[bool]
    cost: ClassVar[float]
    needs_J: ClassVar[bool] = False
    observes_v: ClassVar[bool] = False

    def check(self, sampling: Sampling, lag: int | None) -> None:
        """Refuse a study that this estimator cannot handle. `lag` is in windows; None is automatic."""
        self.check_design(Design.of(sampling), sampling.N, lag)

    def check_design(self, design: Design, windows: int, lag: int | None) -> None:
        """The same for any series that spans this many windows."""
        if self.needs_J and design.J is None:
            raise EstimationError(
                f"the estimator '{self.name}' needs J, the number of returns in a window. "
                "Give it, or use 'qmle', which measures the noise itself."
            )

    @abstractmethod
    def fit(self, series: Floats, design: Design, edges: Ints, lag: int | None) -> Fit:
        """Fit each row of `series`, whose batches are bounded by `edges`."""
