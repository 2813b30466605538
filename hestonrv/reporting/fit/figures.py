"""The figures of a fit."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, NullLocator

from hestonrv._durations import duration_text
from hestonrv.market import FitResult
from hestonrv.market.checks.comparisons import Marginal, Memory, marginal, memory
from hestonrv.market.prepare.signature import Signature
from hestonrv.reporting.style import COLOURS, GREY, Plate, journal_style, new_figure, save_figure

FIGURES = ("fit_variance", "fit_checks")
_DATA, _MODEL = COLOURS[:2]


def fit_figures(result: FitResult, directory: Path) -> list[Plate]:
    """Draw both figures, and save them as PNG and PDF."""
    with journal_style():
        return [_variance(result, directory / FIGURES[0]), _checks(result, directory / FIGURES[1])]


def _variance(result: FitResult, stem: Path) -> Plate:
    figure, (axes,) = new_figure(height=3.0)
    series = result.realized
    size = 2.5 if series.windows < 1500 else 1.5
    axes.plot(
        series.time,
        series.y,
        ".",
        color=_DATA,
        alpha=0.55,
        ms=size,
        mew=0,
        rasterized=True,
        label="realized $Y$",
    )
    shown = np.where(np.isnan(series.y), np.nan, result.filtered)
    axes.plot(series.time, shown, color=_MODEL, linewidth=0.7, label="filtered $V$")
    axes.axhline(result.theta.estimate, color="black", linestyle="--", linewidth=0.7, label=r"$\theta$")
    axes.set_yscale("log", nonpositive="mask")
    axes.set(ylabel="variance per year", xmargin=0.01)
    _plain_log(axes.yaxis)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(AutoDateLocator()))
    figure.legend(loc="outside upper right", ncols=3, markerscale=3)
    caption = (
        "The realized variance Y of each window, and the variance V that the fitted model filters from it."
    )
    return save_figure(figure, stem, caption)


def _checks(result: FitResult, stem: Path) -> Plate:
    figure, panels = new_figure(2, 2, height=5.4) if result.signature else new_figure(1, 3, height=2.6)
    lags = memory(result)
    _autocorrelation(panels[0], lags)
    _kappa(panels[1], lags, result)
    _marginal(panels[2], marginal(result))
    caption = (
        "Checks of the model. (a) It makes the autocorrelation of Y decay at one rate. (b) The paper's kappa "
        "falls with the lag even in the model. The curve shows by how much, given the fitted noise in Y, "
        "which may include bursts shorter than a window. (c) V has a gamma law, and Y adds noise to it."
    )
    if result.signature:
        _signature(panels[3], result.signature)
        caption += " (d) Plain realized variance, before overnight scaling, is flat unless prices are noisy."
    else:
        caption += " A signature plot would need the prices behind Y."
    return save_figure(figure, stem, caption)


def _autocorrelation(axes: Axes, lags: Memory) -> None:
    axes.plot(lags.days, lags.autocorrelation, ".", color=_DATA, ms=_dot(lags), label="sample")
    axes.plot(lags.days, lags.fitted_autocorrelation, color=_MODEL, label="fitted model")
    axes.axhline(0, color=GREY, linewidth=0.5)
    axes.set(xlabel="lag (trading days)", ylabel="autocorrelation of $Y$", xlim=(0, None))
    _finish(axes, "(a) Autocorrelation")


def _kappa(axes: Axes, lags: Memory, result: FitResult) -> None:
    axes.loglog(lags.days, lags.kappa, ".", color=_DATA, ms=_dot(lags), label="paper's estimator")
    axes.plot(lags.days, lags.fitted_kappa, color=_MODEL, label="fitted model")
    axes.axhline(
        result.kappa.estimate, color="black", linestyle="--", linewidth=0.7, label=r"fitted $\kappa$"
    )
    low, high = axes.get_ylim()
    axes.set(xlabel="lag (trading days)", ylabel=r"$\kappa$ per year", ylim=(low / 1.2, 2 * high))
    _plain_log(axes.xaxis, axes.yaxis)
    _finish(axes, r"(b) $\kappa$ against lag")


def _marginal(axes: Axes, law: Marginal) -> None:
    axes.stairs(law.density, law.edges, fill=True, color=_DATA, alpha=0.45, label="realized $Y$")
    axes.plot(law.points, law.gamma_density, color=_MODEL, label="gamma law of $V$")
    axes.set(xscale="log", xlabel="variance per year", ylabel="density of the logarithm")
    axes.set_ylim(top=1.3 * axes.get_ylim()[1])
    _plain_log(axes.xaxis)
    _finish(axes, "(c) Marginal law")


def _signature(axes: Axes, signature: Signature) -> None:
    steps, own = signature.steps, signature.steps == signature.step
    axes.semilogx(steps, signature.variance, "o-", color=_DATA, label="mean realized variance")
    axes.plot(
        steps[own], signature.variance[own], "o", color=_MODEL, ms=9, mfc="none", label="the fit's sampling"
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


def _plain_log(*axes: Axis) -> None:
    """Label logarithmic axes 0.02, 0.05, 0.1 rather than with powers of ten."""
    for axis in axes:
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 150 * low else (1,)))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())


def _dot(lags: Memory) -> float:
    return 4.5 if len(lags.days) < 150 else 2.0


def _finish(axes: Axes, title: str) -> None:
    axes.set_title(title, loc="left")
    axes.legend(handlelength=1.4)
