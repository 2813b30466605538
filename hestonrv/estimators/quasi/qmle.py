"""The quasi-likelihood with the noise variance free. Real data needs this: its noise is far above 2 / J."""

import numpy as np

from hestonrv._arrays import Floats
from hestonrv.estimators.quasi.base import QuasiLikelihood
from hestonrv.filters.design import Design


class Qmle(QuasiLikelihood):
    name = "qmle"
    parameters = 3

    def noise(self, points: Floats, design: Design) -> Floats:
        return np.exp(points[..., 1]) * np.expm1(points[..., 2])
