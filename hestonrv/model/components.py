"""What can be added to the Heston model: jumps, noise in the observed price, a second factor of variance."""

from dataclasses import dataclass
from typing import ClassVar, Literal, TypeAlias

from hestonrv._validation import EXTREME, finite
from hestonrv.errors import HestonError
from hestonrv.model.parameters import ANY_SIGN, CORRELATION, NOT_NEGATIVE, POSITIVE, Parameter, Parametrised

InitialVariance: TypeAlias = float | Literal["stationary"]


@dataclass(frozen=True)
class Jumps(Parametrised):
    """Normal jumps in the log price, at Poisson times. The drift mu is not compensated for them.

    Parameters
    ----------
    rate : the mean number of jumps in a unit of time.
    mean, sd : of one jump in the log price.

    References
    ----------
    Bates (1996), Jumps and stochastic volatility, Review of Financial Studies 9.
    """

    rate: float
    mean: float
    sd: float

    parameters: ClassVar = (
        Parameter("jump_rate", "jumps a year", NOT_NEGATIVE),
        Parameter("jump_mean", "mean jump in the log price", ANY_SIGN),
        Parameter("jump_sd", "spread of the jumps", NOT_NEGATIVE),
    )

    def __bool__(self) -> bool:
        """Whether they move the price at all."""
        return bool(self.rate and (self.mean or self.sd))


@dataclass(frozen=True)
class Noise(Parametrised):
    """The error of an observed price: normal noise in its logarithm, and then rounding.

    Parameters
    ----------
    sd : of the noise, which is independent from one observation to the next.
    tick : prices are rounded to the nearest positive multiple of this; 0 for no rounding.
    """

    sd: float = 0.0
    tick: float = 0.0

    parameters: ClassVar = (
        Parameter("noise_sd", "spread of the noise in the log price", NOT_NEGATIVE),
        Parameter("noise_tick", "step to which prices are rounded", NOT_NEGATIVE),
    )

    def __bool__(self) -> bool:
        """Whether it moves the price at all."""
        return bool(self.sd or self.tick)


@dataclass(frozen=True)
class Factor(Parametrised):
    """A second square-root process, independent of the first, that adds to the variance.

    Parameters
    ----------
    kappa, theta, gamma, rho, v0 : as in `Heston`, for this factor and the part of the return that it drives.

    References
    ----------
    Christoffersen, Heston and Jacobs (2009), The shape and term structure of the index option smirk,
    Management Science 55.
    """

    kappa: float
    theta: float
    gamma: float
    rho: float = 0.0
    v0: InitialVariance = "stationary"

    parameters: ClassVar = (
        Parameter("kappa2", "speed of mean reversion, second factor", POSITIVE),
        Parameter("theta2", "long-run variance, second factor", POSITIVE),
        Parameter("gamma2", "volatility of variance, second factor", POSITIVE),
        Parameter("rho2", "correlation with the price, second factor", CORRELATION),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "v0", checked_start("the second factor's v0", self.v0))


def checked_start(name: str, v0: InitialVariance) -> InitialVariance:
    """A variance at time 0, or an error that names it."""
    if v0 == "stationary":
        return "stationary"
    if isinstance(v0, str) or not 0 <= finite(name, v0) <= EXTREME:
        raise HestonError(f"{name} must be 'stationary' or lie between 0 and {EXTREME:g}, not {v0!r}")
    return finite(name, v0)
