import io
import re
import zipfile
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
import xlwt
from reading.daily import DAYS, PRICE
from reading.hourly import PRICES, TIMES, assert_whole, csv, workbook, zipped

from hestonrv.errors import DataError
from hestonrv.reading import read_tickers

ROWS = [("time", "close"), *zip(TIMES.tolist(), PRICES, strict=True)]
PARTED = [("date", "time", "close"), *((t.date(), t.time(), price) for t, price in ROWS[1:])]
DOUBLED = [ROWS[0], *((time, 2 * price) for time, price in ROWS[1:])]


@pytest.mark.parametrize("date_1904", [False, True])
@pytest.mark.parametrize(
    "rows",
    [
        ROWS,
        ROWS[1:],
        PARTED,
        [("Hourly prices",), (), *(("", *row) for row in ROWS), (), ("Source: an exchange",)],
        [
            ("Zeit\n(Ortszeit)", "Kurs"),
            *((f"{t:%d.%m.%Y %H:%M}", str(p).replace(".", ",")) for t, p in ROWS[1:]),
        ],
    ],
    ids=["plain", "no header", "date and time", "titles", "text"],
)
def test_xlsx(read, rows, date_1904):
    assert_whole(read(workbook({"Sheet1": rows}, date_1904=date_1904)))


def test_xls(read):
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet, dated = book.add_sheet("prices"), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    for i, (time, price) in enumerate(ROWS):
        sheet.write(i, 0, time, dated)
        sheet.write(i, 1, price)
    book.save(content)
    assert_whole(read(content.getvalue()))
    with pytest.raises(DataError, match="cannot be read as a workbook"):
        read(content.getvalue()[:600])


@pytest.mark.parametrize("rows", [ROWS, PARTED], ids=["stamps", "date and time"])
def test_a_strict_workbook_spells_its_times_out(read, rows):
    def spelt(cell):
        serial = float(cell[2])
        time = datetime(1899, 12, 30) + timedelta(seconds=round(serial * 86_400))
        if not time.hour:
            text = f"{time:%Y-%m-%d}" if serial else "00:00:00.000"
        else:
            text = f"{time - timedelta(seconds=1):%Y-%m-%dT%H:%M:%S}.99999999999786575"[11 * (serial < 1) :]
        return f'{cell[1]} t="d"><v>{text}'

    with zipfile.ZipFile(io.BytesIO(workbook({"prices": rows}))) as usual:
        members = {name: usual.read(name).decode() for name in usual.namelist()}
    for name, xml in members.items():
        xml = re.sub(
            r"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006", r"purl.oclc.org/ooxml/\1", xml
        )
        members[name] = re.sub(r'(<c r="\w+" s="1")><v>([^<]+)', spelt, xml)
    assert 't="d"' in members["xl/worksheets/sheet1.xml"]
    assert_whole(read(zipped(members)))


def test_small_numbers_keep_their_digits(read):
    rows = [("time", "rv"), *((time, price * 1e-11) for time, price in ROWS[1:])]
    np.testing.assert_allclose(
        read(workbook({"rv": rows}), realized="rv").realized, PRICES * 1e-11, rtol=1e-14
    )


def test_the_one_sheet_of_prices_is_found(read):
    dividends = [("date", "paid"), (TIMES[0].item(), 0.5), (TIMES[24].item(), 0.51)]
    series = read(
        workbook({"About": [("Made", "by hand")], "Empty": [], "Data": ROWS, "Dividends": dividends})
    )
    assert_whole(series)
    assert (series.guesses[0].value, series.guesses[0].flag) == ("Data", "--sheet")


@pytest.mark.parametrize("options", [{"sheet": "aaa"}, {"sheet": "1"}, {"ticker": "AAA"}])
def test_several_sheets_of_prices_need_a_choice(read, options):
    content = workbook({"BBB": DOUBLED, "AAA": ROWS})
    with pytest.raises(DataError, match=r"'BBB', 'AAA'.*--sheet"):
        read(content)
    assert_whole(read(content, **options))


def test_sheets_may_be_tickers_or_parts_of_one_series(read):
    found = read_tickers(io.BytesIO(workbook({"BBB": DOUBLED, "AAA": ROWS})))
    assert list(found) == ["BBB", "AAA"]
    assert_whole(found["AAA"])
    assert_whole(read(workbook({"early": ROWS[:50], "late": ROWS[:1] + ROWS[50:]}), sheet="all"))


def test_a_wrong_sheet_is_named(read):
    with pytest.raises(DataError, match="--sheet Dta is none of its sheets: 'Data'"):
        read(workbook({"Data": ROWS}), sheet="Dta")
    with pytest.raises(DataError, match="has no sheets"):
        read(csv(), sheet="Data")


def test_a_stray_cell_far_out_is_refused_before_it_is_loaded(read):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "time")
        sheet.write("XFD5000", "oops")
    with pytest.raises(DataError, match="reaches to cell XFD5000"):
        read(content.getvalue())


@pytest.mark.parametrize("layout", ["fields above", "tickers above", "tickers left", "times left"])
def test_cells_that_pandas_merges_hold_for_all_their_rows_and_columns(layout):
    bars = pd.DataFrame({"Open": PRICES - 1, "Close": PRICES}, pd.Index(TIMES, name="Date"))
    frame = pd.concat({"AAA": 2 * bars, "BBB": bars}, names=["Ticker"], axis=int("above" in layout))
    if layout in ("fields above", "times left"):
        axis = int("above" in layout)
        frame = frame.swaplevel(axis=axis).sort_index(axis=axis)
    content = io.BytesIO()
    frame.to_excel(content, engine="xlsxwriter")
    assert_whole(read_tickers(io.BytesIO(content.getvalue()))["BBB"])


def test_dates_that_a_spreadsheet_has_half_swapped_are_refused(read):
    def sheet(typed):
        cells = [f"{day:%d/%m/%Y}" if day.day > 12 else typed(day) for day in DAYS.tolist()]
        return workbook({"prices": zip(cells, PRICE, strict=True)})

    with pytest.raises(DataError, match="swapped day and month"):
        read(sheet(lambda day: datetime(day.year, day.day, day.month)))
    np.testing.assert_array_equal(read(sheet(lambda day: day)).time, DAYS)
