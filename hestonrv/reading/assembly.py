"""From one ticker's rows of one table to a series in time order, checked as a whole."""

from pathlib import PurePath
from shlex import quote

import numpy as np

from hestonrv._durations import DAY, HOUR, MINUTE, SECOND
from hestonrv.reading.columns import price_choice, value_patterns
from hestonrv.reading.columns.vocabulary import BAR_ROLES, words
from hestonrv.reading.options import ReadOptions
from hestonrv.reading.series import Guess, Kind, PriceSeries
from hestonrv.reading.ticker_rows import TickerRows
from hestonrv.reading.timestamps import row_order

_ROWS_FOR_KIND = 10_000
_REGULAR_SHARE, _REGULAR_STEPS = 0.9, 4  # so many equal steps, of more than so few, are a grid and not trades
_UNENCLOSED = 0.05  # the share of bars whose high and low may be misprinted
_PAIRS_COMPARED = 200_000  # of neighbouring rows: enough for a share
_SHARING_A_TIME = 0.2  # the share of such pairs that must be at one time before several tickers are suspected
# When two rows are at one time, how far apart their prices may be, for what share, and of how few pairs.
_BARS_APART = (0, 0.0, 0.1, 2)
_TICKS_APART = (MINUTE, 0.05, 0.3, 20)


class OutsidePeriod(Exception):
    """No row lies between --from and --to. The arguments are the first and last day that have one."""


def assemble(rows: TickerRows, options: ReadOptions) -> PriceSeries:
    """The series. With --returns its prices are still those returns, until all files are merged."""
    table, layout, values, notes = rows.table, rows.layout, rows.values, rows.notes
    rows.drop_damaged()
    notes += rows.columns.notes
    order = options.order or ("descending" if row_order.runs_backwards(values["time"]) else "ascending")
    if order == "descending":
        rows.keep(slice(None, None, -1))
    _sort(rows)
    _cut_to_period(rows, options)
    label, price_guess = _settle_price(rows, options)
    if options.ticker_column is None:
        _check_one_series(rows)
    if options.price_column is None and label is not None and options.returns is None:
        _check_price(rows, label)

    time_label = ",".join(str(table.label(column)) for column in layout.time)
    if rows.instants.clock == "naive" and {"utc", "gmt"} & set(words(time_label)):
        notes.append(
            "the header speaks of UTC but the times carry no zone: give --stamped-in UTC if it is so"
        )
    decimal = "point" if layout.decimal == "." else "comma"
    ticker = layout.labels.get("ticker")
    guesses = [
        *table.guesses,
        Guess("decimal mark", decimal if table.separator else "", "--decimal"),
        Guess("time column", time_label, "--time-column"),
        *rows.instants.guesses,
        Guess("price column", price_guess, "--price-column"),
        Guess("ticker column", "" if ticker is None else str(table.label(ticker)), "--ticker-column"),
        Guess("order", order, "--order"),
    ]
    realized = rows.columns.roles.get("realized")
    return PriceSeries(
        kind=_kind_of_rows(rows),
        time=values.pop("time").view("datetime64[us]"),
        clock=rows.instants.clock,
        zone=rows.instants.zone,
        price_column=label,
        guesses=tuple(guess for guess in guesses if guess.value and not options.states(guess.flag)),
        notes=tuple(f"{PurePath(table.name).name}: {note}" for note in notes),
        realized_column=None if realized is None else table.names[realized] or str(realized),
        symbols=rows.names.get("symbol", ()),
        venues=rows.names.get("venue", ()),
        from_returns=options.returns is not None,
        **values,  # type: ignore[arg-type]
    )


def _wall_clock(values: dict[str, np.ndarray]) -> np.ndarray:
    return values["time"] + values.get("utc_offset", 0) * np.int64(SECOND)


def _sort(rows: TickerRows) -> None:
    """Sort the rows by time, unless it is their stamps that are wrong."""
    values = rows.values
    if not len(back := row_order.steps_back(values["time"])):
        return
    if row_order.lacks_half_day(values["time"], back):
        raise rows.table.error(
            "the times go from 12 o'clock back to 1 on the same day, as on a 12-hour clock without AM or PM. "
            "Export them on a 24-hour clock, or add the column of AM and PM to --time-column."
        )
    if rows.instants.one_day and (values["time"][back] - values["time"][back + 1]).max() > HOUR:
        raise rows.table.error(
            "the times of day start over, so they are not all of the date in the file's name. "
            "Add a column of dates, or give one file a day."
        )
    evening = row_order.evenings_dated_ahead(_wall_clock(values), back, values[rows.columns.main])
    if evening is not None:
        values["time"] = values["time"] - DAY * evening
        rows.notes.append(
            f"evening rows under the next trading day's date were moved back a day: {evening.sum():,}"
        )
        back = row_order.steps_back(values["time"])
    if len(back):
        places = f"{len(back):,} place{'s' * (len(back) > 1)}"
        rows.notes.append(f"rows were sorted: the time steps back in {places}")
        rows.keep(np.argsort(values["time"], kind="stable"))


