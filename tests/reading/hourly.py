"""Four days of hourly prices, and ways to write them."""

import io
import zipfile

import numpy as np
import xlsxwriter

TIMES = np.datetime64("2021-03-11T00:00", "us") + np.arange(96) * np.timedelta64(1, "h")
PRICES = 100 + np.arange(96) % 7 / 4


def csv(rows=slice(None), scale=1, form="{:%Y-%m-%d %H:%M},{}", header="time,close"):
    pairs = zip(TIMES[rows].tolist(), PRICES[rows] * scale, strict=True)
    return "\n".join([header, *(form.format(*pair) for pair in pairs)])


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def folder(path, files):
    for name, content in files.items():
        (path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def assert_whole(series):
    np.testing.assert_array_equal(series.time, TIMES)
    np.testing.assert_array_equal(series.price, PRICES)


def workbook(sheets, **options):
    """An xlsx file of these rows by sheet. Dates and times are typed as such."""
    content = io.BytesIO()
    options |= {"default_date_format": "yyyy-mm-dd hh:mm", "in_memory": True}
    with xlsxwriter.Workbook(content, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for i, row in enumerate(rows):
                sheet.write_row(i, 0, row)
    return content.getvalue()
