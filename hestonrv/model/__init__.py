"""The model, and the way it is observed."""

from hestonrv.model.components import Factor, Jumps, Noise
from hestonrv.model.heston import Heston
from hestonrv.model.parameters import Parameter
from hestonrv.model.sampling import Sampling

__all__ = ["Factor", "Heston", "Jumps", "Noise", "Parameter", "Sampling"]
