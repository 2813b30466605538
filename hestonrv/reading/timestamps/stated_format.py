"""Stamps in the format that the user states, read as Python's strptime reads them.

strptime takes some ten microseconds a stamp. So polars goes first wherever the two agree on a few rows.
"""

import re
from contextlib import suppress
from datetime import datetime

import polars as pl

from hestonrv.errors import DataError
from hestonrv.reading.timestamps.date_order import full_year
from hestonrv.reading.timestamps.stamp_endings import ZONE_HOURS

_PROBED_ROWS = 20
_FINAL_ZONE = r"\s*%[:#]?[zZ]$"
_FINAL_ZONE_TEXT = r"(\s*(?:[-+]\d\d:?(?:\d\d)?(?::00)?|[A-Za-z_/]+))$"
_OF_POLARS = r"%[-_.\dFTDRrekls+]"  # directives that strptime lacks, and that are read all the same
_CENTURIES = {f"{year:02}": str(full_year(year)) for year in range(100)}


def has_date(date_format: str) -> bool:
    """Whether the format holds a date, and not just a time of day."""
    return bool(re.search(r"%[-_0]?[YyGCmbBhdejcxDFvs+]", date_format))


def fits(stamps: pl.Series, date_format: str) -> bool:
    """Whether the format reads any of the first stamps."""
    return _by_python(stamps.head(_PROBED_ROWS), date_format).count() > 0


def in_iso(stamps: pl.Series, date_format: str) -> pl.Series:
    """The stamps rewritten in ISO 8601. Those that do not fit the format are marked with "#"."""
    if not re.search(r"%[-_0]?[YyGgcxDFvs+]", date_format):
        raise DataError(
            f"--date-format {date_format!r} has no year. Add the column that holds it to --time-column, and "
            "%Y to the format. For times of day, put the date in the file's name, as in SPY_2021-03-15.csv."
        )
    bare, pattern, zones = _without_zones(stamps, date_format)
    probe = bare.gather_every(1 + len(bare) // _PROBED_ROWS)
    expected, quick = _by_python(probe, pattern), _by_polars(probe, pattern)
    if not expected.count() and (quick is None or not quick.count()):
        _check_format(pattern, date_format)
    keeps_offset = "%z" not in pattern or not expected.count()  # polars moves the times to UTC
    agrees = quick is not None and keeps_offset and (quick.str.slice(2) == expected.str.slice(2)).all()
    iso = _by_polars(bare, pattern) if agrees else None
    iso = bare.clear(len(bare)) if iso is None else iso
    if expected.count() and len(rest := iso.is_null().arg_true()):
        iso = iso.scatter(rest, _by_python(bare.gather(rest), pattern))
    if re.search(r"%[yxD]", pattern):
        iso = iso.str.slice(2, 2).replace_strict(_CENTURIES, default=None) + iso.str.slice(4)
    return (iso + zones).fill_null("#" + stamps)


def _without_zones(stamps: pl.Series, date_format: str) -> tuple[pl.Series, str, pl.Series]:
    """The stamps and the format without their zones, of which strptime knows few, and those zones."""
    if re.search(_FINAL_ZONE, date_format):
        zones = stamps.str.extract(_FINAL_ZONE_TEXT).fill_null("")
        return stamps.str.strip_suffix(zones), re.sub(_FINAL_ZONE, "", date_format), zones
    if "%Z" in date_format and "%z" not in date_format:
        name = rf"\b({'|'.join(ZONE_HOURS)}|[A-Z]{{1,3}}[SD]T|\w+/[A-Za-z_]+)\b"
        zones = (" " + stamps.str.extract(name)).fill_null("")
        return stamps.str.replace(name, "@"), date_format.replace("%Z", "@"), zones
    return stamps, date_format, pl.Series([""])


def _by_polars(stamps: pl.Series, pattern: str) -> pl.Series | None:
    pattern = pattern.replace(".%f", "%.f").replace("%f", "%9f")  # to polars, %f counts nanoseconds
    try:
        times = stamps.str.to_datetime(pattern, time_unit="us", strict=False)
    except pl.exceptions.PolarsError:
        return None
    return times.dt.to_string("%Y-%m-%dT%H:%M:%S%.6f")


def _by_python(stamps: pl.Series, pattern: str) -> pl.Series:
    found = {}
    for text in stamps.drop_nulls().unique():
        with suppress(ValueError, re.error):
            found[text] = datetime.strptime(text, pattern).isoformat(timespec="microseconds")
    return pl.Series([found.get(text) for text in stamps], dtype=pl.String)


def _check_format(pattern: str, date_format: str) -> None:
    try:
        datetime.strptime("", pattern)
    except (ValueError, re.error) as error:
        if "does not match" not in str(error) and not re.search(_OF_POLARS, pattern):
            reason = "it has a directive twice" if isinstance(error, re.error) else error
            raise DataError(f"--date-format {date_format!r} cannot be used: {reason}") from error
