"""From the rows of one table to a series in time order, checked as a whole."""

from pathlib import PurePath

import numpy as np
import polars as pl

from hestonrv._arrays import Floats
from hestonrv._durations import DAY, MINUTE
from hestonrv.reading.columns import value_patterns
from hestonrv.reading.columns.vocabulary import words
from hestonrv.reading.layout import runs_backwards
from hestonrv.reading.rows import Rows
from hestonrv.reading.series import Guess, Kind, PriceSeries

_SPLIT = 0.15  # a step in log(adjusted / close) that no ordinary dividend makes
_HOUR = 60 * MINUTE


def assemble(rows: Rows) -> PriceSeries:
    table, layout, options = rows.table, rows.layout, rows.options
    times, values = rows.finish()
    notes = [*times.notes, *layout.prices.notes]
    order = options.order or ("descending" if runs_backwards(times.micros) else "ascending")
    if _lacks_half_day(times.micros[:: -1 if order == "descending" else 1]):
        raise table.error(
            "the times go from 12 o'clock back to 1 on the same day, as on a 12-hour clock without AM or PM. "
            "Export them on a 24-hour clock, or add the column of AM and PM to --time-column."
        )
    values["time"] = times.micros
    if times.utc_offset is not None:
        values["utc_offset"] = times.utc_offset
    del times.micros, times.utc_offset
    _sort(values, order, notes)
    label, price_guess = _settle_price(rows, values, notes)
    _check(rows, values, label)

    time_label = ",".join(str(table.label(column)) for column in layout.time)
    if times.clock == "naive" and {"utc", "gmt"} & set(words(time_label)):
        notes.append("the header speaks of UTC but the times carry no zone: give --timezone UTC if it is so")
    decimal = "point" if layout.decimal == "." else "comma"
    guesses = [
        *table.guesses,
        Guess("decimal mark", decimal if table.separator else "", "--decimal"),
        Guess("time column", time_label, "--time-column"),
        *times.guesses,
        Guess("price column", price_guess, "--price-column"),
        Guess(
            "ticker column",
            "" if layout.ticker is None else str(table.label(layout.ticker)),
            "--ticker-column",
        ),
        Guess("order", order, "--order"),
    ]
    return PriceSeries(
        kind=_kind(rows, values),
        time=values.pop("time").view("datetime64[us]"),
        clock=times.clock,
        zone=times.zone,
        price_column=label,
        guesses=tuple(guess for guess in guesses if guess.value and not options.states(guess.flag)),
        notes=tuple(f"{PurePath(table.name).name}: {note}" for note in notes),
        **values,
    )


def _lacks_half_day(micros: np.ndarray) -> bool:
    """Whether the times, in the order they happened, mostly step back from 12:xx to 01:xx of the same day."""
    rows = np.flatnonzero(micros[1:] < micros[:-1])
    before, after = micros[rows] // _HOUR, micros[rows + 1] // _HOUR
    return bool(np.sum((before % 24 == 12) & (before - after == 11)) > 0.3 * len(rows))


def _sort(values: dict[str, np.ndarray], order: str, notes: list[str]) -> None:
    if order == "descending":
        for role in values:
            values[role] = values[role][::-1].copy()
    if late := int(np.sum(values["time"][1:] < values["time"][:-1])):
        notes.append(f"rows were sorted: the time steps back in {late:,} place{'s' * (late > 1)}")
        rows = np.argsort(values["time"], kind="stable")
        for role in values:
            values[role] = values[role][rows]


