"""Time stamps as text, taken apart: a date, a time of day, and a suffix such as PM, Z or -05:00."""

import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple
from zoneinfo import available_timezones

import polars as pl

from hestonrv.errors import DataError

_PARTS = r"^(?<date>.*?)[\sT_,:D-]+(?<hour>\d\d?):(?<minute>\d\d?)(?::(?<second>\d\d?))?(?<rest>.*)$"
# 20200102 093000, 20200102093000123, 02.01.2020 09.30
_WITHOUT_COLONS = (
    r"^(\d{8}[ T_-]?|\d{6} |\d{1,4}[-./]\d\d?[-./]\d{1,4}[ T_])(\d\d)\.?(\d\d)(?:\.?(\d\d)[.,]?(\d*))?"
    r"(\s*[-+A-Z].*)?$"
)
_SUFFIX = re.compile(
    r"(?:(?P<half>[AaPp])\.? ?[Mm]\b\.?)?\s*(?P<name>[A-Za-z][A-Za-z_/-]*?)?\s*"
    r"(?:(?P<sign>[-+])(?P<hours>[01]?\d):?(?P<minutes>[0-5]\d)?(?::00)?)?\s*(?:\[(?P<zone>.*)\]|\(.*\)|[A-Z]+)??"
)
# Hours ahead of UTC. CST, IST and their like mean different things in different countries.
_ABBREVIATIONS = {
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
    if name in _ABBREVIATIONS:
        return Suffix(half, 3600 * _ABBREVIATIONS[name])
    return Suffix(half, None, zone, None if zone else name)


def as_text(cells: pl.Series) -> pl.Series:
    """Cells as trimmed strings; 20200102.0 is 20200102."""
    if cells.dtype.is_float() and (cells == cells.round()).all():
        cells = cells.cast(pl.Int64, strict=False)
    return cells.cast(pl.String).str.strip_chars()


def joined(columns: Sequence[pl.Series], digits: int | None) -> pl.Series:
    """One stamp from (date, time) or (year, month, day[, ...]). A bare time of day is padded to `digits`."""
    texts = [as_text(cells).str.replace(r"^(\d+)\.0$", "$1") for cells in columns]
    if len(texts) == 2:
        date = texts[0].str.replace(r"[ T]0?0:00(:00(\.0*)?)?$", "")
        return date + " " + (texts[1] if digits is None else texts[1].str.zfill(digits))
    stamp = texts[0] + "-" + texts[1] + "-" + texts[2]
    for mark, text in zip(" ::", texts[3:], strict=False):
        stamp = stamp + mark + text.str.zfill(2)
    return stamp + ":00" if len(texts) == 4 and not texts[3].str.contains(":").any() else stamp


def reformatted(stamps: pl.Series, date_format: str) -> pl.Series:
    """Stamps in a strftime format, rewritten in ISO 8601. Those that do not fit are marked with "#"."""
    pattern = re.sub(r"\s*%[:#]?[zZ]$", "", date_format).replace(".%f", "%.f")
    zones = stamps.str.extract(r"(\s*(?:[-+]\d\d:?(?:\d\d)?|[A-Za-z_/]+))$").fill_null("")
    zones = zones if re.search(r"%[:#]?[zZ]$", date_format) else pl.Series([""])
    try:
        times = stamps.str.strip_suffix(zones).str.to_datetime(pattern, time_unit="us", strict=False)
    except pl.exceptions.PolarsError as error:
        reason = str(error).partition("\n")[0]
        raise DataError(f"--date-format {date_format!r} cannot be used: {reason}") from error
    return (times.dt.to_string("%Y-%m-%d %H:%M:%S%.6f") + zones).fill_null("#" + stamps)


def taken_apart(stamps: pl.Series) -> pl.DataFrame:
    """Columns "date" and "suffix" as text, and "micros" since midnight.

    A stamp with no valid time of day is all date: either it is one, or it will fail as one.
    """
    stamp = pl.col("stamp")
    frame = stamps.fill_null("").to_frame("stamp").lazy()
    colon = (stamps[0] or "").find(":")
    if (
        colon > 8
        and stamps.str.contains(rf"^[[:ascii:]]{{{colon - 3}}}[ T][0-9]{{2}}:[0-9]{{2}}:[0-9]{{2}}").all()
    ):
        frame = frame.with_columns(  # several times faster than capturing groups
            date=stamp.str.slice(0, colon - 3),
            hour=stamp.str.slice(colon - 2, 2),
            minute=stamp.str.slice(colon + 1, 2),
            second=stamp.str.slice(colon + 4, 2),
            rest=stamp.str.slice(colon + 6),
        )
    else:
        colons = stamp.str.replace(_WITHOUT_COLONS, "${1} ${2}:${3}:0${4}.${5}0${6}")
        colons = colons.str.replace(r":0(\d\d\.)", ":$1") if colon < 0 or colon > 14 else stamp
        frame = frame.with_columns(parts=colons.str.extract_groups(_PARTS)).unnest("parts")
    hour, minute, second = (pl.col(n).cast(pl.Int64, strict=False) for n in ("hour", "minute", "second"))
    frame = frame.with_columns(hour, minute, second.fill_null(0))
    frame = frame.with_columns(suffix=pl.col("rest").str.strip_chars_start(".,:0123456789"))
    digits = pl.col("rest").str.strip_suffix(pl.col("suffix")).str.slice(1, 6).str.pad_end(6, "0")
    seconds = pl.col("hour") * 3600 + pl.col("minute") * 60 + pl.col("second")
    frame = frame.with_columns(micros=seconds * 1_000_000 + digits.cast(pl.Int64, strict=False))
    valid = (pl.col("minute") < 60) & (pl.col("second") <= 60) & (pl.col("micros") <= 86_400_000_000)
    return frame.select(
        date=pl.when(valid).then("date").otherwise(stamp),
        micros=pl.when(valid).then("micros").otherwise(0),
        suffix=pl.when(valid).then("suffix").otherwise(pl.lit("")),
    ).collect()
