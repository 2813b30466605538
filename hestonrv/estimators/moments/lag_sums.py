"""The sums behind the moment estimators, gathered piece by piece in memory that does not grow with N."""

import numpy as np

from hestonrv._arrays import Floats, Ints
from hestonrv._jit import kernel


class LagSums:
    """Six sums for each path and batch, in `sums`, (6, paths, batches).

    Over the windows present: 1, W and W^2. Over the pairs (W', W) that are `lag` windows apart: 1, W' W and
    (W - W')^2. A pair belongs to the batch of its later window. Terms are added in time order, so the sums
    do not depend on how the series is cut into pieces.
    """

    def __init__(self, paths: int, edges: Ints, lag: int) -> None:
        self.sums = np.zeros((6, paths, len(edges) - 1))
        self._edges = edges
        self._recent = np.full((paths, lag), np.nan)
        self._seen = 0

    def add(self, series: Floats) -> None:
        """Take in the next windows, (paths, n), with NaN for a missing one."""
        _add(self.sums, self._recent, series, self._seen, self._edges)
        self._seen += series.shape[1]


@kernel
def _add(sums: Floats, recent: Floats, series: Floats, seen: int, edges: Ints) -> None:
    """`recent` is a ring: it keeps window k at k % lag."""
    lag, n = recent.shape[1], series.shape[1]
    for path in range(len(series)):
        row, ring = series[path], recent[path]
        start = batch = 0
        while start < n:
            while edges[batch + 1] <= seen + start:
                batch += 1
            stop = min(n, edges[batch + 1] - seen)
            if start < lag:
                slot = (seen + start) % lag
                stop = min(stop, lag, start + lag - slot)
                earlier = ring[slot:]
            else:
                earlier = row[start - lag :]
            _add_run(sums[:, path, batch], row[start:stop], earlier)
            start = stop
        for k in range(max(0, n - lag), n):
            ring[(seen + k) % lag] = row[k]


@kernel
def _add_run(sums: Floats, later: Floats, earlier: Floats) -> None:
    total, squares, products, changes = sums[1], sums[2], sums[4], sums[5]
    unpaired = missing = 0
    for k in range(len(later)):
        now, before = later[k], earlier[k]
        change = now - before
        if np.isnan(change):
            unpaired += 1
            if np.isnan(now):
                missing += 1
                continue
        else:
            products += now * before
            changes += change * change
        total += now
        squares += now * now
    sums[0] += len(later) - missing
    sums[3] += len(later) - unpaired
    sums[1], sums[2], sums[4], sums[5] = total, squares, products, changes
