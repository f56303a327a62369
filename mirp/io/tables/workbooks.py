"""A workbook's sheets as grids of the values that they show."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils import range_boundaries
from openpyxl.utils.datetime import to_excel

from ...files import read_bytes
from ...problem import limits
from ...problem.errors import InputError, InputWarning
from .grids import UNCOMPUTED, Grid, is_blank
from .number_formats import read_format

# openpyxl's quick mode tells nothing of these, so they are looked up in the XML.
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})"')
_HIDDEN_ROW = re.compile(rb'row r="(\d+)"[^<>]* hidden="(?:1|true)"')
_NOT_CALCULATED, _BY_HAND = re.compile(rb'fullCalcOnLoad="(1|true)"'), b'calcMode="manual"'
_CELL_TAGS, _CHUNK = (b"<c ", b"<c>", b":c "), 2**22
# A time of day such as 24:00 or 30:00 is stored as less than this many days.
_LONGEST_CLOCK = 3


def read_workbook(path: Path, is_wanted: Callable[[str], bool] = bool) -> Iterator[Grid]:
    """The sheets with wanted names or, if there are none, all. The smallest come first, so a caller may stop early."""
    data = read_bytes(path)
    with _as_input_errors():
        book = _Workbook(data)
        sheets = [sheet for sheet in book.values.worksheets if is_wanted(sheet.title)] or book.values.worksheets
        sheets = sorted(sheets, key=lambda sheet: book.archive.getinfo(sheet._worksheet_path).file_size)
    for sheet in sheets:
        with _as_input_errors():
            grid, doubts = book.grid_of(sheet)
        for doubt in doubts:
            warnings.warn(f"{grid.name}: {doubt}", InputWarning, stacklevel=2)
        yield grid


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


class _Workbook:
    def __init__(self, data: bytes) -> None:
        self.archive, self.cells_left = zipfile.ZipFile(io.BytesIO(data)), limits.CELLS
        self._refuse_if_too_large()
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

    def grid_of(self, sheet: Any) -> tuple[Grid, list[str]]:
        """And what the user should know of how it was read."""
        xml, grid, doubts = self.archive.read(sheet._worksheet_path), Grid(f"sheet {sheet.title}", []), []
        has_formulas = re.search(rb"[<:]f[ >]", xml) is not None
        rows = dict(self._rows(sheet, grid, has_formulas))
        for cells in _MERGED.findall(xml):
            self._spread(rows, grid, *range_boundaries(cells.decode()))
        grid.rows = sorted(rows.items())
        if hidden := sorted(rows.keys() & set(map(int, _HIDDEN_ROW.findall(xml)))):
            doubts.append(f"hidden rows are read too, such as row {hidden[0]}. To leave a row out, delete it.")
        if grid.struck:
            where = grid.place(*grid.struck).rpartition(", ")[2]
            doubts.append(f"what is struck through is read too, such as {where}. To leave it out, delete it.")
        if has_formulas and _BY_HAND in self.settings:
            doubts.append("calculation is set to manual, so its formulas may be out of date. Recalculate and save it.")
        return grid, doubts

    def _rows(self, sheet: Any, grid: Grid, has_formulas: bool) -> Iterator[tuple[int, list[Any]]]:
        sources = self.formulas[sheet.title]
        # The size that a file declares may be wrong, or vast.
        sheet.reset_dimensions()
        sources.reset_dimensions()
        # A program that cannot calculate stores 0 for each formula, and asks the spreadsheet to work it out.
        placeholders = (None, 0, "0") if _NOT_CALCULATED.search(self.settings) else (None,)
        formulas = iter(sources.rows)
        for number, cells in enumerate(sheet.rows, 1):
            self._spend(len(cells) + 1)
            row = [self._clock(cell) if type(cell.value) is datetime else cell.value for cell in cells]
            for column, source in enumerate(next(formulas) if has_formulas else ()):
                is_empty_text = row[column] is None and cells[column].data_type == "str"
                if source.data_type == "f" and row[column] in placeholders and not is_empty_text:
                    row[column] = UNCOMPUTED
            for column, cell in (
                (c, cell) for c, cell in enumerate(cells) if cell.value is not None and cell.has_style
            ):
                if cell.font.strike:
                    grid.struck = grid.struck or (number, column)
                if type(cell.value) in (int, float) and (shown := read_format(cell.number_format)):
                    grid.formats[number, column] = shown
            if not all(map(is_blank, row)):
                yield number, row

    def _clock(self, cell: Any) -> datetime | timedelta:
        """24:00 comes from openpyxl as the first day of the calendar."""
        days = to_excel(cell.value, self.values.epoch) if cell.value.year < 1905 else _LONGEST_CLOCK
        is_clock = days < _LONGEST_CLOCK and not re.search("[dy]", re.sub(r"\[.*?\]", "", cell.number_format.lower()))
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
            grid.merged |= {(number, column): top for column in range(left - 1, right)}
        del grid.merged[top, left - 1]

    def _spend(self, cells: int) -> None:
        self.cells_left -= cells
        if self.cells_left < 0:
            raise _too_many_cells()
