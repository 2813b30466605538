"""What `estimate_parameters` returns."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Estimate:
    """A value, its standard error and its 95% interval, which need not be symmetric."""

    estimate: float
    se: float
    ci: tuple[float, float]


@dataclass(frozen=True)
class ParameterEstimates:
    """The Heston parameters of one series, in the time unit of eps.

    `rho` and `mu` are None without returns. `lag` is the lag used, as a time, and None for a likelihood.
    `windows` counts those present. `noise_variance` is the variance of Y about the window's average of V,
    and None for an estimator that takes no account of it.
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
