"""Tables for a terminal."""

from hestonrv.experiments.rows import Row
from hestonrv.reporting.page import Table


def as_text(table: Table) -> str:
    """The caption, then the columns: words flush left and numbers flush right."""
    widths = [max(map(len, column)) for column in zip(table.header, *table.rows, strict=True)]

    def line(cells: list[str]) -> str:
        padded = (
            cell.ljust(width) if index < table.labels else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(cells, widths, strict=True))
        )
        return "  ".join(padded).rstrip()

    rule = ["-" * width for width in widths]
    return "\n".join([table.caption, *(line(list(cells)) for cells in (table.header, rule, *table.rows))])


def plan_as_text(jobs: list[Row], total: float) -> str:
    """The jobs of a dry run, and their total cost in seconds."""
    usual = ["experiment", "regime", "J_rule", "rho", "eps", "J", "N", "delta"]
    last = ["paths", "cost"]
    header = [*dict.fromkeys([*usual, *(key for job in jobs for key in job if key not in last)]), *last]
    rows = [[*(_cell(job.get(key, "")) for key in header[:-1]), _duration(job["cost"])] for job in jobs]
    caption = (
        f"Jobs: {len(jobs)}. Cost is rough CPU time: {_duration(total)} in all, counting shared paths once."
    )
    return as_text(Table(caption, header, rows, labels=3))


def _cell(value: object) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def _duration(seconds: float) -> str:
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.1f} {unit}"
    return f"{seconds:.2f} s"
