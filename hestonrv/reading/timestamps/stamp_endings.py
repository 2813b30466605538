"""What may follow a time of day: AM or PM, and a zone such as Z, -05:00, EDT or America/New_York."""

import re
from functools import cache
from typing import NamedTuple
from zoneinfo import available_timezones

_SUFFIX = re.compile(
    r"(?:-?(?P<half>[AaPp])\.? ?[Mm]\b\.?|h\b)?\s*(?P<name>[A-Za-z][A-Za-z_/]*)?\s*"
    r"(?:(?P<sign>[-+])(?P<hours>[01]?\d):?(?P<minutes>[0-5]\d)?(?::00)?)?\s*(?:\[(?P<zone>.*)\]|\(.*\)|[A-Z]+)?"
)
# Hours ahead of UTC. CST, IST and their like mean different things in different countries.
ZONE_HOURS = {
    **{"Z": 0, "UTC": 0, "GMT": 0, "BST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "MSK": 3},
    **{"HKT": 8, "SGT": 8, "JST": 9, "KST": 9, "AEST": 10, "AEDT": 11},
    **{"EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7},
}


class Suffix(NamedTuple):
    """What follows the time of day."""

    half: str | None = None  # "a" or "p"
    offset: int | None = None  # seconds ahead of UTC
    zone: str | None = None  # an IANA name
    unknown: str | None = None  # a name that fixes no offset


@cache
def zone_names() -> set[str]:
    return available_timezones()


def read_suffix(text: str) -> Suffix | None:
    """None if the text is nothing that follows a time."""
    if not (match := _SUFFIX.fullmatch(text.strip())):
        return None
    half, name = match["half"] and match["half"].lower(), match["zone"] or match["name"]
    zone = name if name and "/" in name and name in zone_names() else None
    if match["sign"]:
        seconds = 3600 * int(match["hours"]) + 60 * int(match["minutes"] or 0)
        return Suffix(half, seconds if match["sign"] == "+" else -seconds, zone)
    if name in ZONE_HOURS:
        return Suffix(half, 3600 * ZONE_HOURS[name])
    return Suffix(half, None, zone, None if zone else name)
