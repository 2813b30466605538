"""The report of a study: a section for each experiment, gathered into one page."""

from hestonrv.reporting.study.assemble import Report, report, run

__all__ = ["Report", "report", "run"]
