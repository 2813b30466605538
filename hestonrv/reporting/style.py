"""One look for every figure, and how figures are saved."""

import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator, StrMethodFormatter

from hestonrv._files import write_atomically

# Okabe and Ito's colours, which colour-blind readers can tell apart; the markers serve in black and white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
GREY = "#6b6b6b"

_PAGE_WIDTH = 7.0  # inches: both columns of a journal
_RC: dict[Any, Any] = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "mathtext.fontset": "stix",
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.titley": 1.0,  # spares a slow search for room
    "legend.fontsize": 9,
    "legend.frameon": False,
    "axes.prop_cycle": cycler(color=list(COLOURS)),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.7,
    "lines.linewidth": 1.1,
    "lines.markersize": 4,
    "errorbar.capsize": 2,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "figure.dpi": 200,
    "savefig.dpi": 200,
}
_settings_lock = threading.RLock()  # matplotlib has one set of settings, and one parser, for all threads

# A logarithmic axis is labelled 0.02, 0.05, 0.1 while these labels are short, and few enough to fit.
_SHORT_NUMBERS = (1e-4, 1e5)
_MOST_RATIO_SHORT, _MOST_RATIO_LONG = 300, 30
_LEAST_RATIO_1_2_5 = 5  # a narrower axis would get one such label, or none


class Plate(NamedTuple):
    """A saved figure, as a page shows it. `stem` is its path without a suffix."""

    stem: Path
    caption: str

    @property
    def png(self) -> bytes:
        return self.stem.with_name(f"{self.stem.name}.png").read_bytes()


@contextmanager
def journal_style() -> Iterator[None]:
    """Draw and save inside this context. The user's own settings have no part in it, and come back after."""
    defaults = {key: value for key, value in dict.items(matplotlib.rcParamsDefault) if key != "backend"}
    with _settings_lock, matplotlib.rc_context(defaults | _RC):
        yield


def new_figure(rows: int = 1, columns: int = 1, height: float = 3.0) -> tuple[Figure, list[Axes]]:
    """A page-wide figure, `height` inches tall, and its panels in reading order."""
    figure = Figure(figsize=(_PAGE_WIDTH, height), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def plain(text: str) -> str:
    """Text from a config or a file, which matplotlib must not read as mathematics."""
    return text.replace("$", r"\$")


def log_ticks(*axes: Axis) -> None:
    """Label logarithmic axes, once their limits are set: plain numbers if short, else powers of ten."""
    for axis in axes:
        low, high = sorted(axis.get_view_interval())
        short = _SHORT_NUMBERS[0] < low and high < _SHORT_NUMBERS[1]
        if high / low < (_MOST_RATIO_SHORT if short else _MOST_RATIO_LONG):
            wide = high / low > _LEAST_RATIO_1_2_5
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)) if wide else MaxNLocator(4, steps=[1, 2, 5]))
            axis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axis.set_minor_locator(NullLocator())


def save_figure(figure: Figure, stem: Path, caption: str) -> Plate:
    """Write `stem`.png and `stem`.pdf."""
    write_images(stem, render(figure))
    return Plate(stem, caption)


def render(figure: Figure) -> dict[str, bytes]:
    """The figure as PNG and PDF, by suffix, with no date in either."""
    FigureCanvasAgg(figure)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)  # while it has one, even "none", each format is drawn twice
    images = {}
    for suffix, metadata in (("png", {"Software": None}), ("pdf", {"CreationDate": None})):
        buffer = io.BytesIO()
        figure.savefig(buffer, format=suffix, metadata=metadata)
        images[suffix] = buffer.getvalue()
    return images


def write_images(stem: Path, images: dict[str, bytes]) -> None:
    """Write what `render` gave."""
    for suffix, content in images.items():
        write_atomically(stem.with_name(f"{stem.name}.{suffix}"), content)
