"""Daily dates that are a day early in summer.

London's midnight is 23:00 UTC in summer. A program that writes such instants as UTC dates turns a week of
Monday to Friday into one of Sunday to Thursday for seven months of the year.
"""

import numpy as np

from hestonrv._arrays import Ints, Mask
from hestonrv._durations import DAY
from hestonrv.market.exceptions import ShiftedDateWarning
from hestonrv.market.ledger import Ledger
from hestonrv.market.time.calendar import weekday
from hestonrv.market.time.zones import zone_offsets

_ZONES = ("Europe/London", "America/New_York", "Australia/Sydney")  # London's is the fault that is met
_FEWEST_SUNDAYS = 4  # fewer may be special sessions
_STRAY_SHARE = 0.1  # of the weekend dates: the most that the right zone may leave unexplained


def find_early_summers(days: Ints) -> str | None:
    """The zone in whose summers these dates are a day early, if moving them clears the weekends."""
    weekend = np.sum(weekday(days) >= 5)
    if weekend < _FEWEST_SUNDAYS:
        return None
    left = {zone: np.sum(weekday(days + _in_summer(days + 1, zone)) >= 5) for zone in _ZONES}
    best = min(left, key=left.__getitem__)
    # With no Friday in winter, the market's own week is Sunday to Thursday, or all its dates are early.
    return best if left[best] <= _STRAY_SHARE * weekend and np.any(weekday(days) == 4) else None


def true_days(days: Ints, zone: str | None, ledger: Ledger) -> Ints:
    """The days, with those of the zone's summers moved forward."""
    if zone is None:
        return days
    early = _in_summer(days + 1, zone)
    ledger.count("shifted_dates", early.sum())
    ledger.warnings.append(
        ShiftedDateWarning(
            f"In the summers of {zone} the weeks run from Sunday to Thursday, as when local midnights are "
            f"written as UTC dates. These {early.sum():,} dates were taken to be a day early, and moved."
        )
    )
    return days + early


def _in_summer(days: Ints, zone: str) -> Mask:
    # The year before is looked at too, so that a file of one summer has a winter to compare with.
    offsets = zone_offsets(zone, np.concatenate([days[0] - np.array([270, 180, 90]), days]) * DAY)
    return (offsets > offsets.min())[3:]
