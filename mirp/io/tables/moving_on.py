"""The planner's own workbook, moved on in time. Only the cells that must change do, each in its own unit."""

from __future__ import annotations

import math
import re
import tempfile
import warnings
from collections.abc import Sequence
from datetime import timedelta
from itertools import pairwise
from pathlib import Path
from typing import Any

from openpyxl.utils import coordinate_to_tuple

from ...files import read_bytes, replacing
from ...problem import Instance, Silo
from ...problem.dates import Calendar, unit_length
from ...problem.errors import InputError
from . import open_tables, write_instance_tables
from .committed import committed_records
from .editing import Editor
from .layout import FORECAST, PAUSE, TABLES, TIMES, exact_column
from .reading import Header, Row
from .times import as_date
from .titles import heading
from .units import bracketed

Record = dict[str, Any]
# A date keeps milliseconds, which is this much of a minute.
CLOSE = 2e-5


def write_moved_on(source: Path, target: Path, instance: Instance, now: float) -> tuple[str, ...]:
    """`instance` is that of `source` as it stands at the time `now`. Returns what could not be kept."""
    with warnings.catch_warnings(action="ignore"):  # The reader's were given when the instance was read.
        try:
            moved = _MovingOn(source, instance, now)
            data = moved.saved()
            with tempfile.TemporaryDirectory() as folder:
                (trial := Path(folder, source.stem + ".xlsx")).write_bytes(data)
                is_faithful = _is_same(_comparable(open_tables(trial, None).instance()), _comparable(instance))
        except (InputError, KeyError, ValueError):  # openpyxl raises the last two for a file that it cannot edit.
            is_faithful = False
    if not is_faithful:
        write_instance_tables(instance, target)
        return (f"the units, layout and notes of {source.name}, which could not state the new instance",)
    with replacing(target) as scratch:
        scratch.write_bytes(data)
    return tuple(dict.fromkeys(moved.editor.lost))


def _comparable(instance: Instance) -> Record:
    data = instance.model_dump(warnings=False)
    for part in (*data["ports"], *data["ships"]):
        part |= {field: sorted(part[field] or ()) for field in ("windows", "closures", "outages") if field in part}
    for port, given in zip(data["ports"], instance.ports, strict=True):
        port["orders"] = sorted(port["orders"], key=lambda order: (order["product"], order["latest"]))
        for silo, own in zip(port["silos"], given.silos, strict=True):
            changes = [step for before, step in pairwise(own.steps) if not math.isclose(before[1], step[1])]
            silo["consumption" if own.consumption else "production"] = [own.steps[0], *changes]
    return data


def _is_same(one: Any, other: Any) -> bool:
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(_is_same(one[key], other[key]) for key in one)
    if isinstance(one, list | tuple) and isinstance(other, list | tuple):
        return len(one) == len(other) and all(map(_is_same, one, other))
    if isinstance(one, int | float) and isinstance(other, int | float):
        return math.isclose(one, other, rel_tol=1e-9, abs_tol=CLOSE)
    return bool(one == other)


def _is_number(raw: Any) -> bool:
    return isinstance(raw, int | float) or bool(re.fullmatch(r"\s*-?\d+([.,]\d+)?\s*", str(raw)))


def _cell_of(place: str) -> tuple[int, int]:
    row, column = coordinate_to_tuple(place.rpartition(" ")[2])
    return row, column


