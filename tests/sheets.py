"""A small dated instance as tables or a workbook, with some of it retyped."""

import re
import zipfile

import openpyxl
from builders import coast, read_with_tables

import mirp

UNITS = {"time": "h", "distance": "nmi", "quantity": "t", "money": "USD"}
DATED = coast(calendar_start="2027-04-03", units=UNITS)
SILOS = "port,product,initial,capacity,{}\nD1,A,500,1000,{}\nD2,A,500,1000,1\n"
MATRIX = "{},L,D1,D2\nL,0,185.2,370.4\nD1,185.2,0,185.2\nD2,370.4,185.2,0\n"


def with_tables(folder, instance=DATED, **tables):
    return read_with_tables(folder, instance, **tables)


def edited(tmp_path, edit, instance=DATED, xml=None):
    """`xml` is a pattern and its replacement, for what openpyxl cannot write."""
    mirp.write(instance, path := tmp_path / "i.xlsx")
    edit(book := openpyxl.load_workbook(path))
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, re.sub(*xml, data) if xml else data)
    return mirp.read(path)


def cell(sheet, title, row):
    return sheet.cell(row, [top.value for top in sheet[1]].index(title) + 1)


def formatted(sheet, title, value, number_format, heading=None):
    def edit(book):
        changed = cell(book[sheet], title, 2)
        changed.value, changed.number_format = value, number_format
        if heading:
            cell(book[sheet], title, 1).value = heading

    return edit
