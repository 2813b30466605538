"""A fit in words and rounded numbers: rows that the text summary and the report page share, and the text."""

import math
import textwrap
from collections.abc import Iterable

from hestonrv.estimators import Estimate
from hestonrv.estimators.likelihoods import MODELS
from hestonrv.market.checks.predictions import window_name
from hestonrv.market.fitted import Fitted, FittedFactor, Reading
from hestonrv.market.ledger import COUNT_LABELS

WIDTH = 92
_LABEL = 27  # columns before a derived value
_MOST_JUMPS = 12  # named in a summary
UNITS_NOTE = "Time is in years and variance is per year, in decimals: theta = 0.04 is a volatility of 20%."
_HISTORICAL = (
    "These parameters describe how prices moved: the historical measure, not option prices. Risk premia make "
    "the kappa and theta that price options differ."
)
_LIKELIHOOD = "--estimator mle fits the exact likelihood: smaller errors, and less weight on a crisis."
_APPROXIMATE = (
    "The filter of two factors is approximate. Judge the second by its gain, which is over one factor in the "
    "same filter, and not by the log likelihood of --model heston."
)

Rows = list[tuple[str, str]]


def title(fit: Fitted) -> str:
    """The model, and what it was fitted to."""
    data = "returns" if fit.realized.J == 1 else "realized variance"
    return f"{MODELS[fit.family].title} model fitted to {data}"


def equations(fit: Fitted) -> list[str]:
    """The model, in the names of its parameters."""
    model, variance = fit.stationary_model, "dV = kappa (theta - V) dt + gamma sqrt(V) dB,   dZ dB = rho dt"
    if len(model.factors) > 1:
        return [
            "dR = mu dt + sqrt(V) dZ + sqrt(V2) dZ2. The variance is V + V2, two independent factors:",
            f"{variance}, and V2 likewise.",
        ]
    jumps = (
        ["Jumps add N(jump_mean, jump_sd^2) to the log price, jump_rate times a year."] if model.jumps else []
    )
    return [f"dR = mu dt + sqrt(V) dZ,   {variance}", *jumps]


def explanations(fit: Fitted) -> list[str]:
    """The units, the measure, and the parameters under QuantLib's names."""
    if fit.quantlib is None:
        quantlib = (
            "QuantLib has no process with two variance factors: for its HestonProcess use --model heston."
        )
    else:
        values = ", ".join(f"{name}={value:.4g}" for name, value in fit.quantlib.items() if value is not None)
        process = "BatesProcess" if fit.stationary_model.jumps else "HestonProcess"
        quantlib = f"In QuantLib's {process} gamma is sigma and the current variance is v0: {values}."
    remarks = [_LIKELIHOOD] * (fit.log_likelihood is None) + [_APPROXIMATE] * len(fit.factors[1:])
    return [UNITS_NOTE, _HISTORICAL, quantlib, *remarks]


def design_rows(fit: Fitted) -> Rows:
    """What was fitted, and how."""
    series = fit.realized
    lag = f", lag {fit.lag / series.eps:.0f}" if fit.lag else ""
    returns = f"{series.J} (in effect {series.effective_J:.3g})" if series.J else "unknown"
    return [
        ("Estimator", fit.estimator + lag),
        ("Measure", "none" if series.J == 1 else fit.measure),
        ("Overnight", fit.overnight),
        ("Days a year", f"{series.days_per_year:g}"),
        ("Sample", " to ".join(str(series.time[end])[:10] for end in (0, -1))),
        ("Windows", f"{series.windows:,} ({series.years:.3g} years)"),
        ("Window, eps", f"{series.days:.3g} day{'s' * (series.days != 1)} = {series.eps:.3g} years"),
        ("Returns, J", "1" if series.J == 1 else returns),
    ]


def parameter_rows(fit: Fitted) -> list[tuple[str, str, str, str, str]]:
    """Name, estimate, standard error, interval and meaning. Jumps that were not found have no rows."""
    rows = []
    for parameter in fit.declared:
        if value := fit.parameters[parameter.name]:
            estimate, se, low, high = rounded(value)
            rows.append((parameter.name, estimate, se, f"[{low}, {high}]", parameter.meaning))
        elif fit.realized.returns is None:
            rows.append((parameter.name, "-", "-", "-", "needs returns"))
    return rows


def rounded(value: Estimate, error_digits: int = 3) -> list[str]:
    """The estimate, its error and the ends of its interval, with the digits that the error warrants."""
    digits = min(max(error_digits - 1 - math.floor(math.log10(value.se or 1)), 0), 12)
    return [f"{x:.{digits}f}" for x in (value.estimate, value.se, *value.ci)]


def derived_rows(fit: Fitted) -> Rows:
    """What follows from the parameters, and the level of variance with and without the nights."""
    series, band = fit.realized, fit.variance.band
    reach = "" if band is None else ", 90% band {:.4g} to {:.4g}".format(*band[-1])
    rows = [
        ("Current variance", _variance(fit.current_variance) + reach),
        ("Long-run volatility", _long_run(fit)),
        *_factor_rows(fit.factors),
        *_likelihood_rows(fit),
    ]
    if series.whole_day_variance is not None:
        rows.append(("Variance of whole days", _variance(series.whole_day_variance)))
    if series.session_variance is not None:
        rows.append(("Variance within sessions", _variance(series.session_variance)))
    if round(series.scale, 3) != 1:
        rows.append(("Overnight scale", f"{series.scale:.3f} (std err {series.scale_se:.3f}), applied to Y"))
    return rows


