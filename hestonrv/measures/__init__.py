"""Returns in, Y out, for simulated and real prices alike."""

from hestonrv.measures.base import Measure
from hestonrv.measures.registry import MEASURES
from hestonrv.measures.windowed import WindowedReturns

__all__ = ["MEASURES", "Measure", "WindowedReturns"]
