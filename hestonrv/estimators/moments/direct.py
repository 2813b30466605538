"""The paper's formulas on V itself: the benchmark that no market offers."""

from hestonrv.estimators.moments.paper import Paper


class Direct(Paper):
    name = "direct"
    observes_v = True
