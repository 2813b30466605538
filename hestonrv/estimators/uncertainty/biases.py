"""The biases that come from the terms that `filters.design` leaves out of the moments of Y.

A return of length t = eps / J holds a drift mu t, and through rho it foretells V. To first order in t, that
raises the mean of Y by mu^2 t, and its autocovariances by the share 2 kappa t rho (rho + 2 mu / gamma).
"""

import math
from collections.abc import Mapping

from hestonrv.filters.design import Design
from hestonrv.model import Heston

_TOLERABLE = 0.5  # standard errors; such a bias takes the coverage of a 95% interval down to 92%
_NEGLIGIBLE = 0.01  # share of a parameter, whatever its standard error


def relative_biases(values: Mapping[str, float], step: float) -> dict[str, float]:
    """Of theta and gamma, for returns of this length."""
    kappa, theta, gamma, rho, mu = (values[parameter.name] for parameter in Heston.parameters)
    mean, covariance = mu**2 * step / theta, 2 * kappa * step * rho * (rho + 2 * mu / gamma)
    return {"theta": mean, "gamma": (covariance - mean) / 2}


def biases_that_matter(values: Mapping[str, float], design: Design, windows: int) -> list[str]:
    """In words, those that the sampling error of so many windows does not hide."""
    if design.J is None:
        return []
    relaxations = values["kappa"] * design.delta * windows
    alpha = 2 * values["kappa"] * values["theta"] / values["gamma"] ** 2
    errors = {
        "theta": math.sqrt(2 / (alpha * relaxations) + design.relative_noise / windows),
        "gamma": math.sqrt((2 + 4 / alpha) / relaxations) / 2,
    }
    return [
        f"{name} about {abs(bias):.0%} too {'high' if bias > 0 else 'low'}"
        for name, bias in relative_biases(values, design.eps / design.J).items()
        if abs(bias) > max(_TOLERABLE * errors[name], _NEGLIGIBLE)
    ]