def jump_rows(fit: Fitted, most: int | None = None) -> list[tuple[str, str, str]]:
    """The date, the return and the probability of each jump, or of the `most` largest, in order of time."""
    returns, chances = fit.realized.log_returns, fit.variance.jump_chances
    if fit.jumps is None or returns is None or chances is None:
        return []
    return [
        (window_name(fit.realized, k), f"{math.expm1(returns[k]):+.1%}", f"{chances[k]:.0%}")
        for k in sorted(sorted(fit.jumps, key=lambda k: -abs(returns[k]))[:most])
    ]


def _long_run(fit: Fitted) -> str:
    model, text = fit.stationary_model, f"{fit.long_run_volatility:.1%}"
    if not model.jumps:
        return text
    whole = model.mean_variance + model.jumps.rate * (model.jumps.mean**2 + model.jumps.sd**2)
    return f"{text}, and {math.sqrt(whole):.1%} with the jumps"


def _factor_rows(factors: list[FittedFactor]) -> Rows:
    speeds = [", faster", ", slower"] if len(factors) > 1 else [""]
    rows = []
    for speed, (now, days, (least, most), feller) in zip(speeds, factors, strict=True):
        reach = f"{least:,.1f} or more" if most is None else f"{least:,.1f} to {most:,.1f}"
        rows += [
            *([(f"Current variance{speed}", f"{now:.4g}")] if speed else []),
            (f"Half-life{speed}", f"{days:,.1f} trading days (95% interval {reach})"),
            (f"Feller ratio{speed}", f"{feller:.2f} (the condition {'holds' if feller > 1 else 'fails'})"),
        ]
    return rows


def _likelihood_rows(fit: Fitted) -> Rows:
    if fit.log_likelihood is None:
        return []
    rows = [("Log likelihood", f"{fit.log_likelihood:,.1f}")]
    if (support := fit.warranted) is not None:
        subject, no = ("Second factor", "not warranted") if fit.jumps is None else ("Jumps", "none found")
        gain = f"the log likelihood gains {max(support.gain, 0):,.1f}, and {support.needed:.1f} is needed"
        rows.append((subject, f"{'warranted' if support else no}: {gain}"))
    if fit.mu and fit.mean_return is not None:
        jumps = fit.stationary_model.jumps
        drift = f", or {fit.mu.estimate + jumps.rate * jumps.mean:.3f} with the jumps" if jumps else ""
        rows.append(
            ("Mean return", f"{fit.mean_return:.3f} a year, beside mu = {fit.mu.estimate:.3f}{drift}")
        )
    return rows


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
    return printable(lines)


def fit_text(fit: Fitted) -> str:
    """The whole summary."""
    design, half = design_rows(fit), WIDTH // 2 - 2
    pairs = [f"{name + ':'} {value:>{half - len(name) - 2}}" for name, value in design]
    table = [("", "estimate", "std err", "95% interval", ""), *parameter_rows(fit)]
    header, *estimates = (f"{a:<9}{b:>10}{c:>10}{d:>23}  {e}" for a, b, c, d, e in table)
    doubts = ", ".join(dict.fromkeys(type(warning).__name__ for warning in fit.warnings))
    derived = [*derived_rows(fit), ("Jump dates", _jump_dates(fit)), ("Warnings", doubts)]
    lines = [
        title(fit).center(WIDTH),
        "=" * WIDTH,
        *("    ".join(pair) for pair in zip(pairs[:4], pairs[4:], strict=True)),
        "=" * WIDTH,
        header,
        "-" * WIDTH,
        *estimates,
        "-" * WIDTH,
        *(line for name, value in derived for line in _labelled(name, value)),
        "=" * WIDTH,
        *equations(fit),
        *(line for text in explanations(fit) for line in textwrap.wrap(text, WIDTH, break_on_hyphens=False)),
    ]
    return f"{printable(lines)}\n\n{reading_text(fit)}"


def _jump_dates(fit: Fitted) -> str:
    largest, smaller = jump_rows(fit, _MOST_JUMPS), len(jump_rows(fit)) - _MOST_JUMPS
    rest = f", and {smaller} smaller; --json lists all" if smaller > 0 else ""
    return ", ".join(f"{date} ({move})" for date, move, _ in largest) + rest


def _labelled(name: str, value: str) -> list[str]:
    """No lines, if there is no value."""
    label = f"{name + ':':<{_LABEL}}"
    return textwrap.wrap(
        value, WIDTH, initial_indent=label, subsequent_indent=" " * _LABEL, break_on_hyphens=False
    )


def _variance(value: float) -> str:
    return f"{value:.4g} (volatility {math.sqrt(value):.1%})"


def printable(lines: Iterable[str]) -> str:
    """The lines joined, with control characters spelt out: text from a file must not steer the terminal."""
    return "\n".join(
        "".join(c if c.isprintable() else repr(c)[1:-1] for c in line).rstrip() for line in lines
    )
