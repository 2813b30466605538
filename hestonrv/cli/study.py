"""The commands of a study, until the group takes them from their own files."""

from hestonrv.cli.estimate import estimate
from hestonrv.cli.report import report
from hestonrv.cli.run import run
from hestonrv.cli.simulate import simulate

__all__ = ["estimate", "report", "run", "simulate"]
