"""What is known of each pair of cells (V0, V1) before a window is seen.

Given the pair and the integrated variance I, with s the return's scale and shock the integral of sqrt(V) dB,

    return ~ normal(mu h + s rho shock, s^2 (1 - rho^2) I),
    shock = (V1 - V0 - kappa theta h + kappa I) / gamma

and a log return is lower by s^2 I / 2. I is its mean given the pair, blended with Y h by their precisions.

Several sets of parameters, the lanes, are filtered side by side. Their differences give the derivatives, and
they fill the processor's vectors. An array (moves, cells * lanes) holds at [reach + m, i * lanes + lane] the
value for the move from cell i to cell i + m.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import exprel, gammaln

from hestonrv._arrays import Floats
from hestonrv.filters.grid.bridge import Bridge, bridge
from hestonrv.filters.grid.cells import Cells, step_deviation
from hestonrv.filters.grid.noise import law_of_y, relative_variance
from hestonrv.filters.grid.readings import Readings
from hestonrv.filters.grid.recursions import JumpTable, Pairs
from hestonrv.model import Heston

Lanes = Mapping[str, Floats]  # each parameter's value in each lane; the lanes lie close together

_REACH = 8.0  # standard deviations of a step; a longer one is less likely than a wild window
_AS_GOOD_AS_KNOWN = 0.01  # a variance of log I that leaves the return's kurtosis within 1% of the normal's


class _Moves(NamedTuple):
    """The ends of each move, (moves, cells, 1), and its chance and its bridge in each lane."""

    v0: Floats
    v1: Floats
    chances: Floats
    bridge: Bridge


def first_lane(lanes: Lanes) -> Heston:
    """The diffusion that stands for all the lanes."""
    return Heston.from_values({each.name: float(lanes[each.name][0]) for each in Heston.parameters})


def initial_law(cells: Cells, lanes: Lanes, v0: float | str) -> Floats:
    """The chance of each cell at time 0. A known start is shared between the cells on either side."""
    shape = 2 * lanes["kappa"] * lanes["theta"] / lanes["gamma"] ** 2
    v = cells.x[:, None] ** 2
    if not isinstance(v0, str):
        place = np.interp(v0, v[:, 0], np.arange(len(cells)))
        return np.repeat(np.maximum(1 - np.abs(np.arange(len(cells)) - place), 0), len(shape))
    scaled = v * shape / lanes["theta"]
    return (np.exp(shape * np.log(scaled) - scaled - gammaln(shape)) / v * cells.weights(shape)).ravel()


def transitions(cells: Cells, lanes: Lanes, time: float) -> Floats:
    """The chance of each move in this time."""
    return _flat(_moves(cells, lanes, time).chances)


def pair_table(cells: Cells, lanes: Lanes, readings: Readings) -> Pairs:
    """The law of a window's readings, given each pair of ends."""
    h, s = readings.design.eps, readings.return_scale
    kappa, theta, gamma, rho, mu = (lanes[parameter.name] for parameter in Heston.parameters)
    v0, v1, chances, paths = _moves(cells, lanes, h)
    mean, variance = paths.mean, paths.variance
    slope = s * rho * kappa / gamma - readings.log_returns * s**2 / 2
    values = {
        "chance": chances,
        "integral": mean,
        "integral_variance": variance,
        "integral_ratio": np.exp(np.sqrt(3 * np.maximum(paths.log_variance - _AS_GOOD_AS_KNOWN, 0))),
        "return_base": mu * h + s * rho / gamma * (v1 - v0 - kappa * theta * h),
        "return_slope": slope,
        "return_share": s**2 * (1 - rho**2),
    }
    if readings.has_y:
        movement = (2 * variance + ((v1 - v0) * h) ** 2 / 12) / mean**2
        law = law_of_y(paths, movement, lanes["y_scale"], lanes["y_shape"])
        noise = relative_variance(lanes["y_scale"], lanes["y_shape"]) * (mean**2 + variance)
        values |= {
            "y_location": law.location,
            "y_precision": 1 / law.scale,
            "y_shape": law.shape,
            "y_constant": law.log_constant,
            "y_gain": variance / (variance + noise),
        }
    full = {name: _flat(np.broadcast_to(value, chances.shape).copy()) for name, value in values.items()}
    return Pairs(*(full.get(name, np.empty((0, 0))) for name in Pairs._fields))


def jump_table(cells: Cells, lanes: Lanes, eps: float) -> JumpTable:
    """The jumps of a window that has any, as one normal variable with the mean and variance of their sum."""
    if "jump_rate" not in lanes:
        return JumpTable(*np.empty((len(JumpTable._fields), 0)))
    expected, size = lanes["jump_rate"] * eps, lanes["jump_mean"]
    count = 1 / exprel(-expected)
    variance = count * lanes["jump_sd"] ** 2 + count * (1 + expected - count) * size**2
    inside = lanes.get("jumps_in_y", np.zeros_like(size))
    return JumpTable(*np.tile([-np.expm1(-expected), count * size, variance, inside], len(cells)))


def _moves(cells: Cells, lanes: Lanes, time: float) -> _Moves:
    reach, origins = _reach(cells, first_lane(lanes), time), np.arange(len(cells))
    targets = origins + np.arange(-reach, reach + 1)[:, None]
    inside, targets = (targets >= 0) & (targets < len(cells)), targets.clip(0, len(cells) - 1)
    x0, x1 = cells.x[None, :, None], cells.x[targets][..., None]

    # Lanes that differ only in the other parameters share their bridges.
    dynamics = np.array([lanes[name] for name in ("kappa", "theta", "gamma")])
    (kappa, theta, gamma), lane = np.unique(dynamics, axis=1, return_inverse=True)
    starts, ends = (np.broadcast_to(x, x1.shape).reshape(-1, 1) for x in (x0, x1))
    paths = Bridge(
        *(each.reshape(*targets.shape, -1) for each in bridge(starts, ends, kappa, theta, gamma, time))
    )
    chances = (
        np.exp(paths.log_density) * cells.weights(2 * kappa * theta / gamma**2)[targets] * inside[..., None]
    )
    chances /= np.maximum(chances.sum(axis=0), 1e-300)
    lane = lane.ravel()
    return _Moves(x0**2, x1**2, chances[..., lane], Bridge(*(values[..., lane] for values in paths)))


def _reach(cells: Cells, model: Heston, time: float) -> int:
    """The most cells that a move can cross."""
    expected = np.sqrt(model.theta + (cells.x**2 - model.theta) * math.exp(-model.kappa * time))
    ends = expected + _REACH * step_deviation(model, time) * np.array([[-1], [1]])
    return int(np.abs(np.searchsorted(cells.x, ends) - np.arange(len(cells))).max())


def _flat(values: Floats) -> Floats:
    return np.ascontiguousarray(values).reshape(len(values), -1)
