"""Checks of a fit against its data. Each returns a warning that speaks of the fit that was made, or None."""

import math
from calendar import day_name

import numpy as np

from hestonrv._arrays import Floats
from hestonrv._durations import DAY, duration_text
from hestonrv.errors import FellerWarning, HestonWarning
from hestonrv.estimators import ESTIMATORS, sample_autocorrelation
from hestonrv.market import exceptions
from hestonrv.market.checks.comparisons import measured
from hestonrv.market.checks.predictions import unexplained_windows
from hestonrv.market.checks.time_scales import (
    fast_factor_score,
    kappa_at_lags,
    slow_factor_score,
    weekday_levels,
)
from hestonrv.market.fitted import Fitted
from hestonrv.market.prepare.realized import RealizedSeries
from hestonrv.measures import MEASURES

_LAG_DAYS = (1, 5, 10, 20)  # a day, a week, a fortnight and a month
_LAG_SPREAD = 1.5  # the largest kappa over the least: a smaller disagreement changes no decision
_ASSUMED_J = 26  # for a ready series: a stock's day at fifteen minutes, as coarse as such series come
_MONTH = 21  # trading days
_SIGNIFICANT = 3.0  # standard errors: one clean sample in 700 goes beyond
_LEVEL_RATIO = 1.5  # of the long-run variance to the mean of Y, or back: real indices have up to 1.2
_SHORTEST_MEMORY = 2  # windows in a half-life: stock indices have 20 or more
_WEEKDAY_RATIO = 1.5  # of the busiest day to the quietest: stock indices have about 1.2, and Bitcoin 4
_FEWEST_HALF_LIVES = 15  # kappa's bias, near 4 / years, is then two fifths of it
_FEWEST_YEARS = 0.9  # a year, less holidays and a late start
_DOMINANT_SHARE = 0.25  # of the variation of Y
_DOMINANT_WINDOWS = 30  # times an equal share, since among few windows the largest is always large
_NOISY_SHARE = 0.1  # of Y: about theta's own standard error on ten years
_FEWEST_RETURNS = 10  # Y then misses V by 45%
_MISSING_SHARE = 0.2  # far more than holidays and outages take
# Flaws of the data that also make the lags disagree. The model is not to be blamed for them.
_FLAWS = (exceptions.StalePriceWarning, exceptions.SeriesKindWarning, exceptions.MismatchWarning)


def fit_warnings(fit: Fitted) -> list[HestonWarning]:
    """Every way in which this fit should be doubted, beyond the flaws of its data."""
    found = (
        *fit.doubts,
        _unwarranted(fit),
        _level(fit),
        _no_memory(fit),
        _lags(fit),
        _weekly_pattern(fit),
        _short_sample(fit),
        _wild_windows(fit),
        _noise(fit),
        _precision(fit),
        _missing(fit),
        _feller(fit),
    )
    return [warning for warning in found if warning]


def _unwarranted(fit: Fitted) -> HestonWarning | None:
    if fit.warranted is None or fit.warranted:
        return None
    found, idle = (
        ("No jumps were found", "")
        if fit.jumps is not None
        else ("A second factor is not warranted", ", so these two are not identified")
    )
    return exceptions.MisfitWarning(
        f"{found}: the log likelihood gains {max(fit.warranted.gain, 0):.1f}, where "
        f"{fit.warranted.needed:.1f} is needed{idle}. --model heston describes these data as well."
    )


def _level(fit: Fitted) -> HestonWarning | None:
    level, seen = fit.stationary_model.mean_variance, float(np.nanmean(measured(fit).y))
    if fit.log_likelihood is None or 1 / _LEVEL_RATIO < level / seen < _LEVEL_RATIO:
        return None
    return exceptions.MisfitWarning(
        f"The model's long-run variance is {level:.3g}, but the sample's average is {seen:.3g}. A likelihood "
        "gives little weight to an episode that the model can hardly make. For the average itself, use "
        "--estimator qmle without --model."
    )


