"""The Heston model.

    dR = mu dt + sqrt(V) dZ,    dV = kappa (theta - V) dt + gamma sqrt(V) dB,    dZ dB = rho dt

The variance V is hidden. R is the log price plus half the integral of V: without jumps and noise, that is the
cumulated rate of return, dR = dA/A for a price A.
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any, ClassVar

from hestonrv.errors import HestonError
from hestonrv.model.components import Factor, InitialVariance, Jumps, Noise, checked_start
from hestonrv.model.parameters import ANY_SIGN, CORRELATION, POSITIVE, Parameter, Parametrised


@dataclass(frozen=True, repr=False)
class Heston(Parametrised):
    """The model and its parameters.

    Parameters
    ----------
    kappa, theta, gamma : the speed of mean reversion, the long-run mean and the volatility of the variance.
    rho : the correlation of the variance with the price.
    mu : the drift of R between jumps.
    v0 : the variance at time 0, or "stationary" to draw it from its law.
    jumps, noise, second : a `Jumps`, a `Noise` and a `Factor`, or a dict of the arguments of each. With a
        second factor, V is the sum of both, and the parameters above are those of the first.

    References
    ----------
    Heston (1993), A closed-form solution for options with stochastic volatility, Review of Financial
    Studies 6.
    """

    kappa: float
    theta: float
    gamma: float
    rho: float = 0.0
    mu: float = 0.0
    v0: InitialVariance = "stationary"
    jumps: Jumps | None = None
    noise: Noise | None = None
    second: Factor | None = None

    parameters: ClassVar = (
        Parameter("kappa", "speed of mean reversion", POSITIVE),
        Parameter("theta", "long-run variance", POSITIVE),
        Parameter("gamma", "volatility of variance", POSITIVE),
        Parameter("rho", "correlation of price and variance", CORRELATION),
        Parameter("mu", "drift", ANY_SIGN),
    )
    components: ClassVar[dict[str, type[Parametrised]]] = {"jumps": Jumps, "noise": Noise, "second": Factor}

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "v0", checked_start("v0", self.v0))
        for key, given in self._present().items():
            object.__setattr__(self, key, self.components[key]._from_keys(key, given))

    def __repr__(self) -> str:
        return f"Heston({', '.join(f'{key}={getattr(self, key)!r}' for key in self.to_dict())})"

    @classmethod
    def from_values(
        cls,
        values: Mapping[str, float],
        v0: InitialVariance = "stationary",
        second_v0: InitialVariance = "stationary",
    ) -> "Heston":
        """The model whose `values()` are these.

        Parameters
        ----------
        values : by parameter's name. A component is present if one of its parameters is.
        v0, second_v0 : each factor's variance at time 0.
        """
        known = [each.name for kind in (cls, *cls.components.values()) for each in kind.parameters]
        if unknown := [name for name in values if name not in known]:
            raise HestonError(f"there is no parameter {unknown[0]!r}: the names are {', '.join(known)}")
        parts = {key: given for key, kind in cls.components.items() if (given := kind._arguments(values))}
        if "second" in parts:
            parts["second"]["v0"] = second_v0
        return cls._from_keys("the model", cls._arguments(values) | parts | {"v0": v0})

    def values(self) -> dict[str, float]:
        """The value of each parameter by its name, those of the components included. v0 is no parameter."""
        parts = [super().values(), *(part.values() for part in self._present().values())]
        return {name: value for part in parts for name, value in part.items()}

    def to_dict(self) -> dict[str, Any]:
        """The constructor's arguments as plain data, without the components that are absent."""
        own = {f.name: getattr(self, f.name) for f in fields(self) if f.name not in self.components}
        return own | {key: asdict(part) for key, part in self._present().items()}

    @property
    def factors(self) -> tuple["Heston", ...]:
        """Each factor of the variance as a plain model. The first has the drift; R is the sum of theirs."""
        first = Heston(self.kappa, self.theta, self.gamma, self.rho, self.mu, self.v0)
        return (first, Heston(**asdict(self.second))) if self.second else (first,)

    @property
    def mean_variance(self) -> float:
        """The long-run mean of V: theta, and that of a second factor."""
        return self.theta + self.second.theta if self.second else self.theta

    @property
    def feller_ratio(self) -> float:
        """2 kappa theta / gamma^2 of the first factor. Above 1 it stays positive, as the paper assumes."""
        return 2 * self.kappa * self.theta / self.gamma**2

    def _present(self) -> dict[str, Any]:
        return {key: part for key in self.components if (part := getattr(self, key)) is not None}
