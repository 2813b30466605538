"""Checks of the fit against the data. Each returns a warning in plain words, or None."""

import math

import numpy as np

from hestonrv._arrays import Floats, Ints
from hestonrv._durations import DAY, duration_text
from hestonrv.errors import FellerWarning, HestonWarning
from hestonrv.estimators import ParameterEstimates, sample_autocorrelation
from hestonrv.market import exceptions
from hestonrv.market.checks.time_scales import fast_factor_score, kappa_at_lags, slow_factor_score
from hestonrv.market.prepare.realized import RealizedSeries
from hestonrv.market.prepare.signature import Signature
from hestonrv.model import Heston

_LAG_DAYS = (1, 5, 10, 20)
_LAG_SPREAD = 1.5
_ASSUMED_J = 26  # for a ready series: a stock's day at fifteen minutes, as coarse as such series come
_MONTH = 21  # trading days
_SIGNIFICANT = 3.0  # standard errors
_FEWEST_HALF_LIVES = 15
_DOMINANT_SHARE = 0.25
_DOMINANT_NIGHT = 0.1  # of the variance of all days
_NOISY_SHARE = 0.1
_FEWEST_RETURNS = 10
_MISSING_SHARE = 0.2


def model_warnings(
    series: RealizedSeries, estimates: ParameterEstimates, signature: Signature | None
) -> list[HestonWarning]:
    """Every way in which this fit should be doubted. `signature` is None where noise is no concern."""
    found = (
        _lags(series, estimates),
        _short_sample(series, estimates),
        dominant_window(series),
        _noise(signature),
        _precision(series),
        _missing(series),
        _feller(estimates),
    )
    return [warning for warning in found if warning]


def _lags(series: RealizedSeries, estimates: ParameterEstimates) -> HestonWarning | None:
    decay = math.exp(-estimates.kappa.estimate * series.eps)
    fast = fast_factor_score(series.y, series.effective_J or _ASSUMED_J, decay)
    slow = slow_factor_score(series.y, max(round(_MONTH / series.days), _MONTH))
    lags = np.rint(np.array(_LAG_DAYS) * max(1 / series.days, 1)).astype(int)
    kappas = kappa_at_lags(sample_autocorrelation(series.y, int(lags[-1])), series.eps)[lags - 1]
    if max(fast, slow) < _SIGNIFICANT or kappas.max() < _LAG_SPREAD * kappas.min():
        return None
    advice = (
        "The estimates of qmle_pinned, which trusts the model's noise, mean little here: use --estimator qmle"
        if estimates.estimator == "qmle_pinned"
        else "Read kappa and gamma as a compromise between them"
    )
    return exceptions.LagWarning(
        "The lags disagree about kappa: the paper's estimator gives "
        f"{_listed([f'{kappa:.3g}' if kappa > 0 else 'none' for kappa in kappas])} at lags of "
        f"{_listed([f'{lag * series.days:g}' for lag in lags])} days, more than sampling noise explains. "
        f"This variance forgets at several speeds, and the Heston model has one. {advice}; "
        "-o DIR plots kappa against the lag."
    )


def _short_sample(series: RealizedSeries, estimates: ParameterEstimates) -> HestonWarning | None:
    half_lives = series.years * estimates.kappa.estimate / math.log(2)
    if half_lives >= _FEWEST_HALF_LIVES and series.years >= 0.9:
        return None
    if half_lives >= _FEWEST_HALF_LIVES:
        span = f"{series.windows * series.days:.0f} trading days, too few to show the variance's slow swings"
    else:
        span = f"{half_lives:.1f} half-lives of the variance, where {_FEWEST_HALF_LIVES} are wanted"
    return exceptions.ShortSampleWarning(
        f"The sample spans only {span}. kappa is then biased upwards, and theta is this period's average "
        "more than a long-run level. Use a longer history."
    )


