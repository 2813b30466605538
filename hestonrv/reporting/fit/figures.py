"""The figures of a fit."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from hestonrv._durations import duration_text
from hestonrv.market import FitResult
from hestonrv.market.checks.comparisons import Marginal, Memory, marginal, memory
from hestonrv.market.prepare.signature import Signature
from hestonrv.reporting.fit.predictions import predictions_figure
from hestonrv.reporting.fit.variance import variance_figure
from hestonrv.reporting.style import COLOURS, GREY, Plate, journal_style, log_ticks, new_figure, save_figure

FIGURES = ("fit_variance", "fit_checks", "fit_predictions")
_SAMPLE_COLOUR, _FITTED_COLOUR = COLOURS[:2]


def fit_figures(result: FitResult, directory: Path) -> list[Plate]:
    """Draw the figures that this fit has, and save them as PNG and PDF."""
    drawers = (variance_figure, _checks, predictions_figure)
    with journal_style():
        plates = [draw(result, directory / stem) for draw, stem in zip(drawers, FIGURES, strict=True)]
    return [plate for plate in plates if plate]


def _checks(result: FitResult, stem: Path) -> Plate:
    figure, panels = new_figure(2, 2, height=5.4) if result.signature else new_figure(1, 3, height=2.6)
    lags = memory(result)
    _autocorrelation(panels[0], lags)
    _kappa(panels[1], lags, result)
    _marginal(panels[2], marginal(result))
    rates, law = (
        ("two rates", "is the sum of two gamma variables")
        if result.factors[1:]
        else ("one rate", "has a gamma law")
    )
    caption = (
        f"Checks of the model. (a) It makes the autocorrelation of Y decay at {rates}. (b) The paper's kappa "
        "falls with the lag even in the model. The curve shows by how much, given the noise in Y, "
        f"which may include bursts shorter than a window. (c) V {law}, and Y adds noise to it."
    )
    if result.signature:
        _signature(panels[3], result.signature)
        caption += " (d) Plain realized variance, before overnight scaling, is flat unless prices are noisy."
    else:
        caption += " A signature plot would need the prices behind Y."
    return save_figure(figure, stem, caption)


def _autocorrelation(axes: Axes, lags: Memory) -> None:
    axes.plot(lags.days, lags.autocorrelation, ".", color=_SAMPLE_COLOUR, ms=_dot(lags), label="sample")
    axes.plot(lags.days, lags.fitted_autocorrelation, color=_FITTED_COLOUR, label="fitted model")
    axes.axhline(0, color=GREY, linewidth=0.5)
    axes.set(xlabel="lag (trading days)", ylabel="autocorrelation of $Y$", xlim=(0, None))
    _finish(axes, "(a) Autocorrelation")


def _kappa(axes: Axes, lags: Memory, result: FitResult) -> None:
    axes.loglog(lags.days, lags.kappa, ".", color=_SAMPLE_COLOUR, ms=_dot(lags), label="paper's estimator")
    axes.plot(lags.days, lags.fitted_kappa, color=_FITTED_COLOUR, label="fitted model")
    kappas = [factor.kappa for factor in result.stationary_model.factors]
    axes.hlines(kappas, lags.days[0], lags.days[-1], "black", "--", linewidth=0.7, label=r"fitted $\kappa$")
    low, high = axes.get_ylim()
    axes.set(
        xlabel="lag (trading days)", ylabel=r"$\kappa$ per year", ylim=(low / 1.2, high * (high / low) ** 0.3)
    )
    log_ticks(axes.xaxis, axes.yaxis)
    _finish(axes, r"(b) $\kappa$ against lag")


def _marginal(axes: Axes, law: Marginal) -> None:
    axes.stairs(law.density, law.edges, fill=True, color=_SAMPLE_COLOUR, alpha=0.45, label="realized $Y$")
    axes.plot(law.points, law.fitted_density, color=_FITTED_COLOUR, label="fitted law of $V$")
    axes.set(xscale="log", xlabel="variance per year", ylabel="density of the logarithm")
    axes.set_ylim(top=1.3 * axes.get_ylim()[1])
    log_ticks(axes.xaxis)
    _finish(axes, "(c) Marginal law")


def _signature(axes: Axes, signature: Signature) -> None:
    steps, own = signature.steps, signature.steps == signature.step
    axes.semilogx(steps, signature.variance, "o-", color=_SAMPLE_COLOUR, label="mean realized variance")
    axes.plot(
        steps[own],
        signature.variance[own],
        "o",
        color=_FITTED_COLOUR,
        ms=9,
        mfc="none",
        label="the fit's sampling",
    )
    ticks = [steps[0]]
    for step in steps:  # as many labels as fit side by side
        if step > ticks[-1] * (steps[-1] / steps[0]) ** (1 / 7):
            ticks.append(step)
    axes.set_xticks(ticks, [duration_text(step) for step in ticks])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set(
        xlabel="time between prices", ylabel="variance per year", ylim=(0, 1.15 * signature.variance.max())
    )
    _finish(axes, "(d) Signature")


def _dot(lags: Memory) -> float:
    return 4.5 if len(lags.days) < 150 else 2.0


def _finish(axes: Axes, title: str) -> None:
    axes.set_title(title, loc="left")
    axes.legend(handlelength=1.4)
