"""Standard errors and 95% intervals, by one method for every estimator."""

import numpy as np
from scipy.fft import dct
from scipy.special import stdtrit

from hestonrv.estimators.design import Ints
from hestonrv.model import Floats

BATCHES = 32
SIGNED = ("Ku", "rho", "mu")


def batch_edges(windows: int) -> Ints:
    """Where the batches start, and where the last one ends."""
    batches = min(BATCHES, windows)
    return np.arange(batches + 1, dtype=np.int64) * windows // batches


def leave_one_out(sums: Floats) -> Floats:
    """From sums by batch, (..., batches), to their total and the total without each, (..., 1 + batches)."""
    total = sums.sum(axis=-1, keepdims=True)
    return np.concatenate([total, total - sums], axis=-1)


def summarise(values: dict[str, Floats], span: float) -> dict[str, Floats]:
    """Each quantity's estimate, standard error and interval, (paths, 4), from `Fit.values`."""
    return {name: _summary(name, replicates) for name, replicates in values.items()}


def _summary(name: str, values: Floats) -> Floats:
    estimate = values[:, 0]
    scaled = values if name in SIGNED else np.log(values)
    batches = values.shape[1] - 1
    terms = min(12, batches - 1)
    waves = dct(scaled[:, 1:], norm="ortho")[:, 1 : terms + 1]
    se = np.sqrt((waves**2).mean(axis=1) * (batches - 1) ** 2 / batches)
    half = stdtrit(terms, 0.975) * se
    if name == "rho":
        estimate = estimate.clip(-1, 1)
        return np.column_stack([estimate, se, (estimate - half).clip(-1, 1), (estimate + half).clip(-1, 1)])
    if name in SIGNED:
        return np.column_stack([estimate, se, estimate - half, estimate + half])
    return estimate[:, None] * np.column_stack([np.ones_like(se), se, np.exp(-half), np.exp(half)])
