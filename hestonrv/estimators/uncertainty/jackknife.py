"""The jackknife over batches of consecutive windows, which gives every standard error.

Each estimate is made again without each batch. Neighbouring batches are correlated, so the variance is read
from the slowest cosine waves in those replicates, which is a HAC estimate with a Student law. With all the
waves it would be the ordinary jackknife.
"""

import numpy as np
from scipy.fft import dct

from hestonrv._arrays import Floats, Ints

BATCHES = 32
WAVES = 12


def batch_edges(windows: int) -> Ints:
    """Where the batches start, and where the last one ends."""
    batches = min(BATCHES, windows)
    return np.arange(batches + 1, dtype=np.int64) * windows // batches


def leave_one_out(sums: Floats) -> Floats:
    """From sums by batch, (..., batches), to their total and the total without each, (..., 1 + batches)."""
    total = sums.sum(axis=-1, keepdims=True)
    return np.concatenate([total, total - sums], axis=-1)


def standard_error(values: Floats) -> tuple[Floats, int]:
    """The standard error and its degrees of freedom, from estimates and replicates, (paths, 1 + batches).

    The replicates' mean is at the estimate but for what they do not model, such as the end effects of the
    paper's K(u). Its distance counts as error too.
    """
    replicates = values[:, 1:] - values[:, :1]
    batches = replicates.shape[1]
    waves = dct(replicates, norm="ortho")[:, 1 : WAVES + 1]
    variance = (waves**2).mean(axis=1) * (batches - 1) ** 2 / batches + replicates.mean(axis=1) ** 2
    return np.sqrt(variance), waves.shape[1]
