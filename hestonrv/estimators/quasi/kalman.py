"""The Kalman filter of an AR(1) of unit variance and decay phi = e^-k, seen through white noise w.

With x the prediction, P its variance, F = P + w and e the prediction's error, a window updates them by

    x <- phi (x + e P / F),    P <- phi^2 P w / F + 1 - phi^2

and a missing window lets them decay. The recursion needs only that F be positive, not w. The variances do not
depend on the data: a filter whose variances follow the filtered V is tighter, but inconsistent.
"""

import numpy as np

from hestonrv._arrays import Floats, Ints
from hestonrv._jit import kernel

# The sums of `likelihood_sums`. A prime is a derivative by (log k, w); a matrix is kept as its 00, 01, 11.
COUNT = 0
LOG_F = 1  # log F
SQUARES = 2  # e^2 / F
LOG_F_SLOPE = slice(3, 5)
SQUARES_SLOPE = slice(5, 7)
ERROR_MATRIX = slice(7, 10)  # e' e' / F
LOG_F_MATRIX = slice(10, 13)  # (log F)' (log F)'
SUMS = 13


@kernel
def likelihood_sums(series: Floats, rows: Ints, mean: Floats, k: Floats, w: Floats, edges: Ints) -> Floats:
    """For each i, filter series[rows[i]] / mean[i] - 1, and sum between each two of edges[i]."""
    sums = np.zeros((len(rows), edges.shape[1] - 1, SUMS))
    for i in range(len(rows)):
        _filter(series[rows[i]], 1 / mean[i], k[i], w[i], edges[i], sums[i])
    return sums


@kernel
def _filter(y: Floats, unit: float, k: float, w: float, edges: Ints, sums: Floats) -> None:
    """Suffixes k and w mark derivatives by log k and by w."""
    phi, renewal = np.exp(-k), -np.expm1(-2 * k)
    phi2 = phi * phi
    x = xk = xw = pk = pw = 0.0
    p, settled = 1.0, False
    inverse = log_f = fk = fw = gain = gain_k = gain_w = 0.0
    for batch in range(len(sums)):
        n = logs = squares = lk = lw = qk = qw = ekk = ekw = eww = fkk = fkw = fww = 0.0
        for value in y[edges[batch] : edges[batch + 1]]:
            if np.isnan(value):
                x, xk, xw = phi * x, phi * (xk - k * x), phi * xw
                p, pk, pw = phi2 * p + renewal, phi2 * (pk + 2 * k * (1 - p)), phi2 * pw
                settled = False
                continue
            if not settled:  # in a run of windows P soon stops moving, which saves the logarithm
                inverse, log_f = 1 / (p + w), np.log(p + w)
                fk, fw, gain = pk * inverse, (pw + 1) * inverse, p * inverse
                gain_k, gain_w = fk * (1 - gain), pw * inverse - gain * fw
                following = phi2 * gain * w + renewal
                settled = abs(following - p) < 1e-15 * p
                p, pk, pw = (
                    following,
                    phi2 * (gain_k * w + 2 * k * (1 - gain * w)),
                    phi2 * (gain_w * w + gain),
                )
            error = value * unit - 1 - x
            scaled = error * inverse
            n, logs, squares = n + 1, logs + log_f, squares + error * scaled
            lk, lw = lk + fk, lw + fw
            qk, qw = qk - scaled * (2 * xk + error * fk), qw - scaled * (2 * xw + error * fw)
            ekk, ekw, eww = ekk + xk * xk * inverse, ekw + xk * xw * inverse, eww + xw * xw * inverse
            fkk, fkw, fww = fkk + fk * fk, fkw + fk * fw, fww + fw * fw
            carry = phi * (1 - gain)
            x = carry * x + phi * gain * (value * unit - 1)
            xk, xw = carry * xk + (phi * gain_k * error - k * x), carry * xw + phi * gain_w * error
        for column, total in enumerate((n, logs, squares, lk, lw, qk, qw, ekk, ekw, eww, fkk, fkw, fww)):
            sums[batch, column] = total
