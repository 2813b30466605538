"""Tables of given stamps."""

from datetime import datetime, timedelta

TWO_DAYS = [datetime(2021, 3, day, 9, 30) + timedelta(minutes=15 * i) for day in (15, 16) for i in range(26)]


def table(*stamps, header="time,price"):
    return "\n".join([header, *(f"{stamp},{100 + i / 10}" for i, stamp in enumerate(stamps))])
