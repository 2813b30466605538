"""A session's hours and a time zone's name, as users write them."""

import re
from dataclasses import dataclass
from zoneinfo import ZoneInfo

from hestonrv._durations import DAY, HOUR, MINUTE

_TIME_OF_DAY = r"([01]?\d|2[0-3]|24(?=:00)):([0-5]\d)"
_NO_PLACES = ("localtime", "Factory")  # in the zone database, but they differ by machine or mean "unset"


@dataclass(frozen=True)
class Hours:
    """A daily session: when it opens, from midnight, and how long it lasts, in microseconds."""

    open: int
    length: int

    def __str__(self) -> str:
        close = (self.open + self.length - 1) % DAY + 1
        return "-".join(f"{time // HOUR:02}:{time % HOUR // MINUTE:02}" for time in (self.open, close))

    @property
    def date_shift(self) -> int:
        """1 if the session is named after the day that follows its open, as one from 18:00 to 17:00 is."""
        return (self.open + self.length // 2) // DAY


def parse_hours(text: str) -> Hours | None:
    """Hours such as 09:30-16:00, or None if the text is not that. Equal times make a whole day."""
    match = re.fullmatch(rf"\s*{_TIME_OF_DAY}\s*-\s*{_TIME_OF_DAY}\s*", str(text))
    if not match:
        return None
    start, end = (int(match[i]) * HOUR + int(match[i + 1]) * MINUTE for i in (1, 3))
    return Hours(start % DAY, (end - start) % DAY or DAY)


def parse_zone(name: str) -> ZoneInfo | None:
    """The zone of an IANA name such as America/New_York, or None if there is none."""
    try:
        return None if name in _NO_PLACES else ZoneInfo(name)
    except (KeyError, ValueError, OSError, TypeError):
        return None
