"""What an experiment adds to a report."""

from dataclasses import dataclass, field

from matplotlib.figure import Figure

from hestonrv.experiments.kinds import Experiment
from hestonrv.experiments.storage.store import Store
from hestonrv.reporting.page import Table
from hestonrv.reporting.renderers import Renderers
from hestonrv.reporting.style import Plate


@dataclass
class Section:
    """`tables` are shown open, and `details` folded away."""

    experiment: Experiment
    store: Store
    renderers: Renderers
    warnings: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    plates: list[Plate] = field(default_factory=list)
    details: list[Table] = field(default_factory=list)

    def write(self, name: str, text: str) -> None:
        self.store.write(f"{self.experiment.name}/{name}", text)

    def add_figure(self, figure: Figure, stem: str, caption: str) -> None:
        png, _ = (self.store.claim(f"{self.experiment.name}/{stem}.{suffix}") for suffix in ("png", "pdf"))
        self.renderers.save(figure, png.with_suffix(""))
        self.plates.append(Plate(png.with_suffix(""), caption))