def _cut_to_period(rows: TickerRows, options: ReadOptions) -> None:
    first, after = options.period
    if first is None and after is None:
        return
    wall = _wall_clock(rows.values).view("datetime64[us]")
    inside = (wall >= (wall.min() if first is None else first)) & (after is None or wall < after)
    valued = np.isfinite(rows.values[rows.columns.main])
    if not (inside & valued).any():
        raise OutsidePeriod(*wall[valued][[0, -1]].astype("M8[D]"))
    rows.keep(inside)


def _settle_price(rows: TickerRows, options: ReadOptions) -> tuple[str | int | None, str]:
    """Put the price under "price"; return its column as its flag would take it, and the guess in words."""
    values = rows.values
    if "returns" in values:
        values["price"] = values.pop("returns")
        return rows.label("returns"), ""
    if "bid" in values:
        values["price"] = price_choice.mid(values.pop("bid"), values.pop("ask"), rows.notes)
        label = f"{rows.label('bid')},{rows.label('ask')}"
        return label, f"{label} (their mid)"
    if "price" not in values:
        values["price"] = np.full(len(values["time"]), np.nan)
        return None, ""
    close = rows.label("price")
    if rows.columns.divisor != 1:
        values["price"] = values["price"] / rows.columns.divisor
    price_choice.drop_marking_signs(values, str(close), rows.notes)
    if "total_returns" in values:
        adjusted = price_choice.adjusted_by_returns(values["price"], values.pop("total_returns"))
        if adjusted is not None:
            values["adjusted"] = adjusted
            price_choice.adjust_across_splits(values, close_is_stated=False)
            return close, f"{close} (without the splits that {rows.label('total_returns')} shows)"
    elif "adjusted" in values and price_choice.adjust_across_splits(values, options.price_column is not None):
        return rows.label("adjusted"), f"{rows.label('adjusted')} (as {close} jumps at a split)"
    return close, f"{close}{rows.columns.remark}"


def _kind_of_rows(rows: TickerRows) -> Kind:
    if "bid" in rows.columns.roles:
        return "quotes"
    if rows.values.keys() & set(BAR_ROLES):
        return "bars"
    time = rows.values["time"][:_ROWS_FOR_KIND]
    steps = np.diff(time)
    usual = np.median(steps) if len(steps) > _REGULAR_STEPS else 0
    regular = not (time % MINUTE).any() or (usual > 0 and np.mean(steps == usual) > _REGULAR_SHARE)
    return "trades" if "volume" in rows.values and not regular else "prices"


def _check_one_series(rows: TickerRows) -> None:
    """Bars and daily values come one a time. Ticks may crowd, but then they are close in price."""
    values = rows.values
    time, main = values["time"], values.get("realized", values["price"])
    step = (len(time) // _PAIRS_COMPARED) | 1  # odd, as two tickers alternate
    before, after = slice(0, -1, step), slice(1, None, step)
    daily = not (time[before] % DAY).any()
    once_a_time = daily or "high" in values or rows.columns.main in ("realized", "returns")
    span, tolerance, share, fewest = _BARS_APART if once_a_time else _TICKS_APART
    together = time[after] - time[before] <= span
    if np.count_nonzero(together) < max(fewest, _SHARING_A_TIME * len(together)):
        return
    apart = np.abs(main[after] - main[before]) > tolerance * np.abs(main[before])
    if np.mean(apart[together]) > share:
        raise rows.table.error(
            "many rows share a time but differ in price, as if there were several tickers. Give "
            "--ticker-column and --ticker; or --time-column if the time of day was missed; or "
            "--ticker-column none if it is one series."
        )


def _check_price(rows: TickerRows, label: str | int) -> None:
    """Hold the choice that was made on a sample against all rows."""
    table, values, price, name = rows.table, rows.values, rows.values["price"], quote(str(label))
    if "high" in values and "low" in values:
        high, low = values["high"], values["low"]
        wrong = np.count_nonzero((high < low) if table.header else (price > high) | (price < low))
        if wrong > _UNENCLOSED * (len(price) if table.header else np.count_nonzero(high != low)):
            raise table.error(
                f"in {wrong:,} rows the high and the low do not enclose the bar, "
                "so the columns are not what they seem. Name the close with --price-column."
            )
    reason = None if rows.columns.named else value_patterns.unlike_a_price(price)
    if value_patterns.moves_like_returns(price):
        reason = "returns: many values are negative"
    if reason:
        flag = "--returns" if "returns" in reason else "--realized"
        raise table.error(
            f"column {label!r} looks like {reason}. If it is, give {flag} {name}; if it does hold prices, "
            f"--price-column {name}."
        )
