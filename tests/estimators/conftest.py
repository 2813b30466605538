import warnings

import pytest

from hestonrv.errors import FellerWarning
from hestonrv.estimators import Recorder
from hestonrv.model import Heston, Sampling
from hestonrv.simulation import simulate_paths


class Simulated:
    """Paths, with the model and the design behind them."""

    def __init__(self, model, sampling, paths, seed):
        self.model, self.sampling = model, sampling
        self.design = {"eps": sampling.eps, "J": sampling.J, "delta": sampling.delta}
        with warnings.catch_warnings(action="ignore", category=FellerWarning):
            simulated = simulate_paths(model, sampling, paths=paths, seed=seed)
        self.v, self.y, self.returns = simulated.v, simulated.y, simulated.returns

    def record(self, *requests):
        recorder = Recorder(requests, self.sampling, len(self.y))
        recorder.add(self.v, self.y, self.returns)
        return recorder.results()


@pytest.fixture(scope="session")
def simulated():
    return Simulated


@pytest.fixture(scope="session")
def equity():
    return Heston(kappa=5, theta=0.04, gamma=0.5, rho=-0.5, mu=0.05)


@pytest.fixture(scope="session")
def daily(equity):
    """A few paths of ten years of days."""
    return Simulated(equity, Sampling(eps=1 / 252, J=78, N=2520, delta=1 / 252), paths=6, seed=1)
