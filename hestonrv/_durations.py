"""Stamps and lengths of time, held as whole microseconds, and their written forms."""

import re

import numpy as np

from hestonrv.errors import HestonError

SECOND = 1_000_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR

ROUND_STEPS = (
    *(n * SECOND for n in (1, 2, 5, 10, 15, 30)),
    *(n * MINUTE for n in (1, 2, 3, 5, 10, 15, 20, 30)),
    *(n * HOUR for n in (1, 2, 3, 4, 6, 12, 24)),
)

_UNIT_LENGTHS = {
    **dict.fromkeys(("s", "sec", "second", "seconds"), SECOND),
    **dict.fromkeys(("m", "min", "minute", "minutes"), MINUTE),
    **dict.fromkeys(("h", "hour", "hours"), HOUR),
    **dict.fromkeys(("d", "day", "days", "session", "sessions"), DAY),
}


def parse_duration(flag: str, text: str) -> int:
    """A length such as 30s, 5min, 1h or 5d."""
    match = re.fullmatch(r"\s*(\d{1,6}(?:\.\d+)?)\s*([a-z]+)\s*", str(text))
    if not match or match[2] not in _UNIT_LENGTHS:
        raise HestonError(f"{flag} takes a number and a unit, such as 30s, 5min, 1h or 5d, not {text!r}")
    length = round(float(match[1]) * _UNIT_LENGTHS[match[2]])
    if length < SECOND:
        raise HestonError(f"{flag} must be at least 1s, not {text!r}")
    if length > DAY and length % DAY:
        raise HestonError(f"{flag} must be a whole number of days once it passes 1d, not {text!r}")
    return length


def duration_text(length: int) -> str:
    """The shortest form that `parse_duration` reads back."""
    for name, unit in (("d", DAY), ("h", HOUR), ("min", MINUTE)):
        if length % unit == 0:
            return f"{length // unit}{name}"
    return f"{length / SECOND:g}s"


def stamp_text(stamp: int) -> str:
    """A stamp to the minute, or the date alone at midnight."""
    return str(np.datetime64(int(stamp), "us").astype("M8[m]")).replace("T", " ").removesuffix(" 00:00")
