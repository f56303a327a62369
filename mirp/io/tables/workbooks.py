"""A workbook's sheets as grids of the values that they show."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils import get_column_letter, range_boundaries
from openpyxl.utils.datetime import to_excel

from ...files import read_bytes
from ...problem import limits
from ...problem.errors import InputError
from .account import Account
from .archives import END_OF_RUN, RAISED, STRUCK, readable
from .grids import UNCOMPUTED, Grid, is_blank
from .number_formats import read_format, shown_as_clock, shows_date

# openpyxl's quick mode tells nothing of these, so they are looked up in the XML.
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})""")
_HIDDEN = re.compile(rb"""<(?:\w+:)?(row|col)( [^<>]*\b(?:hidden=["'](?:1|true)|(?:ht|width)=["']0)["'][^<>]*)>""")
_ATTRIBUTE = re.compile(rb"""(\w+)=["']([^"']*)""")
_MARKED_RUN = re.compile(f"([{STRUCK}{RAISED}])([^{END_OF_RUN}]*){END_OF_RUN}")
# How a workbook stores a control character, such as the carriage return of a pasted line break.
_ESCAPED = re.compile(r"_x(00[01][0-9A-Fa-f])_")
_NOT_CALCULATED, _BY_HAND = re.compile(rb'fullCalcOnLoad="(1|true)"'), b'calcMode="manual"'
_CELL_TAGS, _CHUNK = (b"<c ", b"<c>", b":c "), 2**22
# A time of day such as 24:00 or 30:00 is stored as less than this many days.
_LONGEST_CLOCK = 3
_MOST_COLUMNS = 16_384


class Workbook:
    def __init__(self, path: Path, account: Account) -> None:
        data, self.account = read_bytes(path), account
        with _as_input_errors():
            self._book = _Workbook(data)

    @property
    def titles(self) -> list[str]:
        """Of its sheets. The smallest come first, so that a caller may stop early."""
        with _as_input_errors():
            return self._book.titles()

    def is_empty(self, title: str) -> bool:
        with _as_input_errors():
            return not re.search(rb"[<:](v|is|f)[ >]", self._book.xml_of(self._book.values[title]))

    def grid(self, title: str) -> Grid:
        with _as_input_errors():
            grid, doubts = self._book.grid_of(self._book.values[title])
        for place, doubt in doubts:
            self.account.warn(place, doubt)
        return grid


@contextmanager
def _as_input_errors() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            # They are about styles and extensions, or about a date out of range, whose cell then holds an error.
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:  # openpyxl raises many kinds for a damaged file.
        cause = "it is damaged, has a password, or is in another format"
        raise InputError(f"cannot be read as a workbook: {cause}; save it again as .xlsx") from error


def _too_many_cells() -> InputError:
    return InputError(f"has more than the limit of {limits.CELLS:,} cells; delete the empty rows and columns")


def _is_struck(cell: Any) -> bool:
    return bool(cell.value is not None and cell.has_style and cell.font.strike)