def _no_memory(fit: Fitted) -> HestonWarning | None:
    """From single returns, a V that forgets at once is just a way to make heavy tails."""
    series, half_life = fit.realized, fit.factors[-1].half_life_days
    if series.J != 1 or half_life > _SHORTEST_MEMORY * series.days:
        return None
    return exceptions.MisfitWarning(
        f"V forgets within {half_life:.2g} trading days, so it stands in for heavy tails, such as the "
        "jumps of earnings days, and kappa and gamma describe no lasting variance."
        + (" --model bates allows for jumps." if fit.jumps is None else "")
    )


def _lags(fit: Fitted) -> HestonWarning | None:
    if len(fit.factors) > 1 or any(isinstance(warning, _FLAWS) for warning in fit.warnings):
        return None
    series = measured(fit)
    decay = math.exp(-fit.kappa.estimate * series.eps)
    fast = fast_factor_score(series.y, series.effective_J or _ASSUMED_J, decay)
    slow = slow_factor_score(series.y, max(round(_MONTH / series.days), _MONTH))
    lags = np.rint(np.array(_LAG_DAYS) * max(1 / series.days, 1)).astype(int)
    kappas = kappa_at_lags(sample_autocorrelation(series.y, int(lags[-1])), series.eps)[lags - 1]
    if max(fast, slow) < _SIGNIFICANT or kappas.max() < _LAG_SPREAD * kappas.min():
        return None
    advice = (
        f"The estimates of {fit.estimator}, which trusts the model's noise, mean little here: "
        "use --estimator qmle"
        if ESTIMATORS[fit.estimator].trusts_noise
        else "Read kappa and gamma as a compromise between them"
    )
    return exceptions.LagWarning(
        "The lags disagree about kappa: the paper's estimator gives "
        f"{_listed([f'{kappa:.3g}' if kappa > 0 else 'none' for kappa in kappas])} at lags of "
        f"{_listed([f'{lag * series.days:g}' for lag in lags])} days, more than sampling noise explains. "
        f"This variance forgets at several speeds, and this model has one. {advice}, "
        "or fit two with --model two-factor, as `hestonrv forecast` does."
    )


def _weekly_pattern(fit: Fitted) -> HestonWarning | None:
    """A filter follows Y down into each quiet weekend, and takes the way back for mean reversion."""
    series = fit.realized
    if fit.log_likelihood is None or series.days != 1 or series.J == 1:
        return None
    levels, error = weekday_levels(series.time.astype("M8[D]").astype(np.int64), series.y)
    quiet, busy = int(np.nanargmin(levels)), int(np.nanargmax(levels))
    if levels[busy] - levels[quiet] < math.log(_WEEKDAY_RATIO) + _SIGNIFICANT * error:
        return None
    week = np.count_nonzero(~np.isnan(levels))
    return exceptions.MisfitWarning(
        f"The variance on a {day_name[quiet]} is usually {math.exp(levels[quiet] - levels[busy]):.0%} of "
        f"that on a {day_name[busy]}. The model has no weekly pattern and takes it for motion of V, so kappa "
        "and gamma are too high."
        + (f" Windows of a week remove it: --window {week}d." if fit.signature else "")
    )


def _short_sample(fit: Fitted) -> HestonWarning | None:
    series, second = fit.realized, bool(fit.warranted) and len(fit.factors) > 1
    days = series.windows * series.days
    half_lives = days / fit.factors[-1 if second else 0].half_life_days
    if half_lives < _FEWEST_HALF_LIVES:
        subject = "the slower factor" if second else "the variance"
        span = f"{half_lives:.1f} half-lives of {subject}, where {_FEWEST_HALF_LIVES} are wanted"
    elif series.years < _FEWEST_YEARS:
        span = f"{days:.0f} trading days, too few to show the variance's slow swings"
    else:
        return None
    kappa, theta = ("kappa2", "theta2") if second else ("kappa", "theta")
    return exceptions.ShortSampleWarning(
        f"The sample spans only {span}. {kappa} is then biased upwards, and {theta} is this period's average "
        "more than a long-run level. Use a longer history."
    )


def _wild_windows(fit: Fitted) -> HestonWarning | None:
    if fit.log_likelihood is not None:
        return unexplained_windows(fit.realized, fit.variance)
    told = any(isinstance(doubt, exceptions.DominantWindowWarning) for doubt in fit.doubts)
    return None if told else dominant_window(fit.realized)


