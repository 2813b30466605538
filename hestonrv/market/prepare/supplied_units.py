"""The units of a ready series, from its size, the returns beside it and its column's name."""

import math
import re
from typing import NamedTuple

import numpy as np

from hestonrv._arrays import Floats
from hestonrv.errors import DataError
from hestonrv.market.exceptions import SeriesKindWarning
from hestonrv.market.ledger import Ledger


class Unit(NamedTuple):
    """Whether values are in percent, are volatilities and not variances, and are per year and not per day."""

    percent: bool
    volatility: bool
    annual: bool


_READY_UNITS = {
    "variance": Unit(False, False, False),
    "percent-squared": Unit(True, False, False),
    "volatility": Unit(False, True, False),
    "percent": Unit(True, True, False),
    "annual-variance": Unit(False, False, True),
    "annual-volatility": Unit(False, True, True),
    "annual-percent": Unit(True, True, True),
}
# Words of a name, and what each states. "rv" states nothing: it stands for variance and volatility alike.
_WORDS = {
    r"r?vola?|volatilit[a-z]*|stdev|std|sd|sigma": {"volatility": True},
    r"r?var|variance|variation": {"volatility": False},
    r"ann|annual[a-z]*|yearly": {"annual": True},
    r"daily": {"annual": False},
    r"%|pct|percent[a-z]*": {"percent": True},
    r"vix[a-z]*": {"percent": True, "volatility": True, "annual": True},
}
_BASIS_POINTS = {"bp", "bps"}
_USUAL_VOLATILITY = (0.02, 2.0)  # a year: from government bonds to small coins
_POSSIBLE_VOLATILITY = (0.002, 4.0)  # for units that a name states
# Stock indices' daily variances, taken for annual ones, give up to 1.2%. Above that the size settles nothing.
_QUIET_VOLATILITY = 0.015
_COMMON_VOLATILITY = 0.04  # few assets are quieter, so of two readings that fit a name, the one above wins
_USUAL_SHARE = (0.25, 2.0)  # of the variance of the close-to-close returns, as nights and noise move it


def annual_variance(values: Floats, units: str, per_year: float) -> Floats:
    """The values as variances per year, in decimals."""
    unit = _READY_UNITS[units]
    variance = values**2 if unit.volatility else values
    return variance * (1e-4 if unit.percent else 1) * (1 if unit.annual else per_year)


def find_units(
    values: Floats, returns: Floats | None, name: str, per_year: float, ledger: Ledger
) -> tuple[str, str]:
    """The one unit that makes the series plausible, and the evidence. Anything less plain is refused."""
    implied = {
        units: math.sqrt(np.nanmean(annual_variance(values, units, per_year))) for units in _READY_UNITS
    }
    words = re.findall(r"[a-z]+|%", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
    if _BASIS_POINTS.intersection(words) and returns is None:
        raise DataError(
            f"The name {name!r} speaks of basis points, which is none of the --units. Convert the values to "
            "percent or decimals, and state which with --units."
        )
    stated = _stated_by(words)
    named = [units for units, unit in _READY_UNITS.items() if stated.items() <= unit._asdict().items()]
    if returns is None:
        low, high = _POSSIBLE_VOLATILITY if "annual" in stated else _USUAL_VOLATILITY
    else:
        low, high = (math.sqrt(share * np.nanmean(returns**2) * per_year) for share in _USUAL_SHARE)
    plausible = [units for units in _READY_UNITS if low <= implied[units] <= high]
    # A name only chooses among sizes that make sense: many call a realized variance "realized volatility".
    chosen = [units for units in plausible if units in named] or plausible
    if stated and returns is None and len(chosen) > 1:
        low = _COMMON_VOLATILITY
        chosen = [units for units in chosen if implied[units] >= low] or chosen
    if len(chosen) != 1:
        raise DataError(
            "The units of the --realized column are not evident. State them with --units. "
            f"Each implies this volatility a year: {_readings(chosen or list(_READY_UNITS), implied)}."
        )
    (found,) = chosen
    if returns is None:
        rivals = [units for units in named if units != found and _QUIET_VOLATILITY < implied[units] < low]
        if rivals:
            ledger.warnings.append(
                SeriesKindWarning(
                    f"The --realized column was read as {_readings([found], implied)}, but a quiet asset "
                    f"would give the same numbers as {_readings(rivals, implied)}; in brackets is the "
                    f"volatility a year. State which with --units {found} or --units {rivals[0]}."
                )
            )
    size = "its size" if returns is None else "the size of the returns"
    return found, f"from its name and {size}" if len(plausible) > 1 else f"from {size}"


def _stated_by(words: list[str]) -> dict[str, bool]:
    meanings = [meaning for word in words for known, meaning in _WORDS.items() if re.fullmatch(known, word)]
    return {trait: value for meaning in meanings for trait, value in meaning.items()}


def _readings(choices: list[str], implied: dict[str, float]) -> str:
    return ", ".join(f"{units} ({implied[units]:.1%})" for units in choices)
