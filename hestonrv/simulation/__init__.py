"""Simulation of the price, its variance V and the realized variance Y."""

from hestonrv.simulation.measuring import effective_J
from hestonrv.simulation.paths import Paths, simulate_paths
from hestonrv.simulation.registry import SCHEMES, make_scheme
from hestonrv.simulation.scheme import Case, Scheme, Segment, batch_size, warn_if_feller_fails

__all__ = [
    "SCHEMES",
    "Case",
    "Paths",
    "Scheme",
    "Segment",
    "batch_size",
    "effective_J",
    "make_scheme",
    "simulate_paths",
    "warn_if_feller_fails",
]
