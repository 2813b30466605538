"""Heston's model with a second, slower factor of variance, by an approximate filter."""

from collections.abc import Mapping

import numpy as np

from hestonrv.errors import ConvergenceWarning, EstimationError
from hestonrv.estimators.base import FEWEST_WINDOWS_TO_ESTIMATE, Progress, no_progress
from hestonrv.estimators.inputs import varying
from hestonrv.estimators.likelihoods import two_factor_search as search
from hestonrv.estimators.likelihoods.base import Likelihood
from hestonrv.estimators.likelihoods.two_factor_bias import COPIES, ROUNDS, without_bias
from hestonrv.estimators.results import Estimate, ParameterEstimates
from hestonrv.estimators.uncertainty.sandwich import sandwich
from hestonrv.filters.filtered import Filtered
from hestonrv.filters.observations import Observations
from hestonrv.filters.two_factor import describe
from hestonrv.filters.two_factor_units import Scaled
from hestonrv.model import Factor, Heston

_SHORT_OF_THE_TOP = 0.5  # in log likelihood: a standard error
_DOUBTED = 0.5  # of a correction counts as error, since the bias is measured at mere estimates
_LEFT_OPEN = 10.0  # in a logarithm: a half-width that says only that the data leave a parameter open


class TwoFactor(Likelihood):
    """Where the second factor is warranted, the estimates are the filter's maximum less its bias.

    The filter itself does best at its maximum, so the nuisance keeps each bias, to be put back.
    """

    name = "two-factor"
    title = "Two-factor Heston"
    parameters = (*Heston.parameters, *Factor.parameters)
    cost = 400_000.0

    def fit(self, observations: Observations, progress: Progress = no_progress) -> ParameterEstimates:
        seen = observations.y if observations.y is not None else np.asarray(observations.returns)
        varying(seen, FEWEST_WINDOWS_TO_ESTIMATE)
        data = Scaled.of(observations)
        single = search.one_factor(data).values
        warranted = search.support(data, single)
        top = search.two_factors(search.likelihood(data, 2), single)
        top = top._replace(slopes=top.surface.curvatures(top.slopes.point))
        progress(1 / (ROUNDS + 1))
        values = top.values
        if warranted:
            values = without_bias(data, top, lambda done: progress((1 + done) / (ROUNDS + 1)))
        found = _estimates(top, values, data, 1 + bool(warranted) / COPIES)
        variance = describe(top.values, data, search.PLAIN)
        noise, biases = values.get("noise"), top.slopes.point - top.surface.point(values)
        nuisance = {f"{name}_bias": float(bias) for name, bias in zip(top.values, biases, strict=True)}
        return ParameterEstimates(
            found["kappa"],
            found["theta"],
            found["gamma"],
            found.get("rho"),
            found.get("mu"),
            estimator="mle",
            lag=None,
            windows=int(observations.present.sum()),
            noise_variance=noise and noise * _mean_square(values) * data.unit**2,
            family=self.name,
            declared=self.parameters,
            extra={name: found[name] for name in search.SLOW_FACTOR if name in found},
            nuisance=nuisance | {"unit": data.unit} | ({"noise": noise} if noise else {}),
            log_likelihood=variance.log_likelihood,
            variance=variance,
            warranted=warranted,
            doubts=_doubts(top) if warranted else (),
        )

    def filter(
        self, model: Heston, observations: Observations, nuisance: Mapping[str, float] | None = None
    ) -> Filtered:
        nuisance, J = nuisance or {}, observations.design.J
        data = Scaled.of(observations, nuisance.get("unit", model.mean_variance))
        if data.has_y and "noise" not in nuisance and J is None:
            raise EstimationError("the noise in Y is unknown. Give J, or a fit in place of the model.")
        noise = nuisance.get("noise", 2 / max((J or 1) - data.has_returns, 1))
        values = data.scaled(model.values()) | {"noise": noise}
        for name, scale, *_ in search.coordinates(data, len(model.factors)):
            if bias := nuisance.get(f"{name}_bias"):
                values[name] = float(scale.value(scale.position(np.array(values[name])) + bias))
        return describe(values, data, search.PLAIN)


def _estimates(top: search.Top, values: search.Values, data: Scaled, inflation: float) -> dict[str, Estimate]:
    """The maximum's errors and those of its correction, laid about the corrected `values`."""
    errors, point = sandwich(top.slopes.curvature, top.slopes.scores), top.surface.point(values)
    spreads = np.sqrt(inflation * errors.se**2 + (_DOUBTED * (point - top.slopes.point)) ** 2)
    halves = np.minimum(spreads * errors.half_width / errors.se, _LEFT_OPEN)
    found = {}
    for (name, scale, *_), at, se, half in zip(top.surface.coordinates, point, spreads, halves, strict=True):
        value, size = scale.value(at), data.sizes[name]
        low, high = (size * scale.value(at + np.array([-half, half]))).tolist()
        found[name] = Estimate(float(size * value), float(size * se * scale.slope(value)), (low, high))
    return found


def _mean_square(values: search.Values) -> float:
    """Of V in the long run."""
    factors = [[values[name] for name in names[:3]] for names in (search.FAST_FACTOR, search.SLOW_FACTOR)]
    mean = sum(theta for _, theta, _ in factors)
    return mean**2 + sum(gamma**2 * theta / (2 * kappa) for kappa, theta, gamma in factors)


def _doubts(top: search.Top) -> tuple[ConvergenceWarning, ...]:
    surface, slopes, doubts = top.surface, top.slopes, []
    pressed = [c.name for c, held in zip(surface.coordinates, surface.pressed(slopes), strict=True) if held]
    if pressed := [name for name in pressed if name != "noise"]:
        doubts.append(
            f"The search ended on a bound of {' and '.join(pressed)}. These data do not fix a value there, "
            "and the intervals of both factors may be too narrow."
        )
    if not slopes.gradient @ surface.step(slopes) / 2 < _SHORT_OF_THE_TOP:
        doubts.append("The search for two factors did not converge. The estimates may be far from the best.")
    return tuple(map(ConvergenceWarning, doubts))
