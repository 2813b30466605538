"""A series written in a random layout reads back as the same series, with no options."""

import bz2
import gzip
import io
import random
import zipfile
from datetime import datetime, timedelta

import numpy as np
import pytest

from hestonrv.reading import ReadOptions, read_prices

EPOCH = datetime(1970, 1, 1)
HEADERS = [  # date, time, open, high, low, close, volume; then the code page of the language
    ("Date Time Open High Low Close Volume", "cp1252"),
    ("<DATE> <TIME> <OPEN> <HIGH> <LOW> <CLOSE> <VOL>", "cp1252"),
    ("Dates Time PX_OPEN PX_HIGH PX_LOW PX_LAST PX_VOLUME", "cp1252"),
    ("Datum Uhrzeit Eröffnung Hoch Tief Schlusskurs Stück", "cp1252"),
    ("Дата Время Открытие Максимум Минимум Закрытие Объём", "cp1251"),
    ("日期 时间 开盘价 最高价 最低价 收盘价 成交量", "gbk"),
    ("日付 時刻 始値 高値 安値 終値 出来高", "cp932"),
    ("Ημέρα Ώρα Άνοιγμα Υψηλό Χαμηλό Κλείσιμο Όγκος", "utf-8"),  # not in the vocabulary: values must decide
]
DATES = ["%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%Y"]
DATES += ["%m/%d/%y", "%d.%m.%y", "%d-%b-%y", "%d %B %Y", "%b %d, %Y", "%d%b%Y"]
CLOCKS = ["%H:%M", "%H:%M:%S", "%H:%M:%S.%f", "%I:%M:%S %p", "%I:%M%p"]


def random_bars(rng):
    """Weekday bars over more than a month, so that the dates show their order."""
    start = datetime(rng.randrange(1995, 2024), rng.randrange(1, 13), rng.randrange(1, 29))
    days = [day for n in range(rng.randrange(45, 70)) if (day := start + timedelta(n)).weekday() < 5]
    minutes = rng.choice([[0], [0, 570, 720, 725, 955], [545, 550, 555]])
    times = [day + timedelta(minutes=minute) for day in days for minute in minutes]
    level, places = rng.choice([(0.03, 6), (1.1, 5), (95, 2), (1000, 2), (43000, 1)])
    bars = []
    for _ in times:
        opening = level * (1 + rng.gauss(0, 0.0005))
        level = opening * (1 + rng.gauss(0, 0.004))
        high, low = (
            max(opening, level) * (1 + rng.random() / 500),
            min(opening, level) * (1 - rng.random() / 500),
        )
        bars.append(
            [round(price, places) for price in (opening, high, low, level)] + [rng.randrange(1, 10**6)]
        )
    return times, np.array(bars), places


def time_cells(rng, times, separator):
    """The columns that state the times, and the seconds by which their clock is ahead of UTC, if stated."""
    style = rng.choice(["text"] * 4 + ["split"] * 2 + ["epoch", "offset", "excel"])
    date = rng.choice([form for form in DATES if separator != " " or " " not in form])
    clock = rng.choice(CLOCKS[:3] if separator == " " else CLOCKS)
    if style == "epoch":
        scale = rng.choice([1, 10**3, 10**6, 10**9])
        return [[str((time - EPOCH) // timedelta(seconds=1) * scale) for time in times]], 0
    if style == "offset":
        suffix, seconds = rng.choice([("Z", 0), ("+00:00", 0), ("-05:00", -18000), ("+0530", 19800)])
        return [[time.isoformat() + suffix for time in times]], seconds
    if style == "excel":
        return [[f"{(time - datetime(1899, 12, 30)) / timedelta(1):.10f}" for time in times]], None
    if not any(time.hour for time in times):
        forms = [date]
    else:
        forms = [date, clock] if style == "split" or separator == " " else [f"{date} {clock}"]
    return [[time.strftime(form) for time in times] for form in forms], None


def number_writer(rng, separator):
    decimal = rng.choice(".,")
    group = rng.choice(["", "", "." if decimal == "," else ","] + ["\xa0"] * (separator != " "))
    return lambda value, places: f"{value:,.{places}f}".translate({ord(","): group, ord("."): decimal})


def packed(rng, content):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as zipped:
        zipped.writestr("prices.csv", content)
        zipped.writestr("about.txt", "Prices, as exported on 2024-01-02.\n")
    return rng.choice([content] * 3 + [gzip.compress(content), bz2.compress(content), archive.getvalue()])


def random_file(rng, times, bars, places):
    separator = rng.choice(",,;;\t| ")
    stamps, offset = time_cells(rng, times, separator)
    write = number_writer(rng, separator)
    names, code_page = rng.choice(HEADERS)
    names, named = names.split(), rng.random() < 0.75
    order = rng.sample(range(4), 4) + [4] * rng.randrange(2)
    columns = [[write(value, places * (i < 4)) for value in bars[:, i]] for i in order]
    rows = list(zip(*stamps, *columns, strict=True))[:: rng.choice([1, -1])]
    if named:
        rows.insert(0, names[: len(stamps)] + [names[2 + i] for i in order])
    quote_all = rng.random() < 0.2
    joint = separator + " " * (separator in ",;" and rng.random() < 0.2)
    lines = [joint.join(f'"{c}"' if quote_all or separator in c else c for c in row) for row in rows]
    lines = (
        rng.choice([[], [], ["Price history", ""], ["# exported 2024-01-02", "# all rights reserved"]])
        + lines
    )
    lines += rng.choice([[], [""], ["", "Source: an exchange", ""]])
    text = rng.choice(["\n", "\r\n", "\r"]).join(lines)
    encoding = rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16", "utf-8" if "\xa0" in text else code_page])
    return packed(rng, text.encode(encoding)), offset


@pytest.mark.parametrize("seed", range(100))
def test_a_random_layout_reads_back(seed):
    rng = random.Random(seed)
    times, bars, places = random_bars(rng)
    content, offset = random_file(rng, times, bars, places)

    series = read_prices(io.BytesIO(content))

    expected = np.array(times, "datetime64[us]") - np.timedelta64(offset or 0, "s")
    np.testing.assert_array_equal(series.time, expected)
    np.testing.assert_array_equal(np.c_[series.open, series.high, series.low, series.price], bars[:, :4])
    assert series.clock == {None: "naive", 0: "utc"}.get(offset, "offset")
    assert series.kind == "bars"


@pytest.mark.parametrize("seed", range(1000, 1015))
def test_giving_each_guess_as_its_flag_changes_nothing(seed):
    rng = random.Random(seed)
    content, _ = random_file(rng, *random_bars(rng))
    guessed = read_prices(io.BytesIO(content))
    stated = {g.flag[2:].replace("-", "_"): g.value.partition(" (")[0] for g in guessed.guesses}
    stated.pop("date_format", None)  # shown as an example, not as a format
    stated["header_rows"] = int(stated["header_rows"])

    series = read_prices(io.BytesIO(content), ReadOptions(**stated))

    np.testing.assert_array_equal(series.time, guessed.time)
    np.testing.assert_array_equal(series.price, guessed.price)
    assert {guess.flag for guess in series.guesses} <= {"--date-format"}
