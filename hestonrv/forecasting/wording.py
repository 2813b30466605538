"""A forecast in words and rounded numbers: what the text summary and the page share, and the text."""

import textwrap
from collections.abc import Sequence

from hestonrv.forecasting.backtest import Backtest
from hestonrv.forecasting.baselines import BASELINES, YARDSTICK
from hestonrv.forecasting.outlook import Band, Forecasted
from hestonrv.market.summary import WIDTH, printable, reading_text

TextLines = list[Sequence[str]]  # a header, then the rows

HEADING = "Forecast of variance"
MEANING = (
    "A forecast is the mean variance, per year, over the next windows, and volatility is its square root. "
    "The bands are for the realized variance of those windows."
)
SCORING = (
    f"QLIKE is the mean loss, and the ratio is to that of {YARDSTICK}: below 1 is better. DM is the "
    "Diebold-Mariano statistic of that difference, with its two-sided p-value. The last columns are the "
    "shares of the outcomes within each band."
)
_TEST_LEVEL = 0.05


def introduction(result: Forecasted) -> str:
    """What was forecast, and by which model."""
    series, test = result.realized, result.warranted
    why = ""
    if test is not None:
        why = (
            f", since a second factor gains {'' if test else 'only '}{test.gain:.1f} in log likelihood "
            f"where {test.needed:.1f} would warrant it"
        )
    return (
        f"From {series.windows:,} windows of {series.days:.3g} trading day{'s' * (series.days != 1)}, up to "
        f"{result.time[:16].replace('T', ' ')}. The model is {result.model}{why}."
    )


def forecast_cells(result: Forecasted, volatility: bool) -> TextLines:
    def number(variance: float) -> str:
        return f"{variance**0.5:.1%}" if volatility else f"{variance:#.3g}"

    def band(ends: Band | None) -> str:
        return f"{number(ends[0])} to {number(ends[1])}" if ends else "-"

    return [
        ("horizon", "days", "volatility" if volatility else "variance", "50% band", "90% band"),
        *(
            (str(o.horizon), f"{o.days:.4g}", number(o.variance), band(o.band_50), band(o.band_90))
            for o in result.forecasts.values()
        ),
    ]


def parameter_cells(result: Forecasted) -> TextLines:
    sets = {"fitted": result.fitted} | ({"tuned": result.tuned} if result.tuned else {})
    return [
        ("", *result.fitted),
        *((label, *(f"{value:.3g}" for value in values.values())) for label, values in sets.items()),
    ]


def about_parameters(result: Forecasted) -> str:
    if result.exact:
        jumps = "No jumps were found."
        if result.fitted.get("jump_rate"):
            jumps = "They include the jumps that are expected, as far as realized variance would hold them."
        return f"The forecasts come from the exact filter at these estimates. {jumps}"
    source = "The forecasts come from a fast, approximate filter at its fitted parameters."
    if result.tuned:
        source = (
            "The forecasts are the mean of two from a fast, approximate filter: one at its fitted "
            "parameters, and one from a variant whose parameters are tuned for forecasting."
        )
    return f"{source} These are not estimates of the model: for those, run fit --model {result.model}."


def about_backtest(backtest: Backtest) -> str:
    return (
        f"Every model was fitted to the first {backtest.first:,} windows, and again to all the past after "
        f"each {backtest.refit:,} more. No forecast used anything later than its own window."
    )


def score_cells(backtest: Backtest) -> TextLines:
    def cell(value: float | None, form: str) -> str:
        return "-" if value is None else format(value, form)

    return [
        ("model", "horizon", "forecasts", "QLIKE", "ratio", "DM", "p", "in 50%", "in 90%"),
        *(
            (
                *(s.model, str(s.horizon), f"{s.count:,}", f"{s.qlike:.4f}", f"{s.ratio:.3f}"),
                *(cell(s.statistic, ".2f"), cell(s.p_value, ".3f").replace("0.000", "<0.001")),
                *(cell(s.coverage_50, ".0%"), cell(s.coverage_90, ".0%")),
            )
            for s in backtest.scores
        ),
    ]


def verdict(backtest: Backtest, model: str) -> str:
    """Who won at each horizon: the model, or the best of the baselines there. And if another did better."""
    wins, clear = [], []
    losses: dict[str, list[str]] = {}
    for horizon in backtest.horizons:
        rival = backtest.best_baseline(horizon)
        ratio, _, p_value = backtest.compare(model, rival, horizon)
        if ratio < 1:
            wins.append(f"at horizon {horizon} (by {1 - ratio:.1%})")
        else:
            losses.setdefault(rival, []).append(f"at horizon {horizon} (by {ratio - 1:.1%})")
        clear += [str(horizon)] * (p_value < _TEST_LEVEL)
    parts = [f"beat every baseline {_listed(wins)}"] if wins else []
    parts += [f"lost to {rival} {_listed(where)}" for rival, where in losses.items()]
    chance = "no margin is significant"
    if clear:
        chance = f"the margin at horizon{'s' * (len(clear) > 1)} {_listed(clear)} is significant"
    better = [
        f" The {other} model did better than {model} at every horizon."
        for other in backtest.forecasts.keys() - BASELINES
        if all(backtest.compare(other, model, horizon).ratio < 1 for horizon in backtest.horizons)
    ]
    return (
        f"The {model} model {', and '.join(parts)}. Against the best baseline, {chance} at the "
        f"{_TEST_LEVEL:.0%} level.{''.join(better)}"
    )


def forecast_text(result: Forecasted) -> str:
    """The whole summary."""
    blocks = [
        [HEADING.center(WIDTH), "=" * WIDTH, *_wrapped(introduction(result))],
        _aligned(forecast_cells(result, volatility=True)),
        _aligned(forecast_cells(result, volatility=False)),
        _wrapped(MEANING, *result.remarks),
        _aligned(parameter_cells(result), narrow=True),
        _wrapped(about_parameters(result)),
    ]
    if backtest := result.backtest:
        blocks += [
            ["Backtest".center(WIDTH), "=" * WIDTH, *_wrapped(verdict(backtest, result.model))],
            _aligned(score_cells(backtest), narrow=True),
            _wrapped(about_backtest(backtest), SCORING),
        ]
    return "\n\n".join([*map(printable, blocks), reading_text(result)])


def _listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def _wrapped(*paragraphs: str) -> list[str]:
    return [line for text in paragraphs for line in textwrap.wrap(text, WIDTH, break_on_hyphens=False)]


def _aligned(cells: TextLines, narrow: bool = False) -> list[str]:
    """The first column flush left and the others right, each as `narrow` as it can be, or all alike."""
    widths = [max(map(len, column)) + 2 for column in zip(*cells, strict=True)]
    if not narrow:
        widths = [max(width, least) for width, least in zip(widths, (9, 6, 14, 24, 24), strict=True)]
    header, *rows = (
        row[0].ljust(widths[0] - 2) + "".join(map(str.rjust, row[1:], widths[1:])) for row in cells
    )
    return [header, "-" * len(header), *rows]