class _MovingOn:
    def __init__(self, source: Path, instance: Instance, now: float) -> None:
        self.tables, self.new, self.now = open_tables(source, None), instance, now
        self.old, self.calendar = self.tables.instance(), Calendar.of(instance)
        self.reader, self.editor = self.tables.reader, Editor(read_bytes(source))
        self.titles = {table: grid.name.removeprefix("sheet ") for table, grid in self.tables.grids.items()}
        self.reader.conversion.capacity_is_volume = bool(instance.densities)
        self.rows = {"compartments": list(self.tables.rows("compartments"))}
        self.reader.conversion.capacity_is_volume = False
        for table in ("silos", FORECAST, "orders", "windows", "closures", "ships", "outages", "committed"):
            self.rows[table] = list(self.tables.rows(table))
        self.raw = {(table, row.number): row for table, rows in self.tables.raw.items() for row in rows}

    def saved(self) -> bytes:
        self.settings()
        self.shift_forecasts()
        self.extend_forecasts()
        for port in self.new.ports:
            owner = {"port": port.name}
            for row, silo in zip(self.rows_of("silos", owner), port.silos, strict=True):
                self.silo(port.name, row, silo)
            orders = [{"loss_cost": None} | order.to_dict() for order in port.orders]
            self.renew("orders", owner, orders, ("product", "latest"))
            self.renew("closures", owner, [{"from": a, "to": b} for a, b in port.closures], ("to",))
            if not any(isinstance(row.values["open"], timedelta) for row in self.rows_of("windows", owner)):
                windows = [{"open": a, "close": b} for a, b in port.windows or ()]
                self.renew("windows", owner, windows, () if port.window_period else ("close",))
        for row, ship in zip(self.rows["ships"], self.new.ships, strict=True):
            owner = {"ship": ship.name}
            fields = ("start_port", "start_time", "end_time", "fixed_cost")
            self.update("ships", row, {field: getattr(ship, field) for field in fields})
            for own, hold in zip(self.rows_of("compartments", owner), ship.compartments, strict=True):
                cargo = {
                    f"cargo_{field}": hold.cargo and getattr(hold.cargo, field) for field in ("product", "quantity")
                }
                self.update("compartments", own, cargo | {"last_product": hold.last_product})
            self.renew("outages", owner, [{"from": a, "to": b} for a, b in ship.outages], ("to",))
            columns = [column for column in TABLES["committed"].columns if column != "ship"]
            calls = committed_records([call.to_dict() for call in ship.committed])
            records = [{column: call.get(column) for column in columns} for call in calls]
            self.renew("committed", owner, records, ("port", "compartment"))
        return self.editor.saved(self.titles.values())

    # Tables

    def settings(self) -> None:
        rows = {heading(row.values.get("setting")): row for row in self.tables.raw["settings"]}
        old, new = self.old.rules, self.new.rules
        values = {
            rule: getattr(new, rule) for rule in type(new).model_fields if getattr(new, rule) != getattr(old, rule)
        }
        values |= {"calendar_start": self.new.calendar_start} if self.calendar else {}
        # Otherwise it would take that of the new file.
        values |= {} if "name" in rows and "value" in rows["name"].values else {"name": self.new.name}
        horizon = rows["horizon"]
        unit = bracketed(horizon.values["setting"]) or horizon.units.get("value", "")
        values["horizon"] = self.as_cell("horizon", self.new.horizon, unit, not _is_number(horizon.values["value"]))
        for name, value in values.items():
            if name not in rows:
                self.append("settings", {"setting": name, "value": value})
            elif rows[name].values.get("value") != value:
                self.editor.put(self.titles["settings"], rows[name].number, self.column("settings", "value"), value)

    def silo(self, port: str, row: Row, silo: Silo) -> None:
        fields = {field: getattr(silo, field) for field in ("initial", "loss_cost", "stockout_cost", "overflow_cost")}
        before = next(each for each in self.old.port(port).silos if each.product == silo.product).steps
        shifted = list({max(0.0, since - self.now): rate for since, rate in before}.items())
        # While a ship is still pumping, the flow pauses.
        pauses = silo.steps[0][1] == 0 and (PAUSE in row.values or not _is_same(shifted, silo.steps))
        self.update("silos", row, fields | {PAUSE: silo.steps[1][0] if pauses and silo.steps[1:] else None})

    def shift_forecasts(self) -> None:
        """Dates stay, and the reader passes over the periods that are past. Numbers count from the new start."""
        for row, raw in zip(self.rows[FORECAST], self.tables.raw[FORECAST], strict=True):
            if _is_number(raw.values["date"]):
                time = self.as_cell("date", row.values["date"] - self.now, row.units.get("date", ""), False)
                self.editor.put(self.titles[FORECAST], *_cell_of(row.places["date"]), time)

    def extend_forecasts(self) -> None:
        """A figure that was left empty beyond the old horizon is needed within the new one."""
        last: dict[tuple[str, str], tuple[str, Any]] = {}
        for row, raw in zip(self.rows[FORECAST], self.tables.raw[FORECAST], strict=True):
            silo, time = (row.values["port"], row.values["product"]), row.values["date"]
            if figures := [(name, raw.values[name]) for name in ("rate", "quantity") if name in raw.values]:
                last[silo] = figures[0]
            elif silo in last and 0 < time < self.now + (self.new.horizon or 0.0):
                name, figure = last[silo]
                self.editor.put(self.titles[FORECAST], *_cell_of(row.places[name]), figure)
                self.editor.lost.append("the empty forecast cells within the new horizon, which repeat the last figure")

    # Rows

    def rows_of(self, table: str, owner: Record) -> list[Row]:
        return [row for row in self.rows[table] if all(row.values[key] == name for key, name in owner.items())]

    def renew(self, table: str, owner: Record, records: list[Record], keys: Sequence[str]) -> None:
        """A row that is still wanted stays where it is, with its notes."""
        rows = self.rows_of(table, owner)

        def stands_for(row: Row, record: Record) -> bool:
            shifted = {key: row.values.get(key) for key in keys}
            shifted |= {key: row.values[key] - self.now for key in keys if TABLES[table].columns[key].kind in TIMES}
            return _is_same(shifted, {key: record[key] for key in keys})

        added = []
        for record in reversed(records):
            if row := next((row for row in reversed(rows) if stands_for(row, record)), None):
                rows.remove(row)
                self.update(table, row, record)
            else:
                added.append(owner | record)
        for row in rows:
            self.clear(table, row.number)
        for record in reversed(added):
            self.append(table, record)

    def update(self, table: str, row: Row, record: Record) -> None:
        raw = self.raw[table, row.number].values
        for name, value in record.items():
            is_time, read = TABLES[table].columns[name].kind in TIMES, row.values.get(name)
            is_dated = is_time and name in raw and not _is_number(raw[name])
            reads_as = read - self.now if is_dated and read is not None else read
            is_default = name in ("start_time", "fixed_cost") and read is None and not value
            if not (is_default or _is_same(reads_as, value)):
                self.write(table, row.number, name, value, row.units.get(name, ""), is_dated if name in raw else None)
            if (exact := exact_column(name)) in raw:
                self.write(table, row.number, exact, value, "", False)

    def clear(self, table: str, number: int) -> None:
        for column in range(self.editor.book[self.titles[table]].max_column, 0, -1):
            self.editor.put(self.titles[table], number, column, None)

    def append(self, table: str, record: Record) -> None:
        header = self.header(table)
        sheet = self.editor.book[self.titles[table]]
        number = 1 + max([header.row, *(cell.row for cell in sheet._cells.values() if cell.value is not None)])
        for name, value in record.items():
            if value is not None:
                self.write(table, number, name, value, header.units.get(name, ""), None)

    # Cells

    def header(self, table: str) -> Header:
        """A sheet that is missing is added."""
        if table not in self.titles:
            self.titles[table] = self.editor.book.create_sheet(table).title
        return self.reader.headers.setdefault(f"sheet {self.titles[table]}", Header(1, {}, {}))

    def column(self, table: str, name: str) -> int:
        """From 1. One that is missing is added."""
        header = self.header(table)
        if name not in header.columns:
            header.columns[name] = self.editor.add_heading(self.titles[table], header.row, name) - 1
        return header.columns[name] + 1

    def write(self, table: str, number: int, name: str, value: Any, unit: str, dated: bool | None) -> None:
        """A time is `dated`, or not; with None, wherever its heading names no unit of time."""
        is_time = name in TABLES[table].columns and TABLES[table].columns[name].kind in TIMES
        cell = self.as_cell(name, value, unit, is_time and (not unit_length(unit) if dated is None else dated))
        self.editor.put(self.titles[table], number, self.column(table, name), cell)

    def as_cell(self, name: str, value: Any, unit: str, dated: bool) -> Any:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if not isinstance(value, int | float):
            return value
        if dated and (date := as_date(self.calendar, value)):
            return date
        factor = self.reader.conversion.factor(name, unit) if unit else 1.0
        return float(f"{value / factor:.12g}")
