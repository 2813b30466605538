"""What must be said beside a forecast, so that it is not taken for something else."""

from collections.abc import Iterator, Sequence

from hestonrv._arrays import Ints
from hestonrv.errors import HestonWarning, UnexplainedWindowWarning
from hestonrv.forecasting.bands import FEWEST_SPANS
from hestonrv.forecasting.history import History
from hestonrv.forecasting.outlook import Outlook
from hestonrv.market.checks.predictions import window_name
from hestonrv.market.exceptions import ShortSampleWarning
from hestonrv.market.fitted import Sample
from hestonrv.market.prepare.realized import RealizedSeries

_RECENT = 10  # windows: the forecast has all but forgotten one that is older
_SHORT_YEARS = 0.9  # a year, less the days that a sound file may lack
_NOTABLE_NIGHTS = 1.1  # whole days over sessions; below this, volatility differs by under 5%


def about_unused(flags: Sequence[str]) -> Iterator[str]:
    if flags:
        yield f"A forecast is always fitted by its likelihood, so {' '.join(flags)} had no effect."


def about_nights(sample: Sample) -> Iterator[str]:
    series = sample.realized
    if sample.overnight == "drop" and series.whole_day_variance and series.session_variance:
        ratio = series.whole_day_variance / series.session_variance
        if ratio > _NOTABLE_NIGHTS:
            yield (
                f"These forecasts are of the variance within sessions. Whole days had {ratio:.2f} times as "
                "much: for theirs, use --overnight scale."
            )


def about_bands(forecasts: Sequence[Outlook], history: History) -> Iterator[str]:
    if history.observations.y is None:
        yield "Daily closes realize one squared return a day, so the bands of short horizons are wide."
    if any(each.band_50 and each.variance > each.band_50[1] for each in forecasts):
        yield "A forecast is a mean, which rare bursts can lift above its own 50% band."
    if bare := [each.horizon for each in forecasts if not each.band_90]:
        yield (
            f"From horizon {bare[0]:,} on there are no bands. They come from past errors, which takes a "
            f"series {FEWEST_SPANS + 1} times as long as the horizon."
        )


def about_start(windows: int, asked: int, chosen: int, used: int) -> Iterator[str]:
    """The start that is `used` may come a few windows after the one `chosen`, at the end of a day."""
    if chosen < asked:
        cause = f"The series has {windows:,} windows, too few for --first {asked}"
    elif chosen > asked:
        cause = f"--first {asked} leaves too few windows to fit the baselines to"
    else:
        return
    yield f"{cause}, so the backtest starts after {used:,}."


def doubts(series: RealizedSeries, unexplained: Ints) -> Iterator[HestonWarning]:
    if series.years < _SHORT_YEARS:
        yield ShortSampleWarning(
            f"The series covers only {series.windows * series.days:.0f} trading days. The forecasts revert "
            "to this period's level, and the bands know only its errors. Use a longer history."
        )
    for index in unexplained[unexplained >= len(series.y) - _RECENT][:1]:
        yield UnexplainedWindowWarning(
            f"The model cannot explain {window_name(series, index)}, with a volatility of "
            f"{series.y[index] ** 0.5:.1%}, and it is recent enough to bear on the forecast. Check its "
            "prices, or end before it with --to."
        )
