"""The measures, by the name that configs and `--measure` use."""

from hestonrv.measures.base import Measure
from hestonrv.measures.bipower import BipowerVariation
from hestonrv.measures.kernel import RealizedKernel
from hestonrv.measures.preaveraged import PreaveragedVariance
from hestonrv.measures.rv import RealizedVariance
from hestonrv.measures.truncated import TruncatedVariance

MEASURES: dict[str, Measure] = {
    measure.name: measure
    for measure in (
        RealizedVariance(),
        BipowerVariation(),
        TruncatedVariance(),
        RealizedKernel(),
        PreaveragedVariance(),
    )
}
