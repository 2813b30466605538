"""The figures of a fit."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, NullLocator

from hestonrv.market import FitResult
from hestonrv.market.comparisons import Marginal, Memory, marginal, memory
from hestonrv.market.durations import duration_text
from hestonrv.market.signature import Signature
from hestonrv.reporting.style import COLOURS, GREY, Plate, journal_style, new_figure, save_figure

FIGURES = ("fit_variance", "fit_checks")
_DATA, _MODEL = COLOURS[:2]
_PLAIN_NUMBERS = FuncFormatter(lambda value, _: f"{value:g}")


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
    axes.yaxis.set_major_formatter(_PLAIN_NUMBERS)
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.xaxis.set_major_formatter(ConciseDateFormatter(AutoDateLocator()))
    figure.legend(loc="outside upper right", ncols=3, markerscale=3)
    caption = (
        "The realized variance Y of each window, and the variance V that the fitted model filters from it."
    )
    return save_figure(figure, stem, caption)


def _checks(result: FitResult, stem: Path) -> Plate:
    figure, panels = new_figure(2, 2, height=5.4)
    lags = memory(result)
    _autocorrelation(panels[0], lags)
    _kappa(panels[1], lags, result)
    _marginal(panels[2], marginal(result))
    caption = (
        "Checks of the model. (a) It makes the autocorrelation of Y decay at one rate. (b) The paper's kappa "
        "falls with the lag even in the model, through the noise of Y; points that leave the curve show a "
        "second speed. (c) V has a gamma law, and Y adds sampling noise to it."
    )
    if result.signature:
        _signature(panels[3], result.signature)
        caption += " (d) Plain realized variance, before overnight scaling, is flat unless prices are noisy."
    else:
        panels[3].set_axis_off()
        caption += " A signature plot would need the prices behind Y."
    return save_figure(figure, stem, caption)


def _autocorrelation(axes: Axes, lags: Memory) -> None:
    axes.plot(lags.days, lags.autocorrelation, ".", color=_DATA, ms=_dot(lags), label="sample")
    axes.plot(lags.days, lags.fitted_autocorrelation, color=_MODEL, label="fitted model")
    axes.axhline(0, color=GREY, linewidth=0.5)
    axes.set(xlabel="lag (trading days)", ylabel="autocorrelation of $Y$", xlim=(0, None))
    _finish(axes, "(a) Autocorrelation")


def _kappa(axes: Axes, lags: Memory, result: FitResult) -> None:
    axes.loglog(lags.days, lags.kappa, ".", color=_DATA, ms=_dot(lags), label="the paper's estimator")
    axes.plot(lags.days, lags.fitted_kappa, color=_MODEL, label="its limit in the fitted model")
    axes.axhline(
        result.kappa.estimate,
        color="black",
        linestyle="--",
        linewidth=0.7,
        label=r"fitted $\kappa$, 95% interval",
    )
    axes.axhspan(*result.kappa.ci, color=GREY, alpha=0.15, linewidth=0)
    axes.set(xlabel="lag (trading days)", ylabel=r"$\kappa$ per year")
    for axis, (low, high) in ((axes.xaxis, axes.get_xlim()), (axes.yaxis, axes.get_ylim())):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
        axis.set_major_formatter(_PLAIN_NUMBERS)
        axis.set_minor_formatter(NullFormatter())
    _finish(axes, r"(b) $\kappa$ against lag")


def _marginal(axes: Axes, law: Marginal) -> None:
    axes.stairs(law.density, law.edges, fill=True, color=_DATA, alpha=0.45, label="realized $Y$")
    axes.plot(law.points, law.gamma_density, color=_MODEL, label="gamma law of $V$")
    axes.set(xscale="log", xlabel="variance per year", ylabel="density of the logarithm")
    axes.xaxis.set_major_formatter(_PLAIN_NUMBERS)
    axes.xaxis.set_minor_formatter(NullFormatter())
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


def _dot(lags: Memory) -> float:
    return 4.5 if len(lags.days) < 150 else 2.0


def _finish(axes: Axes, title: str) -> None:
    axes.set_title(title, loc="left")
    axes.legend(handlelength=1.4)
