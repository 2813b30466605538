"""Headers that name a ticker with each field, as "Close AAPL" and "AAPL.Close" do.

The whole header decides where the ticker stands, so that a ticker may be called LOW or OPEN.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from hestonrv.reading.columns.vocabulary import BAR_ROLES, PRICE_ROLES, Meaning, is_known, meaning, words

_JOINT = re.compile(r"[\s._:/|,-]+")
_FITTED_ROLES = (*PRICE_ROLES, "return", "variance")
_LEVEL = re.compile(r"\d\d?|[a-z]")  # of an order book, or the o, h, l, c of a quote


class Heading(NamedTuple):
    """A column's name in its two parts. The ticker is empty if the name has none."""

    field: str
    ticker: str = ""

    @property
    def meaning(self) -> Meaning:
        own = frozenset(word for word in words(self.ticker) if not word.isdecimal())
        return Meaning(meaning(self.field).role, own)

    @property
    def misleads(self) -> bool:
        """Whether the ticker reads like a field. The close of VIX is a volatility all the same."""
        return meaning(self.ticker).role not in (None, "variance")


def headings(names: Sequence[str]) -> list[Heading]:
    """The names cut in two, if there is one way to do so that gives each ticker something to fit."""
    for ticker_first in (False, True):
        cut = [_cut(name, ticker_first) for name in names]
        fitted = [heading for heading in cut if heading.ticker and heading.meaning.role in _FITTED_ROLES]
        tickers = {heading.ticker for heading in fitted}
        # The first column holds the dates, whatever stands over it.
        plain_price = any(not h.ticker and meaning(h.field).role in PRICE_ROLES for h in cut[1:])
        unknown = not all(map(is_known, tickers))
        if fitted and not plain_price and all(_is_ticker(heading, unknown) for heading in fitted):
            return [h if h.ticker in tickers else Heading(name) for h, name in zip(cut, names, strict=True)]
    return [Heading(name) for name in names]


def _cut(name: str, ticker_first: bool) -> Heading:
    """The longest field of known words that leaves a ticker."""
    name = re.sub(r"[()\[\]<>'\"]", "", name).strip()
    sides = [(name[: joint.start()], name[joint.end() :]) for joint in _JOINT.finditer(name)]
    choices = [Heading(*pair[::-1]) for pair in sides] if ticker_first else map(Heading._make, sides[::-1])
    return next((h for h in choices if is_known(h.field) and words(h.ticker)), Heading(name))


def _is_ticker(heading: Heading, beside_unknown: bool) -> bool:
    """A word that also names a field must stand out by its capitals, or by the other tickers."""
    role = meaning(heading.ticker).role
    if not is_known(heading.ticker):
        return not _LEVEL.fullmatch(heading.ticker) and role not in ("date", "time", "volume", "bid", "ask")
    may_be_close = role != "close" or "close" in words(heading.field)  # "Price CLOSE" is a field
    stands_out = heading.ticker.isupper() and not heading.field.isupper() and may_be_close
    if beside_unknown:
        return stands_out or (role in BAR_ROLES and heading.meaning.role not in ("bid", "ask"))
    return stands_out and role not in ("bid", "ask")
