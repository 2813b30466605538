"""One look for every figure, and how figures are saved."""

import io
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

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
    "text.usetex": False,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "figure.dpi": 200,
    "savefig.dpi": 200,
}


class Plate(NamedTuple):
    """A saved figure, as a page shows it."""

    png: bytes
    caption: str


def journal_style() -> AbstractContextManager[None]:
    """Draw and save inside this context; it leaves the user's own matplotlib settings alone."""
    return matplotlib.rc_context(_RC)


def new_figure(rows: int = 1, columns: int = 1, height: float = 3.0) -> tuple[Figure, list[Axes]]:
    """A page-wide figure, `height` inches tall, and its panels in reading order."""
    figure = Figure(figsize=(_PAGE_WIDTH, height), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def plain(text: str) -> str:
    """Text from a config or a file, which matplotlib must not read as mathematics."""
    return text.replace("$", r"\$")


def save_figure(figure: Figure, stem: Path, caption: str) -> Plate:
    """Write `stem`.png and `stem`.pdf, with no date in either."""
    png, pdf = io.BytesIO(), io.BytesIO()
    figure.savefig(png, format="png", metadata={"Software": None})
    figure.set_layout_engine("none")  # the layout is settled; solving it again would double the time
    figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    write_atomically(stem.with_name(stem.name + ".png"), png.getvalue())
    write_atomically(stem.with_name(stem.name + ".pdf"), pdf.getvalue())
    return Plate(png.getvalue(), caption)