class _Workbook:
    def __init__(self, data: bytes) -> None:
        self.archive, self.cells_left = zipfile.ZipFile(io.BytesIO(data)), limits.CELLS
        self._refuse_if_too_large()
        data = readable(data)
        self.doubts: list[tuple[str, str]] = []
        self.values, self.formulas = (
            openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)
        )
        names = [name for name in self.archive.namelist() if name.endswith("workbook.xml")]
        self.settings = b"".join(map(self.archive.read, names))

    def _refuse_if_too_large(self) -> None:
        entries, cells = self.archive.infolist(), 0
        if sum(entry.file_size for entry in entries) > limits.UNPACKED_BYTES:
            raise InputError(f"unpacks to more than the limit of {limits.UNPACKED_BYTES // 2**20} MB")
        for entry in (entry for entry in entries if "worksheets/" in entry.filename):
            with self.archive.open(entry) as sheet:
                while chunk := sheet.read(_CHUNK):
                    cells += sum(map(chunk.count, _CELL_TAGS))
                    if cells > limits.CELLS:
                        raise _too_many_cells()

    def titles(self) -> list[str]:
        sizes = {sheet.title: self.archive.getinfo(sheet._worksheet_path).file_size for sheet in self.values.worksheets}
        return sorted(sizes, key=sizes.__getitem__)

    def xml_of(self, sheet: Any) -> bytes:
        return self.archive.read(sheet._worksheet_path)

    def grid_of(self, sheet: Any) -> tuple[Grid, list[tuple[str, str]]]:
        """And, each with its place, what the user should know of how it was read."""
        xml, grid, self.doubts = self.xml_of(sheet), Grid(f"sheet {sheet.title}", []), []
        has_formulas = re.search(rb"[<:]f[ >]", xml) is not None
        rows = dict(self._rows(sheet, grid, has_formulas))
        for cells in _MERGED.findall(xml):
            self._spread(rows, grid, *range_boundaries(cells.decode()))
        grid.rows = sorted(rows.items())
        if sheet.sheet_state != "visible" and len(rows) > 1:
            self._doubt(grid, "this hidden sheet is read too. To leave it out, delete it, or begin its name with #.")
        self._doubt_what_is_hidden(grid, xml)
        if has_formulas and _BY_HAND in self.settings:
            self._doubt(
                grid, "calculation is set to manual, so its formulas may be out of date. Recalculate and save it."
            )
        return grid, self.doubts

    def _doubt(self, grid: Grid, doubt: str) -> None:
        self.doubts.append((grid.name, doubt))

    def _doubt_what_is_hidden(self, grid: Grid, xml: bytes) -> None:
        rows, columns = set[int](), set[int]()
        for kind, attributes in _HIDDEN.findall(xml):
            given = dict(_ATTRIBUTE.findall(attributes))
            if kind == b"row":
                rows.add(int(given.get(b"r", 0)))
            else:
                columns.update(range(int(given[b"min"]) - 1, min(int(given[b"max"]), _MOST_COLUMNS)))
        if hidden := [number for number, _ in grid.rows if number in rows]:
            self._doubt(grid, f"hidden rows are read too, such as row {hidden[0]}. To leave a row out, delete it.")
        filled = (c for _, row in grid.rows[1:] for c, cell in enumerate(row) if c in columns and not is_blank(cell))
        if columns and (column := next(filled, None)) is not None:
            letter = get_column_letter(column + 1)
            self._doubt(grid, f"hidden columns are read too, such as {letter}. To leave a column out, delete it.")

    def _rows(self, sheet: Any, grid: Grid, has_formulas: bool) -> Iterator[tuple[int, list[Any]]]:
        sources = self.formulas[sheet.title]
        # The size that a file declares may be wrong, or vast.
        sheet.reset_dimensions()
        sources.reset_dimensions()
        # A program that cannot calculate stores 0 for each formula, and asks the spreadsheet to work it out.
        placeholders = (None, 0, "0") if _NOT_CALCULATED.search(self.settings) else (None,)
        formulas, struck = iter(sources.rows), None
        for number, cells in enumerate(sheet.rows, 1):
            self._spend(len(cells) + 1)
            row = [self._value(cell, grid, number, column) for column, cell in enumerate(cells)]
            for column, source in enumerate(next(formulas) if has_formulas else ()):
                is_empty_text = row[column] is None and cells[column].data_type == "str"
                if source.data_type == "f" and row[column] in placeholders and not is_empty_text:
                    row[column] = UNCOMPUTED
            if not all(map(is_blank, row)):
                struck = struck or next(((number, c) for c, cell in enumerate(cells) if _is_struck(cell)), None)
                yield number, row
        if struck:
            where = grid.place(*struck).rpartition(", ")[2]
            self._doubt(grid, f"what is struck through is read too, such as {where}. To leave it out, delete it.")

    def _value(self, cell: Any, grid: Grid, number: int, column: int) -> Any:
        """What its format adds to it is noted in the grid."""
        value = cell.value
        if isinstance(value, str):
            value = self._text(value, grid, number, column)
        if value is None or not cell.has_style:
            return value
        if type(value) is datetime:
            value = self._clock(cell)
            if isinstance(value, datetime) and not shows_date(cell.number_format):
                grid.hidden_dates.add((number, column))
        elif type(value) in (int, float, str):
            if not isinstance(value, str) and (clock := shown_as_clock(value, cell.number_format)):
                return clock
            if shown := read_format(cell.number_format, isinstance(value, str)):
                grid.formats[number, column] = shown
        return value

    def _text(self, text: str, grid: Grid, number: int, column: int) -> str:
        """Without a part that is struck through, and a figure without its footnote."""
        text = _ESCAPED.sub(lambda found: chr(int(found[1], 16)), text)
        if END_OF_RUN not in text:
            return text
        place, is_figure = grid.place(number, column), re.fullmatch(r"[-\d\s.,:/]+", _MARKED_RUN.sub("", text))
        if is_blank(_MARKED_RUN.sub("", text)) and STRUCK in text:
            self.doubts.append((place, "what is struck through is read too. To leave it out, delete it."))
            return _MARKED_RUN.sub(r"\2", text)

        def kept(run: re.Match[str]) -> str:
            if run[1] == RAISED and not is_figure:
                return run[2]
            how = "struck through" if run[1] == STRUCK else "raised"
            self.doubts.append((place, f"{run[2].strip()[:40]!r} is {how}, and is left out. Delete it to confirm."))
            return ""

        return _MARKED_RUN.sub(kept, text)

    def _clock(self, cell: Any) -> datetime | timedelta:
        """24:00 comes from openpyxl as the first day of the calendar."""
        days = to_excel(cell.value, self.values.epoch) if cell.value.year < 1905 else _LONGEST_CLOCK
        is_clock = days < _LONGEST_CLOCK and not shows_date(cell.number_format)
        return timedelta(seconds=round(days * 86400)) if is_clock else cell.value

    def _spread(self, rows: dict[int, list[Any]], grid: Grid, left: int, top: int, right: int, bottom: int) -> None:
        """A merged value holds for every cell that it spans."""
        if len(rows.get(top, ())) < left or is_blank(value := rows[top][left - 1]):
            return
        self._spend((bottom - top + 1) * right)
        for number in range(top, bottom + 1):
            row = rows.setdefault(number, [])
            row += [None] * (right - len(row))
            row[left - 1 : right] = [value] * (right - left + 1)
            spanned = [(number, column) for column in range(left - 1, right)]
            grid.merged |= dict.fromkeys(spanned, top)
            if shown := grid.formats.get((top, left - 1)):
                grid.formats |= dict.fromkeys(spanned, shown)
        del grid.merged[top, left - 1]

    def _spend(self, cells: int) -> None:
        self.cells_left -= cells
        if self.cells_left < 0:
            raise _too_many_cells()
