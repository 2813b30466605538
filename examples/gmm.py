"""Bollerslev and Zhou's conditional-moment GMM, as an estimator of one's own:

    hestonrv run examples/gmm.yaml --plugin examples/gmm.py

The mean of V over a window, and its square, obey linear recursions in expectation. Their residuals are
orthogonal to the windows before, whose level and square serve as instruments: six moments, three parameters.
The method treats Y as that mean. Here Y^2 is first divided by 1 + 2/J, which takes out the sampling noise.

Bollerslev and Zhou (2002), Estimating stochastic volatility diffusion using conditional moments of integrated
volatility, Journal of Econometrics 109.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

import hestonrv

Array = NDArray[np.float64]

NEWEY_WEST_LAGS = 5  # the residuals overlap by one window; the rest is for their changing variance
Z_95 = 1.96


@hestonrv.register_estimator("gmm")
def gmm(y: Array, returns: Array, sampling: hestonrv.Sampling) -> dict[str, hestonrv.Estimate]:
    """Two-step GMM on the logarithms of the parameters, in units of the window and of the mean of Y."""
    if sampling.delta != sampling.eps:
        raise ValueError("the recursions need adjacent windows: set delta to eps")
    level = y / y.mean()
    square = level**2 / (1 + 2 / sampling.J)
    instruments = np.column_stack([np.ones_like(level), level, square])[:-2]

    def moments(logs: Array) -> Array:
        first, second = residuals(level, square, *np.exp(logs))
        return np.hstack([first[1:, None] * instruments, second[1:, None] * instruments])

    logs = np.log(first_guess(level))
    for _ in range(2):
        root = np.linalg.inv(np.linalg.cholesky(newey_west(moments(logs))))
        fit = least_squares(lambda point, root=root: root @ moments(point).mean(axis=0), logs)
        logs = fit.x
    if not fit.success:
        raise RuntimeError(fit.message)

    errors = np.sqrt(np.diag(np.linalg.inv(fit.jac.T @ fit.jac)) / len(instruments))
    values = np.exp(logs) * [1 / sampling.eps, y.mean(), np.sqrt(y.mean() / sampling.eps)]
    return {
        name: hestonrv.Estimate(value, value * se, (value * np.exp(-Z_95 * se), value * np.exp(Z_95 * se)))
        for name, value, se in zip(("kappa", "theta", "gamma"), values, errors, strict=True)
    }


def residuals(level: Array, square: Array, kappa: float, theta: float, gamma: float) -> tuple[Array, Array]:
    """Of the two recursions. Each has mean zero, given all before the earlier of its two windows."""
    # Given V at a window's start, V at its end has the mean alpha V + beta and the variance C V + D,
    # and its average over the window has the mean a V + b and the variance A V + B.
    alpha, a = np.exp(-kappa), -np.expm1(-kappa) / kappa
    beta, b = theta * (1 - alpha), theta * (1 - a)
    C, D = gamma**2 * alpha * a, gamma**2 * theta * kappa * a**2 / 2
    A = (gamma / kappa) ** 2 * (a * (1 + alpha) - 2 * alpha)
    B = (gamma / kappa) ** 2 * theta * (1 + 2 * alpha - a * (alpha + 5) / 2)
    slope = (a**2 * (C + 2 * alpha * beta) + (alpha - alpha**2) * (2 * a * b + A)) / a
    constant = a**2 * (D + beta**2) + beta * (2 * a * b + A) + (1 - alpha**2) * (b**2 + B) - b * slope
    return (
        level[1:] - alpha * level[:-1] - beta,
        square[1:] - alpha**2 * square[:-1] - slope * level[:-1] - constant,
    )


def first_guess(level: Array) -> list[float]:
    """From the autocovariances at one and two windows, which the noise leaves alone."""
    near, far = (np.mean((level[lag:] - 1) * (level[:-lag] - 1)) for lag in (1, 2))
    if not 0 < far < near:
        raise ValueError("the autocovariance of Y does not decay")
    kappa = np.log(near / far)
    return [kappa, 1.0, np.sqrt(2 * kappa * near)]


def newey_west(moments: Array) -> Array:
    """The long-run covariance of the moments."""
    centred = moments - moments.mean(axis=0)
    total = centred.T @ centred
    for lag in range(1, NEWEY_WEST_LAGS + 1):
        cross = centred[lag:].T @ centred[:-lag]
        total += (1 - lag / (NEWEY_WEST_LAGS + 1)) * (cross + cross.T)
    return total / len(centred)