def _settle_price(
    rows: Rows, values: dict[str, np.ndarray], notes: list[str]
) -> tuple[str | int | None, str]:
    """Put the price under "price"; return its column as --price-column would take it, and in words."""
    labels = {role: rows.table.label(column) for role, column in rows.layout.prices.roles.items()}
    if "bid" in values:
        values["price"] = _mid(values.pop("bid"), values.pop("ask"), notes)
        label = f"{labels['bid']},{labels['ask']}"
        return label, f"{label} (their mid)"
    if "price" not in values:
        values["price"] = np.full(len(values["time"]), np.nan)
        return None, ""
    if "adjusted" in values:
        adjusted, close = values.pop("adjusted"), values["price"]
        factor = adjusted / np.where(close > 0, close, np.nan)
        if (value_patterns.log_steps(factor) > _SPLIT).any():
            for role in values.keys() & {"open", "high", "low"}:
                values[role] = values[role] * factor
            values["price"] = adjusted
            return labels["adjusted"], f"{labels['adjusted']} (as {labels['price']} jumps at a split)"
    return labels["price"], str(labels["price"])


def _mid(bid: Floats, ask: Floats, notes: list[str]) -> Floats:
    """A side that is left blank has not changed. A side of zero is no quote, and gives no mid."""
    one_sided = np.isnan(bid) != np.isnan(ask)
    if count := np.count_nonzero(one_sided):
        notes.append(f"quotes with one side blank keep that side from the quote before: {count:,}")
        bid, ask = (
            np.where(one_sided, pl.Series(side, nan_to_null=True).forward_fill().to_numpy(), side)
            for side in (bid, ask)
        )
    return np.where((bid > 0) & (ask > 0), (bid + ask) / 2, np.minimum(bid, ask))


def _kind(rows: Rows, values: dict[str, np.ndarray]) -> Kind:
    if "bid" in rows.layout.prices.roles:
        return "quotes"
    if values.keys() & {"open", "high", "low"}:
        return "bars"
    on_minutes = not (values["time"][:10_000] % MINUTE).any()
    steps = np.diff(values["time"][:10_000])
    regular = len(steps) > 4 and np.mean(steps == np.median(steps)) > 0.9 and np.median(steps) > 0
    return "trades" if "volume" in values and not (on_minutes or regular) else "prices"


def _check(rows: Rows, values: dict[str, np.ndarray], label: str | int | None) -> None:
    """Hold what was decided on a sample against all rows."""
    table, options, price = rows.table, rows.options, values["price"]
    if options.ticker_column is None and _interleaved(values):
        raise table.error(
            "many rows share a time but differ in price, as if there were several tickers. Give "
            "--ticker-column and --ticker; or --time-column if the time of day was missed; or "
            "--ticker-column none if it is one series."
        )
    if options.price_column is not None or label is None:
        return
    if "high" in values and "low" in values:
        high, low = values["high"], values["low"]
        wrong = (high < low) if table.header else (price > high) | (price < low)
        if np.mean(wrong) > 0.05:
            raise table.error(
                f"in {np.mean(wrong):.0%} of the rows the high and the low do not enclose the bar, "
                "so the columns are not what they seem. Name the close with --price-column."
            )
    if reason := value_patterns.unlike_a_price(price, rows.layout.prices.named):
        raise table.error(
            f"column {label!r} looks like {reason}. Give --realized {label} if it holds realized variances "
            f"or volatilities, or --price-column {label} if it does hold prices. Returns must be "
            "cumulated into prices first."
        )


def _interleaved(values: dict[str, np.ndarray]) -> bool:
    """Bars and daily values come one a time. Ticks may crowd, but then they are close in price."""
    time, main = values["time"], values.get("realized", values["price"])
    step = (len(time) // 200_000) | 1  # enough pairs for a share; odd, as two tickers alternate
    before, after = slice(0, -1, step), slice(1, None, step)
    once_a_time = "high" in values or "realized" in values or not (time[before] % DAY).any()
    span, tolerance, share, fewest = (0, 0, 0.1, 2) if once_a_time else (MINUTE, 0.05, 0.3, 20)
    together = time[after] - time[before] <= span
    if np.count_nonzero(together) < max(fewest, 0.2 * len(together)):
        return False
    apart = np.abs(main[after] - main[before]) > tolerance * np.abs(main[before])
    return bool(np.mean(apart[together]) > share)
