"""What a column's name says about it, in the languages that price files come in."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple


def words(text: str) -> list[str]:
    """The words and numbers of a text, without case or accents: "<AdjClôse_1>" has adj, close and 1."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    letters = unicodedata.normalize("NFKD", spaced.casefold().replace("ı", "i"))
    return re.findall(r"[^\W\d_]+|\d+", "".join(c for c in letters if not unicodedata.combining(c)))


def mentions(text: str, phrase: str) -> bool:
    """Whether the words of the phrase stand together in the text."""
    return f" {' '.join(words(phrase))} " in f" {' '.join(words(text))} "


def ticker_key(ticker: str) -> str:
    """One spelling for all the ways to type a ticker. Spreadsheets put an apostrophe before '600519."""
    return unicodedata.normalize("NFKC", ticker).strip("' ").upper()


# The first role with a word in the name wins: "close time" is a time, "previous close" is not the close.
_VOCABULARY = {
    "return": "return returns ret retx rets logret logreturn rendite rendement retorno доходность 收益率",
    "variance": """rv rk bv bpv medrv minrv rsv rvol variance var volatility realized realised vix vixcls
        iv ivol sigma волатильность 波动率""",
    "other": """prev previous prior pre preclose prevclose yesterday change chg pct percent diff spread
        strike expiry expiration maturity interest oi openint dividend dividends split splits factor cap
        caps marketcap turnover count flag flags vortag anterior veille изм""",
    "date": """date dates datetime timestamp timestamps stamp ts dt unix epoch caldt dlycaldt tradedate
        datadate datum data fecha tarih tanggal ngày päivä dato дата 日期 交易日期 日付 日時 年月日 날짜
        일자""",
    "time": "time times tradetime zeit uhrzeit heure hora ora tijd tid czas saat время 时间 時間 時刻 시간",
    "volume": """volume volumes vol tickvol size qty quantity amount shares volumen volumi wolumen stück
        umsatz hacim объём 成交量 出来高 거래량""",
    "ticker": """ticker tickers symbol sym permno ric isin cusip secid instrument security pair contract
        code tic тикер 代码 股票代码 证券代码 コード 銘柄コード 종목코드""",
    "open": """open opening openprc prcod eröffnung eröffnungskurs erster ouverture ouv apertura abertura
        otwarcie otwarcia açılış откр открытие открытия 开盘 开盘价 開盤價 始値 시가""",
    "high": """high highest max maximum askhi prchd hoch höchstkurs tageshoch haut máximo máxima massimo
        hoog najwyższy yüksek макс максимум 最高 最高价 最高價 高値 고가""",
    "low": """low lowest min minimum bidlo prcld tief tiefstkurs tagestief bas mínimo mínima laag
        najniższy düşük мин минимум 最低 最低价 最低價 安値 저가""",
    "bid": "bid bids bidprice geld geldkurs",
    "ask": "ask asks askprice offer ofr brief briefkurs",
    "adjusted": "adj adjusted adjclose ajustado 調整後終値",
    "close": """close closing closeprice prccd schluss schlusskurs clôture fermeture cierre fechamento
        chiusura slot slotkoers zamknięcie zamknięcia kapanış stängningskurs закр закрытие закрытия 收盘
        收盘价 收盤價 終値 종가""",
    "mid": "mid midpoint midprice midquote",
    "average": "vwap wap average avg mean",
    "settle": "settle settlement",
    "last": """last lastprice ltp trdprc zuletzt letzter dernier último laatste ostatnio şimdi 最新价
        现价 현재가""",
    "price": """price prices prc dlyprc px kurs preis prix cours precio preço prezzo koers cena fiyat
        цена 价格 成交价 価格 가격""",
}
_ROLES = {role: frozenset(words(text)) for role, text in _VOCABULARY.items()}
_KNOWN = frozenset().union(*_ROLES.values())
PRICE_ROLES = ("close", "adjusted", "last", "price", "mid", "bid", "settle", "ask")  # best first
BAR_ROLES = ("open", "high", "low")
_MANY_TICKERS, _TICKER_SHARE = 8, 0.8  # so many short unknown names in capitals are a row of tickers
_INITIALS = {"o": "open", "h": "high", "l": "low", "c": "close", "v": "volume", "t": "date"}


class Meaning(NamedTuple):
    """A column's role, None if unknown, and the words left over, which often name its ticker."""

    role: str | None
    rest: frozenset[str] = frozenset()


@cache
def meaning(name: str) -> Meaning:
    found = set(words(name))
    if found & {"bid", "ask", "mid"}:  # bid_o, bid_c
        found = {_INITIALS.get(word, word) for word in found}
    roles = [role for role, vocabulary in _ROLES.items() if found & vocabulary]
    rest = frozenset(word for word in found - _KNOWN if not word.isdecimal())
    if not roles:
        return Meaning("other" if "%" in name else None, rest)
    role = roles[0]
    if role in ("open", "high", "low") and {"bid", "ask", "mid", "adjusted", "close"} & set(roles):
        role = "other"  # the high of the bid, or "open to close"
    return Meaning("other" if "%" in name and role not in ("return", "variance") else role, rest)


def meanings(names: Sequence[str]) -> list[Meaning]:
    """The meaning of each name. O, H, L and C count only together, as each alone may be a ticker."""
    found = [meaning(name) for name in names]
    tickers = [meaning(name).role is None for name in names if re.fullmatch(r"[A-Z.]{1,5}", name)]
    if sum(tickers) >= max(_MANY_TICKERS, _TICKER_SHARE * len(names)):  # then BID and PX are tickers too
        return [Meaning(role if role in ("date", "time") else None) for role, _ in found]
    letters = [name.casefold() for name in names]
    initials = _INITIALS if set("ohlc") <= set(letters) else {}
    return [Meaning(initials[key]) if key in initials else it for it, key in zip(found, letters, strict=True)]


def is_known(text: str) -> bool:
    """Whether the text has words, and only such as name fields."""
    return bool(found := words(text)) and _KNOWN.issuperset(found)


def known_words(text: str) -> int:
    """How many different words of the text are known from the headers of price files."""
    return len(_KNOWN.intersection(words(text)))
