"""Daily dates that are a day off for a part of the sample.

London's midnight is 23:00 UTC in summer. A program that writes such instants as UTC dates turns a week of
Monday to Friday into one of Sunday to Thursday for seven months of the year.
"""

from typing import NamedTuple

import numpy as np

from hestonrv._arrays import Ints, Mask
from hestonrv._durations import DAY
from hestonrv.market.exceptions import ShiftedDateWarning
from hestonrv.market.ledger import Ledger
from hestonrv.market.time.calendar import weekday
from hestonrv.market.time.zones import zone_offsets

_ZONES = ("Europe/London", "America/New_York", "Australia/Sydney")  # London's is the fault that is met
_MONDAY, _FRIDAY, _SATURDAY, _SUNDAY = 0, 4, 5, 6
_FEWEST_WEEKS = 4  # fewer may have had special sessions
_FEWEST_SHARE = 0.02  # of the weeks: some exchanges swap a holiday for a Saturday once a year
_STRAY_SHARE = 0.1  # of the weekend dates: the most that the right shift may leave unexplained


class DateFault(NamedTuple):
    """Dates are to move by `step` days: in the summers of a `zone`, or else in each week that needs it."""

    step: int
    zone: str | None

    def marks(self, days: Ints) -> Mask:
        if self.zone:
            return _in_summer(days + self.step, self.zone)
        week = days - weekday(days + 1)  # its Sunday
        return np.isin(week, week[weekday(days) == (_SUNDAY if self.step > 0 else _SATURDAY)])


def find_date_fault(days: Ints) -> DateFault | None:
    """The move that clears the weekends, where other weeks show that the market trades Monday to Friday."""
    weekend = int(np.sum(weekday(days) >= _SATURDAY))
    if weekend < max(_FEWEST_WEEKS, _FEWEST_SHARE * len(days) / 5):
        return None

    def left(fault: DateFault) -> int:
        moved = fault.marks(days)
        in_place = np.sum(weekday(days[~moved]) == (_FRIDAY if fault.step > 0 else _MONDAY))
        if in_place < _FEWEST_WEEKS:
            return weekend
        return int(np.sum(weekday(days + fault.step * moved) >= _SATURDAY))

    # Of equals a zone wins, as its calendar also knows the weeks in which a holiday hides the shift.
    best = min(*(DateFault(1, zone) for zone in _ZONES), DateFault(1, None), DateFault(-1, None), key=left)
    return best if left(best) <= _STRAY_SHARE * weekend else None


def true_days(days: Ints, fault: DateFault | None, ledger: Ledger) -> Ints:
    """The days, with those that the fault struck moved back into place."""
    if fault is None:
        return days
    moved = fault.marks(days)
    ledger.count("shifted_dates", moved.sum())
    when = f"the summers of {fault.zone}" if fault.zone else "parts of the sample"
    week, way = ("Sunday to Thursday", "early") if fault.step > 0 else ("Tuesday to Saturday", "late")
    ledger.warnings.append(
        ShiftedDateWarning(
            f"In {when} the weeks run from {week}, as when local times are written as UTC dates. These "
            f"{moved.sum():,} dates were taken to be a day {way}, and shifted. None is lost."
        )
    )
    return days + fault.step * moved


def _in_summer(days: Ints, zone: str) -> Mask:
    # The year before is looked at too, so that a file of one summer has a winter to compare with.
    offsets = zone_offsets(zone, np.concatenate([days[0] - np.array([270, 180, 90]), days]) * DAY)
    return (offsets > offsets.min())[3:]
