"""A fit in words and rounded numbers: rows that the text summary and the report page share, and the text."""

import math
import textwrap
from collections.abc import Iterable

from hestonrv.market.fitted import Fitted, Reading
from hestonrv.market.ledger import COUNT_LABELS

WIDTH = 92
TITLE = "Heston model fitted to realized variance"
EQUATIONS = "dR = mu dt + sqrt(V) dZ,   dV = kappa (theta - V) dt + gamma sqrt(V) dB,   dZ dB = rho dt"
UNITS = "Time is in years and variance is per year, in decimals: theta = 0.04 is a volatility of 20%."
HISTORICAL = (
    "These parameters describe how prices moved: the historical measure, not option prices. Risk premia make "
    "the kappa and theta that price options differ."
)
_MEANINGS = {
    "kappa": "mean reversion, per year",
    "theta": "long-run variance",
    "gamma": "volatility of variance",
    "rho": "correlation with returns",
    "mu": "drift, per year",
}

Rows = list[tuple[str, str]]


def design_rows(result: Fitted) -> Rows:
    """What was fitted, and how."""
    series = result.realized
    lag = f", lag {result.lag / series.eps:.0f}" if result.lag else ""
    returns = f"{series.J} (in effect {series.effective_J:.3g})" if series.J else "unknown"
    return [
        ("Estimator", result.estimator + lag),
        ("Measure", result.measure),
        ("Overnight", result.overnight),
        ("Days a year", f"{series.days_per_year:g}"),
        ("Sample", " to ".join(str(series.time[end])[:10] for end in (0, -1))),
        ("Windows", f"{series.windows:,} ({series.years:.3g} years)"),
        ("Window, eps", f"{series.days:.3g} day{'s' * (series.days != 1)} = {series.eps:.3g} years"),
        ("Returns, J", returns),
    ]


def parameter_rows(result: Fitted) -> list[tuple[str, str, str, str, str]]:
    """Name, estimate, standard error, interval and meaning, with the digits that the error warrants."""
    rows = []
    for name, value in result.parameters.items():
        if value is None:
            rows.append((name, "-", "-", "-", "needs returns"))
            continue
        digits = min(max(2 - math.floor(math.log10(value.se or 1)), 0), 12)
        estimate, se, low, high = (f"{x:.{digits}f}" for x in (value.estimate, value.se, *value.ci))
        rows.append((name, estimate, se, f"[{low}, {high}]", _MEANINGS[name]))
    return rows


def derived_rows(result: Fitted) -> Rows:
    """What follows from the parameters, and the level of variance with and without the nights."""
    series, feller = result.realized, result.feller_ratio
    rows = [
        ("Current variance", _variance(result.current_variance)),
        ("Long-run volatility", f"{result.long_run_volatility:.1%}"),
        ("Half-life", f"{result.half_life * series.days_per_year:,.1f} trading days"),
        ("Feller ratio", f"{feller:.2f} (the condition {'holds' if feller > 1 else 'fails'})"),
    ]
    if series.whole_day_variance is not None:
        rows.append(("Variance of whole days", _variance(series.whole_day_variance)))
    if series.session_variance is not None:
        rows.append(("Variance within sessions", _variance(series.session_variance)))
    if round(series.scale, 3) != 1:
        rows.append(("Overnight scale", f"{series.scale:.3f} (std err {series.scale_se:.3f}), applied to Y"))
    return rows


def quantlib_line(result: Fitted) -> str:
    """The parameters under QuantLib's names."""
    values = ", ".join(f"{name}={value:.4g}" for name, value in result.quantlib.items() if value is not None)
    return f"In QuantLib's HestonProcess gamma is sigma and the current variance is v0: {values}."


def data_rows(reading: Reading) -> Rows:
    """The source as read, before cleaning."""
    data = reading.data
    rows = [("rows", f"{data['rows']:,}")]
    for end in ("first", "last"):
        price = data[f"{end}_price"]
        rows.append((end, str(data[f"{end}_time"]) + ("" if price is None else f", price {price:.10g}")))
    return [*rows, ("windows", f"{data['windows']:,}")]


def count_lines(reading: Reading) -> list[str]:
    """What was set aside or repaired."""
    counted = [f"{COUNT_LABELS[key]}: {number:,}" for key, number in reading.counts.items() if number]
    return [*reading.notes, *counted] or ["nothing needed cleaning"]


def reading_text(reading: Reading) -> str:
    """The data, the guesses with their flags, and the counts."""
    lines = ["Data", *(f"  {name:<16} {value}" for name, value in data_rows(reading))]
    lines += ["", "Guesses, and the flags that override them"]
    for guess in reading.guesses:
        first, *rest = textwrap.wrap(guess.value, WIDTH - 39) or [""]
        lines += [
            f"  {guess.what:<16} {first:<{WIDTH - 39}}  {guess.flag}",
            *(" " * 19 + more for more in rest),
        ]
    lines += ["", "Cleaning", *(f"  {line}" for line in count_lines(reading))]
    return _joined(lines)


def fit_text(result: Fitted) -> str:
    """The whole summary."""
    design, half = design_rows(result), WIDTH // 2 - 2
    pairs = [f"{name + ':'} {value:>{half - len(name) - 2}}" for name, value in design]
    table = [("", "estimate", "std err", "95% interval", ""), *parameter_rows(result)]
    header, *estimates = (f"{a:<6}{b:>12}{c:>12}{d:>28}    {e}" for a, b, c, d, e in table)
    doubts = ", ".join(type(warning).__name__ for warning in result.warnings)
    lines = [
        TITLE.center(WIDTH),
        "=" * WIDTH,
        *("    ".join(pair) for pair in zip(pairs[:4], pairs[4:], strict=True)),
        "=" * WIDTH,
        header,
        "-" * WIDTH,
        *estimates,
        "-" * WIDTH,
        *(f"{name + ':':<27}{value}" for name, value in derived_rows(result)),
        *([f"{'Warnings:':<27}{doubts}"] if doubts else []),
        "=" * WIDTH,
        EQUATIONS,
        *(line for text in (UNITS, HISTORICAL, quantlib_line(result)) for line in textwrap.wrap(text, WIDTH)),
    ]
    return f"{_joined(lines)}\n\n{reading_text(result)}"


def _variance(value: float) -> str:
    return f"{value:.4g} (volatility {math.sqrt(value):.1%})"


def _joined(lines: Iterable[str]) -> str:
    """Text from a file must not steer the terminal."""
    return "\n".join(
        "".join(c if c.isprintable() else repr(c)[1:-1] for c in line).rstrip() for line in lines
    )
