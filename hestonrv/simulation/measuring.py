"""The measures on simulated returns.

A measure's settings are learnt once for a case, from a pilot sample, as a user would learn them from a long
history. So no path's Y depends on another path, nor on how the work is cut up.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import fields

import numpy as np

from hestonrv._arrays import Floats
from hestonrv._validation import check_choice
from hestonrv.errors import HestonError
from hestonrv.measures import MEASURES, Measure, WindowedReturns
from hestonrv.model import Noise
from hestonrv.simulation.frictions import draw_errors
from hestonrv.simulation.scheme import PRICE0, SEGMENT_SIZE, Case
from hestonrv.simulation.stopping import checkpoint
from hestonrv.simulation.streams import generator
from hestonrv.theory import moment

_MOST_SINGLE_RETURNS = 10_000_000  # in a window, which is held in memory
_MOST_JUMPS_A_WINDOW = 1_000_000  # each is drawn, and so many are a slip in the units
_PILOT_WINDOWS = 200  # fix a bandwidth to about 1%
_MOST_PILOT_RETURNS = 1_000_000  # which take a hundredth of a second


def needs_single_returns(case: Case) -> bool:
    """Whether Y takes more than the sum of the true returns' squares."""
    return bool(case.model.noise) or not MEASURES[case.sampling.measure].sum_of_squares


def check_measurable(case: Case) -> None:
    """Refuse a case whose Y cannot be had."""
    model, sampling = case
    check_choice("measure", sampling.measure, tuple(MEASURES))
    if (fewest := MEASURES[sampling.measure].fewest_returns) > sampling.J:
        raise HestonError(f"the measure {sampling.measure} needs J of at least {fewest}, not {sampling.J}")
    if needs_single_returns(case) and sampling.J > _MOST_SINGLE_RETURNS:
        cause = "noise" if model.noise else f"the measure {sampling.measure}"
        raise HestonError(
            f"{cause} needs every single return, so J can be at most {_MOST_SINGLE_RETURNS:,}, "
            f"not {sampling.J:,}"
        )
    if model.jumps and model.jumps.rate * sampling.eps > _MOST_JUMPS_A_WINDOW:
        raise HestonError(
            f"a window would hold {model.jumps.rate * sampling.eps:.2g} jumps. "
            "Check that their rate and eps are in the same unit of time."
        )


def learnt_measure(case: Case, price0: float = PRICE0) -> Measure:
    """The case's measure, with its settings."""
    model, sampling = case
    measure = MEASURES[sampling.measure]
    if not fields(measure):
        return measure
    midway = sampling.first_end + sampling.delta * (sampling.N // 2)
    return _learn(measure, moment(model, 1, midway) * sampling.eps, sampling.J, model.noise, price0)


def effective_J(case: Case) -> float:
    """The count of returns whose plain rv is as precise as the case's Y, on clean prices.

    Parameters
    ----------
    case : a model and a sampling, which names the measure.

    Returns
    -------
    J times the measure's efficiency at the settings that simulation uses, and at least 1.
    """
    check_measurable(case)
    return max(case.sampling.J * learnt_measure(case).efficiency(case.sampling.J), 1.0)


def measuring_cost(cases: Sequence[Case]) -> float:
    """Rough CPU seconds for the measures of one path of each case."""
    return sum(
        case.sampling.N * case.sampling.J * learnt_measure(case).cost(case.sampling.J)
        for case in cases
        if needs_single_returns(case)
    )


def measured(measure: Measure, returns: Floats, eps: float) -> Floats:
    """Y of windows of length `eps`, from their returns by path, window and time, which may be a view."""
    paths, windows, J = returns.shape
    y = np.empty((paths, windows))
    for piece in pieces(paths, windows, J):
        checkpoint()
        data = WindowedReturns.regular(returns[piece].reshape(-1, J))
        y[piece] = measure.apply(data).reshape(y[piece].shape)
    return y * (J / eps)


def pieces(paths: int, windows: int, numbers: float, spare: int = 0) -> list[tuple[slice, slice]]:
    """Paths by windows in order, cut to fit the processor's cache.

    A window has so many `numbers`, and a path needs room for `spare` windows more.
    """
    fit = max(1, int(SEGMENT_SIZE / numbers))
    height, width = max(1, fit // max(windows + spare, 1)), max(fit, spare)
    return [
        (slice(top, top + height), slice(left, left + width))
        for top in range(0, paths, height)
        for left in range(0, windows, width)
    ]


@functools.lru_cache(maxsize=1024)
def _learn(measure: Measure, variance: float, J: int, noise: Noise | None, price0: float) -> Measure:
    """From windows of J returns that have this variance in all, and this noise."""
    rng = generator("pilot")
    windows = max(1, min(_PILOT_WINDOWS, _MOST_PILOT_RETURNS // J))
    log_prices = rng.normal(0, math.sqrt(variance / J), (windows, J + 1)).cumsum(axis=1)
    log_prices += draw_errors(rng, noise or Noise(), log_prices, price0)
    return measure.learn(WindowedReturns.regular(np.diff(log_prices)))
