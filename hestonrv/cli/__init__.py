"""The command line. Commands import the library only when they run, so that --help is quick."""

import click

from hestonrv import __version__
from hestonrv.cli.estimate import estimate
from hestonrv.cli.fit import fit
from hestonrv.cli.forecast import forecast
from hestonrv.cli.messages import PlainSpokenGroup
from hestonrv.cli.report import report
from hestonrv.cli.run import run
from hestonrv.cli.simulate import simulate


@click.group(cls=PlainSpokenGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="hestonrv")
def main() -> None:
    """Realized variance and parameter estimation in the Heston model.

    \b
    Examples:
      hestonrv run quick          a small version of the paper, in seconds
      hestonrv run study.yaml     your own study
      hestonrv fit spy.csv        parameters with error bars from a price file
      hestonrv forecast spy.csv   its variance over the next day, week and month
    """


for command in (run, simulate, estimate, report, fit, forecast):
    main.add_command(command)