def dominance(y: Floats) -> tuple[int, float] | None:
    """The window that holds too much of the variation of Y, if one does, and its share."""
    squares = (y - np.nanmean(y)) ** 2
    worst = int(np.nanargmax(squares))
    share = float(squares[worst] / (np.nansum(squares) or 1))
    return (worst, share) if share >= max(_DOMINANT_SHARE, _DOMINANT_WINDOWS / np.sum(~np.isnan(y))) else None


def dominant_window(
    series: RealizedSeries, effect: str = "so kappa and gamma lean on it"
) -> HestonWarning | None:
    """The one check that needs no estimates, and so can explain why there are none."""
    if not (found := dominance(series.y)):
        return None
    worst, share = found
    remedy = "" if series.J in (None, 1) else "; if it holds a jump, --measure bipower discounts that"
    return exceptions.DominantWindowWarning(
        f"One window, ending {str(series.time[worst]).replace('T', ' ')}, holds {share:.0%} of the variation "
        f"of Y (a volatility of {math.sqrt(series.y[worst]):.0%}), {effect}. Check its prices{remedy}."
    )


def _noise(fit: Fitted) -> HestonWarning | None:
    signature = fit.signature
    if signature is None or MEASURES[fit.measure].robust_to_noise:
        return None
    if signature.excess < max(_NOISY_SHARE, _SIGNIFICANT * signature.excess_se):
        return None
    fine, coarse = duration_text(signature.step), duration_text(signature.coarse_step)
    remedy = " --window 20d" if signature.step >= DAY else f" or --sampling {coarse}"
    return exceptions.NoiseWarning(
        f"Noise inflates Y: it is {signature.excess:.0%} lower when sampled every {coarse} than every "
        f"{fine}. Returns tend to reverse, as with bid-ask bounce or rounding, so theta is too high. "
        f"Try --measure kernel{remedy}."
    )


def _precision(fit: Fitted) -> HestonWarning | None:
    """Closes that are taken one return at a time have no Y to be imprecise."""
    series = fit.realized
    if series.J == 1 or series.effective_J is None or series.effective_J >= _FEWEST_RETURNS:
        return None
    remedy = ""
    if fit.signature and fit.signature.step >= DAY and MEASURES[fit.measure].sum_of_squares:
        remedy = " From closes, --estimator mle without --window gets the most."
    return exceptions.PrecisionWarning(
        f"A window holds in effect {series.effective_J:.2g} returns, so each Y misses V by about "
        f"{math.sqrt(2 / series.effective_J):.0%} and kappa, gamma and rho are imprecise. "
        "Five-minute prices, with a session for a window, give far tighter estimates." + remedy
    )


def _missing(fit: Fitted) -> HestonWarning | None:
    share = 1 - fit.realized.windows / len(fit.realized.y)
    if share < _MISSING_SHARE:
        return None
    intraday = fit.signature is not None and fit.signature.step < DAY
    cause = "the session is wrong: set --session and --timezone" if intraday else "its dates were misread"
    return exceptions.MissingDataWarning(
        f"{share:.0%} of the windows are missing, and the fit describes the rest. If the data has no such "
        f"holes, {cause}."
    )


def _feller(fit: Fitted) -> HestonWarning | None:
    ratios = [factor.feller_ratio for factor in fit.factors]
    failing = {
        name: ratio for name, ratio in zip(("the faster", "the slower"), ratios, strict=False) if ratio <= 1
    }
    if not failing or (ratios[1:] and not fit.warranted):  # unwarranted factors are not identified
        return None
    listed = _listed([f"{ratio:.2f}" + f" for {name}" * bool(ratios[1:]) for name, ratio in failing.items()])
    subject = "such a factor" if ratios[1:] else "the fitted variance"
    return FellerWarning(
        f"The Feller condition fails: 2 kappa theta / gamma^2 is {listed}, and at 1 or less "
        f"{subject} can touch zero. That is usual in markets, whose variance has a heavier tail than the "
        "model's. Simulate these parameters only with a scheme that allows for it."
    )


def _listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
