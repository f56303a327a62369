"""Workbooks and CSV files as plain grids of cells."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from ...files import read_text, replacing, write_text
from ...problem import limits
from ...problem.errors import InputError
from .account import Account
from .number_formats import NumberFormat

UNCOMPUTED = object()
"""A formula that was saved without its value."""
_READ_AS_FORMULA = "=+-@'"
_LONGEST_CELL = 32_767


@dataclass
class Grid:
    name: str
    rows: list[tuple[int, list[Any]]]
    """The rows that hold something, each with its number from 1."""
    comma_separated: bool = False
    merged: dict[tuple[int, int], int] = field(default_factory=dict)
    """By row and column, the cells that have their value from a merged one, and the row of that."""
    formats: dict[tuple[int, int], NumberFormat] = field(default_factory=dict)
    """Those that show more than the number, or less."""
    hidden_dates: set[tuple[int, int]] = field(default_factory=set)
    """The cells that hold a date, and show only its time of day."""

    def own_cells(self, number: int, line: list[Any]) -> list[Any]:
        return [None if (number, column) in self.merged else cell for column, cell in enumerate(line)]

    def place(self, row: int, column: int) -> str:
        return f"{self.name}, cell {get_column_letter(min(column + 1, 18_278))}{row}"


@dataclass
class Sheet:
    """A table to write. `notes` explain its columns."""

    header: Sequence[str]
    rows: Iterable[Sequence[Any]]
    notes: Mapping[str, str] = field(default_factory=dict)


def is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def read_csv(path: Path, encoding: str | None, account: Account) -> Grid:
    text, first = read_text(path, encoding).rstrip("\x00\x1a"), 1
    if "\x00" in text:
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise InputError(f"line {line} holds a zero byte, so the file may be damaged; save it again as CSV", path)
    declared = re.match(r'"?sep=(.)"?[,;]*(\r\n|\r|\n)', text, re.IGNORECASE)
    if declared:
        text, first = text[declared.end() :], 2
    delimiter = declared[1] if declared else _delimiter(text)
    if text.count(delimiter) + max(text.count("\n"), text.count("\r")) > limits.CELLS:
        raise InputError(f"has more than the limit of {limits.CELLS:,} cells", path)
    try:
        records = _records(text, delimiter, first, path)
    except InputError:
        # Spaces after a closing quote are the one fault that leaves no doubt.
        records = _records(re.sub(rf'" +(?={re.escape(delimiter)}|[\r\n]|$)', '"', text), delimiter, first, path)
    rows = [(n, list(map(_unguarded, row))) for n, row in enumerate(records, first) if not all(map(is_blank, row))]
    grid = Grid(path.name, rows, comma_separated=delimiter == ",")
    for number, row in rows:
        for column, cell in enumerate(row):
            if ("\n" in cell or "\r" in cell) and any(
                line.count(delimiter) >= max(1, len(row) - 2) for line in cell.splitlines()[1:]
            ):
                message = "this cell runs over lines that look like rows. If they are, close or remove its quote."
                account.warn(grid.place(number, column), message)
    return grid


def _records(text: str, delimiter: str, first: int, path: Path) -> list[list[str]]:
    records: list[list[str]] = []
    try:
        for record in csv.reader(
            io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True
        ):
            records.append(record)
    except (csv.Error, ValueError) as error:
        fix = "a quote that opens a cell must close it, so add the closing one or remove both"
        raise InputError(f"row {first + len(records)} cannot be read as CSV ({error}); {fix}", path) from None
    return records


def _delimiter(text: str) -> str:
    """The mark found on most of the first lines. A comma loses a tie, since it may be a decimal comma."""
    lines = re.sub(r'"[^"]*"', "", text[:100_000]).splitlines()[:50]
    counts = {mark: sum(mark in line for line in lines) for mark in "\t;|,"}
    best = max(counts, key=counts.__getitem__)
    return best if counts[best] else ","


def _unguarded(cell: str) -> str:
    return cell[1:] if len(cell) > 1 and cell[0] == "'" and cell[1] in _READ_AS_FORMULA else cell


def csv_cell(value: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(value, str):
        return f"'{value}" if len(value) > 1 and value.lstrip()[:1] in _READ_AS_FORMULA else value
    if isinstance(value, datetime):
        return value.isoformat(" ", "milliseconds" if value.microsecond else "seconds")
    if isinstance(value, bool):
        return str(value).lower()
    return int(value) if isinstance(value, float) and value.is_integer() else value


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([csv_cell(value) for value in row] for row in rows)
    return text.getvalue()


def write_csv(path: Path, sheet: Sheet) -> None:
    text = csv_text([sheet.header, *sheet.rows])
    # Excel takes UTF-8 for the local code page unless it is marked.
    write_text(path, text if text.isascii() else "\ufeff" + text)


def _fit_for_xml(text: str) -> str:
    """Names have no control characters, and in other text they become spaces."""
    if barred := re.search(r"[\ud800-\udfff\ufffe\uffff]", text):
        raise InputError(
            f"{text[:60]!a} holds U+{ord(barred[0]):04X}, which no workbook can hold; remove that character"
        )
    if len(text) > _LONGEST_CELL:
        raise InputError(f"{text[:40]!r}... is longer than the {_LONGEST_CELL:,} characters of a cell; shorten it")
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", text)


def write_workbook(path: Path, sheets: Mapping[str, Sheet]) -> None:
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, sheet in sheets.items():
        page, widths = book.create_sheet(name), [len(title) for title in sheet.header]
        for r, row in enumerate([sheet.header, *sheet.rows], 1):
            for c, value in ((c, value) for c, value in enumerate(row) if value is not None):
                cell = page.cell(r, c + 1, _fit_for_xml(value) if isinstance(value, str) else value)
                if isinstance(value, str):
                    cell.data_type, cell.quotePrefix = "s", value[:1] in _READ_AS_FORMULA
                elif isinstance(value, float) and float(f"{value:.16g}") != value:
                    # openpyxl would round the number to 16 digits, but writes text as it is.
                    cell.value, cell.data_type = repr(value), "n"
                elif isinstance(value, datetime):
                    cell.number_format = "yyyy-mm-dd hh:mm"
                widths[c] = max(widths[c], min(len(str(value)), 90 if isinstance(value, str) else 16))
        for c, title in enumerate(sheet.header):
            cell = page.cell(1, c + 1)
            cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="DCE6F1")
            cell.comment = Comment(sheet.notes[title], "mirp", 90, 320) if title in sheet.notes else None
            page.column_dimensions[get_column_letter(c + 1)].width = widths[c] + 3
        page.freeze_panes = "A2"
    with replacing(path) as scratch:
        book.save(scratch)
