"""What `estimate_parameters` returns."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field

from hestonrv.errors import HestonWarning
from hestonrv.filters.filtered import Filtered
from hestonrv.model import Heston, Parameter


@dataclass(frozen=True)
class Estimate:
    """A value, its standard error and its 95% interval, which need not be symmetric."""

    estimate: float
    se: float
    ci: tuple[float, float]


@dataclass(frozen=True)
class Support:
    """Whether the data need what a model adds to Heston's: its `gain` in log likelihood, and the bar."""

    gain: float
    needed: float

    def __bool__(self) -> bool:
        return bool(self.gain > self.needed)


@dataclass(frozen=True)
class ParameterEstimates:
    """The parameters of one series, in the time unit of eps.

    Attributes
    ----------
    kappa, theta, gamma, rho, mu
        `rho` and `mu` are None without returns.
    estimator, family
        The names of the estimator and of the model that it fitted.
    lag
        The lag used, as a time. None for a likelihood.
    windows
        The number of windows present.
    noise_variance
        The variance of Y about the window's average of V. None if the estimator takes no account of it.
    declared, extra
        The model's parameters, and the estimates of those beyond the five above.
    nuisance
        What else was fitted, such as the law of the noise in Y. A filter of new data needs it.
    log_likelihood
        Of Y and the returns, with its constants. None unless the estimator has one.
    variance
        V as the fitted model filters it. None for windows that overlap.
    warranted
        For a model that extends Heston's, whether the data need the extension.
    doubts
        The estimator's warnings about this fit.
    """

    kappa: Estimate
    theta: Estimate
    gamma: Estimate
    rho: Estimate | None
    mu: Estimate | None
    estimator: str
    lag: float | None
    windows: int
    noise_variance: float | None
    _: KW_ONLY
    family: str = "heston"
    declared: tuple[Parameter, ...] = field(default=Heston.parameters, repr=False)
    extra: Mapping[str, Estimate] = field(default_factory=dict, hash=False)
    nuisance: Mapping[str, float] = field(default_factory=dict, hash=False, repr=False)
    log_likelihood: float | None = None
    variance: Filtered | None = field(default=None, compare=False, repr=False)
    warranted: Support | None = None
    doubts: tuple[HestonWarning, ...] = field(default=(), compare=False, repr=False)

    @property
    def parameters(self) -> dict[str, Estimate | None]:
        """Each parameter of the model by name. None where the data say nothing of it."""
        return {
            each.name: self.extra.get(each.name, getattr(self, each.name, None)) for each in self.declared
        }

    @property
    def values(self) -> dict[str, float]:
        """The estimates alone, by name."""
        return {name: each.estimate for name, each in self.parameters.items() if each}

    @property
    def stationary_model(self) -> Heston:
        """The model at the estimates, with V drawn from its long-run law."""
        values = self.values
        if values.get("jump_rate") == 0:  # no jumps were found, so they have no sizes
            del values["jump_rate"]
        return Heston.from_values(values)
