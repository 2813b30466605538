"""The quasi-likelihood with the noise variance set by J. It is tighter than `qmle` if the model is true."""

import numpy as np

from hestonrv._arrays import Floats
from hestonrv.estimators.quasi.base import QuasiLikelihood
from hestonrv.filters.design import Design


class QmlePinned(QuasiLikelihood):
    name = "qmle_pinned"
    parameters = 2
    needs_J = True
    trusts_noise = True

    def noise(self, points: Floats, design: Design) -> Floats:
        log_k, log_d = points[..., 0], points[..., 1]
        return design.noise(np.exp(log_k) / design.delta, 1.0, np.exp(log_d - log_k))
