"""Every table of every source, scanned once. What holds no prices is passed over with a note."""

import os
import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from hestonrv.errors import DataError
from hestonrv.reading.columns.vocabulary import words
from hestonrv.reading.formats.archives import explained
from hestonrv.reading.formats.file import File, Sheets
from hestonrv.reading.formats.folders import Intake
from hestonrv.reading.formats.frames import object_table
from hestonrv.reading.formats.registry import format_of
from hestonrv.reading.formats.sources import files_in, find_sources, name_of
from hestonrv.reading.layout import Layout, find_layouts
from hestonrv.reading.limits import Budget, TooLarge
from hestonrv.reading.options import EVERY_SHEET, ReadOptions
from hestonrv.reading.scan import Scan, scan_table
from hestonrv.reading.series import Guess
from hestonrv.reading.table import NoPrices, NothingToRead, RawTable, listed
from hestonrv.reading.timestamps.text_parser import TextParser

_SETTLED_AFTER = 3  # files with one header and names alike that had the same layout; the rest take it too
_OTHER_SERIES = re.compile(r"\b(dividends?|splits|volumes?|market caps?)$")  # that come beside the prices


class Survey:
    """The scans of a source. With `each_ticker`, a failed file or ticker is noted and the rest go on."""

    def __init__(self, source: Any, options: ReadOptions, each_ticker: bool = False) -> None:
        self.scans: list[Scan] = []
        self.notes: list[str] = []
        self.failed_files: dict[str, DataError] = {}
        self.failed_tickers: dict[str, DataError] = {}
        self._options, self._each_ticker, self._budget = options, each_ticker, Budget()
        self._passed_over: list[DataError] = []
        self._layouts: dict[object, list[tuple[list[Layout], dict[str, DataError]]]] = {}
        self._has_sheets = False
        given = list(source) if isinstance(source, list | tuple) else [source]
        if not given:
            raise DataError("no price files were given")
        if all(isinstance(item, str | os.PathLike) or hasattr(type(item), "read") for item in given):
            # Each file may be a ticker of its own, and then no format makes another one spare.
            intake = Intake(self._budget, self.notes, lambda: 0 if each_ticker else len(self.scans))
            for place, doubtful in find_sources(given, intake):
                with self._tolerant(name_of(place)), closing(files_in(place, doubtful, intake)) as files:
                    for file in files:
                        with self._tolerant(file.name, file.doubtful), explained(file.name):
                            self._add_file(file)
        else:
            self.scans = self._scanned(object_table(source, self._budget))
        if not self.scans:
            errors = [*self.failed_tickers.values(), *self.failed_files.values(), *self._passed_over]
            raise _most_telling(errors)
        if options.sheet is not None and not self._has_sheets:
            raise DataError(f"{self.scans[0].table.name} has no sheets. Leave out --sheet.")
        self.notes += [f"passed over {error}" for error in self._passed_over]
        self._share_date_order()

    @contextmanager
    def _tolerant(self, name: str, doubtful: bool = False) -> Iterator[None]:
        """Go on after a file's error, if the others can do without it."""
        try:
            yield
        except TooLarge:
            raise
        except DataError as error:
            if self._each_ticker and not (doubtful and isinstance(error, NothingToRead | NoPrices)):
                self.failed_files[name] = error
            elif doubtful or isinstance(error, NothingToRead):
                self._passed_over.append(error)
            else:
                raise

    def _add_file(self, file: File) -> None:
        sheets = self._wanted(file.name, format_of(file).sheets(file, self._options, self._budget))
        read: dict[str, list[Scan] | DataError] = {}
        empty: list[DataError] = []
        for sheet, open_table in sheets.items():
            try:
                read[sheet] = self._scanned(open_table())
            except TooLarge:
                raise
            except (NothingToRead, NoPrices) as error:
                empty.append(error)
            except DataError as error:
                read[sheet] = error
        if not read:
            raise _most_telling(empty)
        if len(read) > 1 and not self._each_ticker and self._options.sheet != EVERY_SHEET:
            raise DataError(
                f"{file.name} has several tables that may hold prices: {listed(list(read))}. Choose one with "
                "--sheet, take them all with --each-ticker, or give --sheet all if they are one series."
            )
        if empty and self._options.ticker is None:
            without = [sheet for sheet in sheets if sheet not in read]
            self.notes.append(f"{file.name}: found no prices in {listed(without)}")
        for sheet, scans in read.items():
            if isinstance(scans, list):
                self._keep(scans, sheet, alone=len(read) == 1)
            elif len(read) > 1 and self._each_ticker:
                self.failed_tickers[sheet] = scans
            else:
                raise scans

    def _keep(self, scans: list[Scan], sheet: str, alone: bool) -> None:
        """The only sheet of prices is a guess to show. One of several is named for its ticker."""
        if scans and alone:
            scans[0].table.guesses.insert(0, Guess("sheet", sheet, "--sheet"))
        elif scans:
            scans[0].table.sheet = sheet
        self.scans += scans

    def _wanted(self, name: str, sheets: Sheets) -> Sheets:
        """The sheet that was asked for, else all that are not named for something else than prices."""
        wanted = self._options.sheet
        self._has_sheets |= any(sheets)
        if wanted is None or wanted == EVERY_SHEET or not any(sheets):
            return {s: sheets[s] for s in sheets if not _OTHER_SERIES.search(" ".join(words(s)))} or sheets
        for fold in (str, lambda text: text.strip().casefold()):
            if found := {sheet: sheets[sheet] for sheet in sheets if fold(sheet) == fold(str(wanted))}:
                return found
        if str(wanted).isdecimal() and int(wanted) < len(sheets):
            return dict([list(sheets.items())[int(wanted)]])
        raise DataError(f"{name}: --sheet {wanted} is none of its sheets: {listed(list(sheets))}.")

    def _scanned(self, table: RawTable) -> list[Scan]:
        family = table.name if self._options.ticker else re.sub(r"\d", "", table.name)
        seen = self._layouts.setdefault((family, table.separator, str(table.sample.dtypes), *table.names), [])
        if seen[-_SETTLED_AFTER:] != seen[-1:] * _SETTLED_AFTER or not seen:
            seen.append(find_layouts(table, self._options, self._each_ticker))
        layouts, failures = seen[-1]
        self.failed_tickers |= failures
        return scan_table(table, layouts, self._options, self._each_ticker)

    def _share_date_order(self) -> None:
        """A file of one day cannot show whether the day comes first, but the files beside it can."""
        parsers = [s.parser for s in self.scans if isinstance(s.parser, TextParser) and not s.parser.order]
        possible = [set(parser.possible_orders()) for parser in parsers]
        if len(parsers) > 1 and len(common := set.intersection(*possible)) == 1:
            for parser in parsers:
                parser.order = min(common)


def _most_telling(errors: list[DataError]) -> DataError:
    return next((error for error in errors if not isinstance(error, NothingToRead)), errors[0])
