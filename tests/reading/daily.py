"""Daily columns of every kind, and a way to write any of them as a table."""

import numpy as np

N = 300
DAYS = np.busday_offset("2020-01-02", np.arange(N))
RNG = np.random.default_rng(1)
PRICE, OTHER = (np.round(level * np.exp(np.cumsum(RNG.normal(0, 0.01, N))), 2) for level in (100, 40))
OPEN = np.round(np.r_[100, PRICE[:-1]] + RNG.normal(0, 0.1, N), 2)
HIGH, LOW = np.maximum(OPEN, PRICE) + 0.25, np.minimum(OPEN, PRICE) - 0.25
SIZE = RNG.integers(1, 5000, N)
RETURNS = RNG.normal(0, 0.01, N)
VARIANCE = 1e-4 * np.exp(RNG.normal(0, 0.6, N))
MILLIS = 1_600_000_000_000 + np.cumsum(RNG.integers(0, 900, N))
IDS = np.arange(N) + 7_000_000


def csv(header, *columns):
    rows = zip(*(np.broadcast_to(column, N) for column in columns), strict=True)
    return "".join([header + "\n" * bool(header), *(",".join(map(str, row)) + "\n" for row in rows)])


def long_file(header):
    return csv(header, DAYS, "AAA", PRICE) + csv("", DAYS, "BBB", OTHER)
