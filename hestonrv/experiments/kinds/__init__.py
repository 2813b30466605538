"""The kinds of experiment, by the name that configs use."""

from hestonrv.experiments.kinds.base import Experiment
from hestonrv.experiments.kinds.estimation import Estimation
from hestonrv.experiments.kinds.lq_error import LqError
from hestonrv.experiments.kinds.prices import Prices
from hestonrv.experiments.kinds.snapshot import Snapshot

KINDS: dict[str, type[Experiment]] = {kind.kind: kind for kind in (LqError, Estimation, Snapshot, Prices)}