def dominant_window(series: RealizedSeries) -> HestonWarning | None:
    """The one check that needs no estimates, and so can explain why there are none."""
    squares = (series.y - np.nanmean(series.y)) ** 2
    worst = int(np.nanargmax(squares))
    share = squares[worst] / (np.nansum(squares) or 1)
    if share < max(_DOMINANT_SHARE, 30 / series.windows):  # among few windows the largest is always large
        return None
    return exceptions.DominantWindowWarning(
        f"One window, ending {str(series.time[worst]).replace('T', ' ')}, holds {share:.0%} of the variation "
        f"of Y (a volatility of {math.sqrt(series.y[worst]):.0%}), so kappa and gamma lean on it. Check its "
        "prices; if it holds a jump, --measure bipower discounts that."
    )


def dominant_night(days: Ints, nights: Floats, within: float) -> HestonWarning | None:
    """A jump overnight is in no window, but scales them all. `within` is the variance of all sessions."""
    squares = np.nan_to_num(nights) ** 2
    worst = int(squares.argmax())
    share = squares[worst] / (squares.sum() + within or 1)
    if share < max(_DOMINANT_NIGHT, 15 / len(nights)):
        return None
    day, move = days[worst].astype("M8[D]"), math.expm1(nights[worst])
    return exceptions.DominantWindowWarning(
        f"One night, before {day}, moves the price by {move:+.0%} "
        f"and holds {share:.0%} of all the variance, so theta and gamma lean on it. If it is a split, a "
        "dividend or a contract's roll, use adjusted prices; --overnight drop leaves the nights out."
    )


def _noise(signature: Signature | None) -> HestonWarning | None:
    if signature is None or signature.excess < max(_NOISY_SHARE, _SIGNIFICANT * signature.excess_se):
        return None
    fine, coarse = duration_text(signature.step), duration_text(signature.coarse_step)
    remedy = "--measure kernel" + (
        " with a longer --window" if signature.step >= DAY else f" or --sampling {coarse}"
    )
    return exceptions.NoiseWarning(
        f"Noise inflates Y: it is {signature.excess:.0%} lower when sampled every {coarse} than every "
        f"{fine}. Returns tend to reverse, as with bid-ask bounce or rounding, so theta is too high. "
        f"Try {remedy}."
    )


def _precision(series: RealizedSeries) -> HestonWarning | None:
    if series.effective_J is None or series.effective_J >= _FEWEST_RETURNS:
        return None
    return exceptions.PrecisionWarning(
        f"A window holds in effect {series.effective_J:.2g} returns, so each Y misses V by about "
        f"{math.sqrt(2 / series.effective_J):.0%} and kappa, gamma and rho are imprecise. "
        "Five-minute prices, with a session for a window, give far tighter estimates."
    )


def _missing(series: RealizedSeries) -> HestonWarning | None:
    share = 1 - series.windows / len(series.y)
    if share < _MISSING_SHARE:
        return None
    return exceptions.MissingDataWarning(
        f"{share:.0%} of the windows are missing, and the fit describes the rest. If the data has no such "
        "holes, the session is wrong: set --session and --timezone."
    )


def _feller(estimates: ParameterEstimates) -> HestonWarning | None:
    ratio = feller_ratio(estimates)
    if ratio > 1:
        return None
    return FellerWarning(
        f"The Feller condition fails: 2 kappa theta / gamma^2 is {ratio:.2f}, not above 1, so the fitted "
        "variance can touch zero. That is usual in markets, whose variance has a heavier tail than the "
        "model's. Simulate these parameters only with a scheme that allows for it."
    )


def feller_ratio(estimates: ParameterEstimates) -> float:
    """2 kappa theta / gamma^2 at the estimates."""
    return Heston(estimates.kappa.estimate, estimates.theta.estimate, estimates.gamma.estimate).feller_ratio


def _listed(words: list[str]) -> str:
    return f"{', '.join(words[:-1])} and {words[-1]}"
