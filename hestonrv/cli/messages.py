"""Errors, warnings and Ctrl-C as one plain message each."""

import contextlib
import io
import os
import sys
import warnings
from typing import Any

import click

from hestonrv._garbage import collect_rarely
from hestonrv.errors import HestonError, HestonWarning

_INTERRUPTED = 130


class PlainSpokenGroup(click.Group):
    """A group whose commands show no traceback for what the user can put right."""

    def invoke(self, ctx: click.Context) -> Any:
        collect_rarely()
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="replace")  # a legacy code page has no ε
        with warnings.catch_warnings():
            warnings.simplefilter("default", HestonWarning)
            warnings.showwarning = _show_warning
            try:
                return super().invoke(ctx)
            except HestonError as error:
                raise click.ClickException(str(error)) from error
            except MemoryError as error:
                raise click.ClickException("out of memory. Ask for less, or use fewer workers.") from error
            except KeyboardInterrupt as interrupt:
                notes = getattr(interrupt, "__notes__", [])
                if ctx.invoked_subcommand in ("simulate", "run"):
                    notes = [*notes, "Run the same command again to resume."]
                click.echo(" ".join(["\nInterrupted.", *notes]), err=True)
                with contextlib.suppress(OSError):
                    sys.stdout.flush()
                # A normal exit would wait for a compilation or a fit in another thread.
                os._exit(_INTERRUPTED)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    from tqdm import tqdm  # which keeps the line clear of a progress bar

    tqdm.write(f"Warning: {message}", file=sys.stderr)
