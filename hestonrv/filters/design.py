"""How a series was observed, and what that does to its moments.

With x = kappa eps and K0 = Var V, windows that do not overlap have

    Var Y = a(x) K0 + noise,                  a(x) = 2 (x - 1 + e^-x) / x^2
    Cov(Y(t), Y(t + u)) = b(x) K0 e^(-kappa u),   b(x) = e^x g(x)^2,  g(x) = (1 - e^-x) / x
    noise = (2 / J) (theta^2 + a(x / J) K0)

This is exact for rho = mu = 0. Otherwise it leaves out terms of order x / J and mu^2 eps / J.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import exprel

from hestonrv._arrays import Floats
from hestonrv._validation import TIME_TOLERANCE, positive
from hestonrv.errors import EstimationError
from hestonrv.model import Sampling


@dataclass(frozen=True)
class Design:
    """Windows of length `eps`, `delta` apart. Unlike a simulation's, J may be fractional or unknown."""

    eps: float
    J: float | None
    delta: float

    @classmethod
    def of(cls, sampling: Sampling) -> Self:
        return cls(sampling.eps, sampling.J, sampling.delta)

    @classmethod
    def checked(cls, eps: float, J: float | None, delta: float | None) -> Self:
        eps = positive("eps", eps)
        if J is not None and positive("J", J) < 1:
            raise EstimationError(f"J, the number of returns in a window, must be at least 1, not {J:g}")
        return cls(eps, J, eps if delta is None else positive("delta", delta))

    @property
    def stride(self) -> int:
        """The fewest steps between two windows that do not overlap."""
        return math.ceil(self.eps / self.delta * (1 - TIME_TOLERANCE))

    @property
    def gap(self) -> float:
        """The time between one window's end and the next one's start."""
        return self.delta - self.eps if self.delta > self.eps * (1 + TIME_TOLERANCE) else 0.0

    @property
    def relative_noise(self) -> float:
        """2 / J, the variance of Y / V; nothing where J is unknown."""
        return 0.0 if self.J is None else 2 / self.J

    def noise_factor(self, x: Floats | float) -> Floats:
        """The coefficient of K0 in the noise variance."""
        return self.relative_noise * variance_factor(x * self.relative_noise / 2)

    def noise(self, kappa: Floats | float, theta: Floats | float, k0: Floats | float) -> Floats:
        """The variance of Y about the window's average of V."""
        return self.relative_noise * theta**2 + self.noise_factor(kappa * self.eps) * k0

    def refuse_overlap(self, subject: str) -> None:
        if self.stride > 1:
            raise EstimationError(
                f"{subject} needs windows that do not overlap, but delta = {self.delta:g} is less than "
                f"eps = {self.eps:g}. Keep one window in {self.stride}, so that delta is at least eps."
            )


def variance_factor(x: Floats | float) -> Floats:
    """a(x): the share of Var V that survives averaging over a window."""
    cancels = np.abs(x) < 1e-3
    return np.where(cancels, 1 - x / 3 * (1 - x / 4 * (1 - x / 5)), 2 * (1 - exprel(-x)) / (x + cancels))


def covariance_factor(x: Floats | float) -> Floats:
    """b(x): what averaging over two windows does to their covariance."""
    return exprel(x) * exprel(-x)
