"""The choices that turn prices into realized variances, checked before any file is read."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from hestonrv._durations import DAY, parse_duration
from hestonrv._hours import Hours, parse_hours, parse_zone
from hestonrv._validation import check_choice, positive
from hestonrv.errors import HestonError
from hestonrv.measures import MEASURES

Overnight: TypeAlias = Literal["scale", "drop"]
Stamps: TypeAlias = Literal["start", "end"]
Units: TypeAlias = Literal[
    "variance",
    "percent-squared",
    "volatility",
    "percent",
    "annual-variance",
    "annual-volatility",
    "annual-percent",
]

TRADING_WEEKS = {"24/5": 5, "24/7": 7}


@dataclass(frozen=True)
class Options:
    """The keywords of `fit` that shape Y, which documents them. None means "work it out".

    `single_returns` is set for an estimator that needs no Y: daily closes then come one return a window.
    """

    session: str | None = None
    timezone: str | None = None
    stamped_in: str | None = None
    stamps: Stamps | None = None
    days_per_year: float | None = None
    sampling: str | None = None
    window: str | None = None
    overnight: Overnight = "scale"
    measure: str = "rv"
    clean: bool = True
    units: Units | None = None
    single_returns: bool = False

    def __post_init__(self) -> None:
        check_choice("--overnight", self.overnight, get_args(Overnight))
        check_choice("--measure", self.measure, tuple(MEASURES))
        if self.stamps is not None:
            check_choice("--stamps", self.stamps, get_args(Stamps))
        if self.units is not None:
            check_choice("--units", self.units, get_args(Units))
        if self.days_per_year is not None and not 1 <= positive("--days-per-year", self.days_per_year) <= 366:
            raise HestonError(f"--days-per-year must lie between 1 and 366, not {self.days_per_year:g}")
        _check_zone("--timezone", self.timezone)
        _check_zone("--stamped-in", self.stamped_in)
        _, step, window = self.hours, self.step, self.window_length
        if step and step > DAY:
            raise HestonError(f"--sampling can be at most 1d, not {self.sampling}; --window may be longer")
        if step and window and window < 2 * step:
            raise HestonError(
                f"--window {self.window} must hold at least two steps of --sampling {self.sampling}"
            )

    @property
    def step(self) -> int | None:
        """The time between sampled prices, if stated."""
        return None if self.sampling is None else parse_duration("--sampling", self.sampling)

    @property
    def window_length(self) -> int | None:
        """The length of a window, if stated. A day stands for a session."""
        return None if self.window is None else parse_duration("--window", self.window)

    @property
    def days_a_week(self) -> int | None:
        """5 or 7, if the session was given as 24/5 or 24/7."""
        return TRADING_WEEKS.get(self.session or "")

    @property
    def hours(self) -> Hours | None:
        """The session, if given as two times of day."""
        if self.session is None or self.days_a_week:
            return None
        if hours := parse_hours(self.session):
            return hours
        raise HestonError(f"--session takes hours such as 09:30-16:00, or 24/5 or 24/7, not {self.session!r}")


def _check_zone(flag: str, name: str | None) -> None:
    if name is not None and not parse_zone(name):
        raise HestonError(
            f"{flag} takes an IANA name such as America/New_York, Europe/London or UTC, not {name!r}"
        )
