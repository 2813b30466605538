"""Other ways to simulate Y. Each gives a function that takes SAMPLE steps, on so many paths at once."""

from collections.abc import Callable

import numpy as np
import pyfeng
import QuantLib as ql

from hestonrv import Heston

STEP = 1e-4
SAMPLE = 2_000_000  # steps
BATCHES = (1000, 4000, 16_000)  # each peer counts at its best


def numpy_euler(model: Heston, paths: int) -> Callable[[], None]:
    """Full truncation, vectorised over paths."""

    def simulate() -> None:
        rng = np.random.Generator(np.random.SFC64(1))
        v, squares = np.full(paths, model.theta), np.zeros(paths)
        for _ in range(SAMPLE // paths):
            z1, z2 = rng.standard_normal((2, paths))
            positive = np.maximum(v, 0)
            root = np.sqrt(positive * STEP)
            squares += (model.mu * STEP + root * (model.rho * z1 + np.sqrt(1 - model.rho**2) * z2)) ** 2
            v += model.kappa * STEP * (model.theta - positive) + model.gamma * root * z1

    return simulate


def pyfeng_qe(model: Heston, paths: int) -> Callable[[], None]:
    """Andersen's scheme as PyFENG has it, with its default antithetic draws."""

    def simulate() -> None:
        scheme = pyfeng.HestonMcAndersen2008(
            model.theta, vov=model.gamma, mr=model.kappa, rho=model.rho, theta=model.theta, intr=model.mu
        ).configure(n_path=paths, dt=STEP, rn_seed=1)
        v, squares = np.full(paths, model.theta), np.zeros(paths)
        for _ in range(SAMPLE // paths):
            after, average, _ = scheme.cond_states_step(STEP, v)
            squares += scheme.draw_log_return(STEP, v, after, average) ** 2
            v = after

    return simulate


def quantlib(model: Heston, paths: int) -> Callable[[], None]:
    """The path generator alone: copying its prices out to Python would cost more than making them."""
    steps = SAMPLE // paths
    flat = ql.YieldTermStructureHandle(ql.FlatForward(0, ql.NullCalendar(), 0.0, ql.Actual365Fixed()))
    spot = ql.QuoteHandle(ql.SimpleQuote(100.0))
    process = ql.HestonProcess(
        flat, flat, spot, model.theta, model.kappa, model.theta, model.gamma, model.rho
    )
    uniform = ql.UniformRandomSequenceGenerator(2 * steps, ql.UniformRandomGenerator(1))
    times = list(ql.TimeGrid(steps * STEP, steps))
    generator = ql.GaussianMultiPathGenerator(
        process, times, ql.GaussianRandomSequenceGenerator(uniform), False
    )

    def simulate() -> None:
        for _ in range(paths):
            generator.next()

    return simulate


PEERS = {
    "NumPy Euler loop": numpy_euler,
    "PyFENG Andersen QE": pyfeng_qe,
    "QuantLib path generator": quantlib,
}
