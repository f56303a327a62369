"""Change cells of a user's workbook, and leave the rest as it is.

openpyxl calculates nothing, and saves a formula without its value. So the values that still hold are put back.
"""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator
from copy import copy
from datetime import date, datetime, time, timedelta
from typing import Any
from xml.sax.saxutils import escape

import openpyxl
from openpyxl.formula import Tokenizer
from openpyxl.styles.numbers import is_date_format
from openpyxl.utils import range_boundaries
from openpyxl.utils.datetime import to_excel

Place = tuple[str, int, int]
"""A sheet's title, and a row and a column from 1."""
_PARTS = {
    "vbaProject": "macros",
    "threadedComments": "the replies to comments",
    "slicers": "slicers",
    "ctrlProps": "form controls",
    "embeddings": "embedded objects",
    "media": "pictures",
    "charts": "charts",
    "connections": "data connections",
}
_FORMULA = re.compile(r'<c r="([A-Z]+\d+)"([^>]*)>(<f[ >/](?:(?!</c>).)*?)<v\s*(?:/>|></v>)</c>', re.DOTALL)


class Editor:
    def __init__(self, data: bytes) -> None:
        self.data, self.changed, self.lost = data, set[Place](), list[str]()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            self.book = openpyxl.load_workbook(io.BytesIO(data), rich_text=True)
        self.lost += dict.fromkeys(f"what openpyxl cannot save ({warning.message})" for warning in caught)
        with warnings.catch_warnings(action="ignore"):
            self.values = openpyxl.load_workbook(io.BytesIO(data), data_only=True)

    def put(self, title: str, row: int, column: int, value: Any) -> None:
        sheet = self.book[title]
        for merged in [each for each in sheet.merged_cells.ranges if sheet.cell(row, column).coordinate in each]:
            self._unmerge(sheet, merged)
        cell = sheet.cell(row, column)
        if cell.value is None and value is None:
            return
        if cell.data_type == "f":
            self.lost.append(f"the formula in sheet {title}, cell {cell.coordinate}, which has a new value")
        if cell.value is None and not cell.has_style and row > 2 and sheet.cell(row - 1, column).value is not None:
            cell.number_format = sheet.cell(row - 1, column).number_format
        if value is not None and isinstance(value, datetime) != is_date_format(cell.number_format):
            cell.number_format = "yyyy-mm-dd hh:mm" if isinstance(value, datetime) else "General"
        elif isinstance(value, datetime) and value.time() != time() and "h" not in cell.number_format.lower():
            cell.number_format += " hh:mm"
        cell.value = value
        if isinstance(value, str):
            cell.data_type = "s"
        self.changed.add((title, row, column))

    def _unmerge(self, sheet: Any, merged: Any) -> None:
        """Each cell gets the value that it was read as having."""
        first = sheet.cell(merged.min_row, merged.min_col)
        sheet.unmerge_cells(merged.coord)
        for row, column in merged.cells:
            cell = sheet.cell(row, column)
            cell.value, cell._style = self.values[sheet.title][first.coordinate].value, copy(first._style)
        self.lost.append(f"the merging of {merged.coord} on sheet {sheet.title}")

    def add_heading(self, title: str, row: int, heading: str) -> int:
        """After the last column, which it returns."""
        sheet = self.book[title]
        column = sheet.max_column + 1 if sheet.cell(row, 1).value is not None or sheet.max_column > 1 else 1
        sheet.cell(row, column, heading)._style = copy(sheet.cell(row, max(1, column - 1))._style)
        sheet.column_dimensions[sheet.cell(row, column).column_letter].width = max(18, len(heading) + 3)
        return column

    def saved(self, inputs: Collection[str]) -> bytes:
        """On the sheets that are `inputs`, a formula that depends on a changed cell becomes the value that it had."""
        formulas = {(s.title, c.row, c.column): c for s in self.book for c in s._cells.values() if c.data_type == "f"}
        stale = set(self.changed)
        while more := {at for at, cell in formulas.items() if at not in stale and _may_read(at[0], cell.value, stale)}:
            stale |= more
        if frozen := sorted(at for at in stale & formulas.keys() if at[0] in inputs):
            first = f"sheet {frozen[0][0]}, cell {formulas[frozen[0]].coordinate}"
            self.lost.append(f"formulas that depend on a changed cell, such as {first}; they keep their old values")
        for title, row, column in frozen:
            formulas[title, row, column].value = self.values[title].cell(row, column).value
        self.book.calculation.fullCalcOnLoad = False
        self.book.save(written := io.BytesIO())
        old, new = zipfile.ZipFile(io.BytesIO(self.data)), zipfile.ZipFile(written)
        self.lost += _parts_lost(old, new)
        sheets = {sheet.path.lstrip("/"): sheet.title for sheet in self.book.worksheets}
        with zipfile.ZipFile(result := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as target:
            for name in new.namelist():
                xml = new.read(name)
                target.writestr(name, self._with_values(sheets[name], xml.decode(), stale) if name in sheets else xml)
        return result.getvalue()

    def _with_values(self, title: str, xml: str, stale: set[Place]) -> str:
        def restored(found: re.Match[str]) -> str:
            cell = self.values[title][found[1]]
            value, style = cell.value, re.sub(r' t="\w+"', "", found[2])
            if (title, cell.row, cell.column) in stale or (value is None and cell.data_type != "str"):
                return found[0]
            if isinstance(value, date | time | timedelta):
                value = to_excel(value, self.book.epoch)
            kind = "b" if isinstance(value, bool) else "n" if isinstance(value, int | float) else "str"
            text = escape(str(int(value) if kind == "b" else "" if value is None else value))
            return f'<c r="{found[1]}"{style} t="{kind}">{found[3]}<v>{text}</v></c>'

        return _FORMULA.sub(restored, xml)


def _may_read(title: str, formula: Any, cells: set[Place]) -> bool:
    """A name, or a reference that is worked out, may stand for any cell."""
    if not isinstance(formula, str) or re.search(r"(?i)\b(INDIRECT|OFFSET)\(", formula):
        return True
    for token in (token for token in Tokenizer(formula).items if token.subtype == "RANGE"):
        sheet, _, area = token.value.rpartition("!")
        sheet = sheet.strip("'").replace("''", "'") or title
        if not re.fullmatch(r"(?i)\$?[A-Z]{1,3}\$?\d+(:\$?[A-Z]{1,3}\$?\d+)?|[$A-Z]{1,4}:[$A-Z]{1,4}", area):
            return True
        left, top, right, bottom = range_boundaries(area.upper())
        inside = ((name, row) for name, row, column in cells if left <= column <= right)
        if any(name.casefold() == sheet.casefold() and (not top or top <= row <= bottom) for name, row in inside):
            return True
    return False


def _parts_lost(old: zipfile.ZipFile, new: zipfile.ZipFile) -> Iterator[str]:
    for part, what in _PARTS.items():
        before, after = (any(f"/{part}" in name for name in each.namelist()) for each in (old, new))
        if before and not after:
            yield f"its {what}"
        elif before and part == "charts":
            yield "some of the look of its charts, which are drawn afresh"
    drawings = (old.read(name) for name in old.namelist() if re.search(r"drawings/\w+\.xml$", name))
    if any(re.search(rb"<(\w+:)?sp[ >]", xml) for xml in drawings):
        yield "its shapes and text boxes"
