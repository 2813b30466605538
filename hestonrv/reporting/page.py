"""Self-contained HTML pages. Templates extend base.html and take `table` and `plate` from parts.html."""

import base64
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import jinja2

from hestonrv import __version__
from hestonrv._files import write_atomically


class Table(NamedTuple):
    """Cells that are already text. The first `labels` columns are words, the rest numbers."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1


def write_page(path: Path, template: str, **context: object) -> None:
    """Fill in a template. Everything in `context` is escaped."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("hestonrv.reporting"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    write_atomically(path, environment.get_template(template).render(version=__version__, **context))
