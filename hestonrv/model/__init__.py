"""The model, and the way it is observed."""

from hestonrv.model.heston import Heston
from hestonrv.model.sampling import Sampling

__all__ = ["Heston", "Sampling"]
