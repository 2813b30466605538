"""What every estimator offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, NamedTuple, TypeAlias

from hestonrv._arrays import Floats
from hestonrv.errors import EstimationError
from hestonrv.estimators.results import ParameterEstimates
from hestonrv.filters.design import Design
from hestonrv.filters.observations import Observations
from hestonrv.model import Heston, Sampling

FEWEST_WINDOWS_TO_ESTIMATE = 20  # fewer give no error bar worth the name

# Called after each pass over the data, with the share of the work that is done. It may raise to stop a fit.
Progress: TypeAlias = Callable[[float], object]


def no_progress(share: float) -> None:
    """The `Progress` that shows nothing."""


class Information(NamedTuple):
    """The Fisher information of one path about the parameters of these names."""

    names: tuple[str, ...]
    matrix: Floats


class Estimator(ABC):
    """A way from observations to parameters. Callers go by these traits, never by the name."""

    name: str
    quantities: tuple[str, ...]  # that a study records
    cost: float  # rough CPU time of a window, in ns
    models: ClassVar[tuple[str, ...]] = ("heston",)  # that `for_model` accepts
    uses_lag: ClassVar[bool] = False
    holds_path: ClassVar[bool] = True  # in memory, even at a fixed lag
    one_by_one: ClassVar[bool] = True  # fits one path at a time, and so slowly
    needs_J: ClassVar[bool] = False
    trusts_noise: ClassVar[bool] = False  # breaks down where Y is noisier than J implies
    single_returns: ClassVar[bool] = False  # needs no Y, so takes daily closes one return at a time
    observes_v: ClassVar[bool] = False
    theta_is_mean: ClassVar[bool] = False  # of the series, whose exact error theory knows

    @abstractmethod
    def estimate(
        self, observations: Observations, lag: int | None = None, progress: Progress = no_progress
    ) -> ParameterEstimates:
        """Fit one path, or raise EstimationError with the reason. `lag` is in windows; None is automatic."""

    def for_model(self, model: str) -> "Estimator":
        """This estimator, set to fit the model of this name."""
        if model not in self.models:
            raise EstimationError(
                f"the estimator '{self.name}' fits {' and '.join(self.models)}, not {model!r}. "
                "Leave the estimator out, or choose 'mle'."
            )
        return self

    def check(self, sampling: Sampling, lag: int | None) -> None:
        """Refuse a study that this estimator cannot handle."""
        self.check_design(Design.of(sampling), sampling.N, lag)

    def check_design(self, design: Design, windows: int, lag: int | None) -> None:
        """The same for any series that spans this many windows."""
        if self.needs_J and design.J is None:
            raise EstimationError(
                f"the estimator '{self.name}' needs J, the number of returns in a window. "
                "Give it, or use 'qmle', which measures the noise itself."
            )

    def check_for_likelihood(self, design: Design, windows: int) -> None:
        """What any filter needs: enough windows, one after the other."""
        design.refuse_overlap(f"the estimator '{self.name}'")
        if windows < FEWEST_WINDOWS_TO_ESTIMATE:
            raise EstimationError(
                f"the estimator '{self.name}' needs at least {FEWEST_WINDOWS_TO_ESTIMATE} windows, "
                f"not {windows}."
            )

    def limit(self, model: Heston, sampling: Sampling, lag: int | None) -> dict[str, float]:
        """What each quantity tends to as N grows, where theory knows that it is not the truth."""
        return {}

    def left_out(self, model: Heston, sampling: Sampling) -> str | None:
        """A warning, if terms that this estimator leaves out matter for this model and these windows."""
        return None

    def information(self, model: Heston, observations: Observations) -> Information | None:
        """At the true `model`, if this estimator has the exact likelihood."""
        return None
