"""From tables to an instance. The schema's errors are told in terms of cells."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import Any

from ...problem import Instance, Rules
from ...problem.dates import NEEDS_UNIT, Calendar, unit_length
from ...problem.errors import InputError, Location, Problem, nearest_name, unknown
from . import layout
from .cells import Habits
from .grids import Grid
from .layout import SETTINGS, TABLES
from .matrix import read_matrix
from .reading import Reader, Row, figures, heading, is_note

_HABITS: dict[str, dict[str, Any]] = {
    "decimal_mark": {"point": ".", ".": ".", "comma": ",", ",": ","},
    "date_order": {"day_first": True, "month_first": False},
}
_DAY = timedelta(days=1)


def table_name(title: str) -> str | None:
    """The table that a sheet or file holds; None for any other, unless its name looks like a slip."""
    name = heading(title)
    if name in TABLES:
        return name
    if (
        (close := nearest_name(name, TABLES))
        and name != "guide"
        and not is_note(name)
        and abs(len(close) - len(name)) <= 2
    ):
        raise InputError(f"{unknown('table', title, TABLES)} (To have it ignored, begin its name with #.)")
    return None


class InstanceTables:
    def __init__(self, grids: dict[str, Grid], name: str) -> None:
        self.grids, self.reader = grids, Reader()
        self.data: dict[str, Any] = {"name": name, "units": {}, "rules": {}}
        self.origins: dict[Location, str] = {}
        if missing := [table for table in ("products", "ports", "ships", "compartments") if table not in grids]:
            raise InputError(f"lacks the tables {', '.join(missing)}; `mirp template` writes a set to fill in")
        self.raw = {
            name: self.reader.raw_rows(grids.get(name), table) for name, table in TABLES.items() if table.columns
        }
        self.reader.stop_if_wrong()
        numbers = [value for name, rows in self.raw.items() for value in figures(TABLES[name], rows)]
        matrix = (
            [cell for _, line in grids["distances"].rows[1:50] for cell in line[1:]] if "distances" in grids else []
        )
        self.reader.usual = Habits.seen_in(numbers + matrix)

    def rows(self, table: str) -> Iterator[Row]:
        return self.reader.rows(self.grids.get(table), TABLES[table], self.raw[table])

    def append(self, items: list[Any], at: Location, row: Row, item: Any) -> None:
        self.origins |= {(*at, len(items)): row.place} | {
            (*at, len(items), n): f"{p} ({n})" for n, p in row.places.items()
        }
        items.append(item)

    def instance(self) -> Instance:
        reader, data = self.reader, self.data
        self.read_settings()
        for table in ("products", "waypoints", "ports", "ships"):
            data[table] = []
            for row in self.rows(table):
                self.append(
                    data[table], (table,), row, row.values["name"] if len(TABLES[table].columns) == 1 else row.values
                )
                if "start_time" in row.values:
                    row.values["start_time"] = reader.as_time(row.values["start_time"], row.places["start_time"])
            reader.define(table[:-1], [name if isinstance(name, str) else name["name"] for name in data[table]])
            reader.stop_if_wrong()
        self.ports = {port["name"]: (number, port) for number, port in enumerate(data["ports"])}
        self.ships = {ship["name"]: (number, ship) for number, ship in enumerate(data["ships"])}
        reader.define(layout.PLACE, [*self.ports, *data["waypoints"]])
        self.read_port_details()
        self.read_ship_details()
        data["incompatible"] = [list(row.values.values()) for row in self.rows("incompatible")]
        for row in self.rows("legs"):
            self.append(data.setdefault("legs", []), ("legs",), row, row.values)
        reader.stop_if_wrong()
        data["distances"] = read_matrix(reader, self.grids.get("distances"), list(self.ports))
        reader.stop_if_wrong()
        try:
            return Instance.from_dict(data)
        except InputError as error:
            raise InputError([self.in_cells(problem) for problem in error.problems]) from None

    def in_cells(self, problem: Problem) -> Problem:
        at = problem.location
        known = next((at[:depth] for depth in range(len(at), 0, -1) if at[:depth] in self.origins), None)
        if known is None:
            return problem
        rest = "".join(f" ({step})" for step in at[len(known) :] if isinstance(step, str))
        return Problem(problem.message, at, self.origins[known] + rest)

    def read_settings(self) -> None:
        reader, given = self.reader, {}
        for row in (row for row in self.raw["settings"] if "value" in row.values):
            name = heading(row.values.get("setting"))
            if name not in SETTINGS or name in given:
                reader.complain(
                    row.places["setting"],
                    f"{name} is set twice; keep one" if name in given else unknown("setting", name, SETTINGS),
                )
            given[name] = row.values["value"], f"{row.places['value']} ({name})"
        reader.stop_if_wrong()
        habits = [self.habit(name, *given.pop(name)) if name in given else None for name in _HABITS]
        reader.declared = Habits(*habits)
        for name, (raw, place) in given.items():
            at = (
                ("units", name.removesuffix("_unit"))
                if name.endswith("_unit")
                else ("rules", name)
                if name in Rules.model_fields
                else (name,)
            )
            owner, self.origins[at] = self.data[at[0]] if len(at) > 1 else self.data, place
            try:
                grid = self.grids["settings"]
                owner[at[-1]] = reader.value(
                    SETTINGS[name].kind,
                    raw,
                    reader.habits_in([given.get(key, [None])[0] for key in ("horizon", "calendar_start")]),
                    grid,
                )
            except ValueError as error:
                reader.complain(place, str(error))
        self.set_calendar()
        reader.stop_if_wrong()

    def habit(self, name: str, raw: Any, place: str) -> Any:
        if heading(raw) not in _HABITS[name]:
            self.reader.complain(place, f"must be {SETTINGS[name].note.partition('.')[0]}")
        return _HABITS[name].get(heading(raw))

    def set_calendar(self) -> None:
        start, unit = self.data.get("calendar_start"), unit_length(self.data["units"].get("time"))
        if isinstance(start, datetime) and unit:
            self.reader.calendar = Calendar(start, unit)
        elif start is not None:
            self.reader.complain(
                self.origins[("calendar_start",)],
                NEEDS_UNIT if isinstance(start, datetime) else "must be a date, such as 2027-04-03 06:00",
            )
        if "horizon" in self.data:
            self.data["horizon"] = self.reader.as_time(self.data["horizon"], self.origins[("horizon",)])

    def read_port_details(self) -> None:
        for table in ("supplies", "silos", "windows"):
            for row in self.rows(table):
                number, port = self.ports[row.values.pop("port")]
                item = (
                    row.values
                    if table == "silos"
                    else row.values["product"]
                    if table == "supplies"
                    else self.window(row, port)
                )
                self.append(port.setdefault(table, []), ("ports", number, table), row, item)
        for row in self.rows("demand"):
            self.ports[row.values["port"]][1].setdefault("demand", {})
            if ("product" in row.values) != ("quantity" in row.values):
                self.reader.complain(row.place, "give both a product and a quantity")
            elif "product" in row.values:
                self.set_entry(row, "demand", "product", "quantity", ())
        for row in self.rows("port_rates"):
            self.set_entry(row, "handling_rate", "product", "handling_rate", self.data["products"])
        for row in self.rows("port_costs"):
            for field in ("call_cost", "freight_cost"):
                self.set_entry(row, field, "ship", field, self.ships)

    def set_entry(self, row: Row, field: str, key: str, column: str, all_keys: Any) -> None:
        """One entry of a port's map. A number on the ports sheet stands for all the entries not listed."""
        number, port = self.ports[row.values["port"]]
        at = ("ports", number, field, row.values[key])
        if column not in row.values:
            return
        if at in self.origins:
            self.reader.complain(row.place, f"repeats {self.origins[at]}; keep one")
        if not isinstance(port.get(field), dict):
            port[field] = dict.fromkeys(all_keys, port[field]) if field in port else {}
        port[field][row.values[key]], self.origins[at] = (row.values[column], f"{row.places[column]} ({column})")

    def window(self, row: Row, port: dict[str, Any]) -> list[float]:
        opens, closes = row.values["open"], row.values["close"]
        if not (isinstance(opens, timedelta) and isinstance(closes, timedelta)):
            return [self.reader.as_time(row.values[edge], row.places[edge]) for edge in ("open", "close")]
        unit, start = (unit_length(self.data["units"].get("time")), self.data.get("calendar_start") or datetime.min)
        if unit is None or port.setdefault("window_period", _DAY / unit) != _DAY / unit:
            self.reader.complain(
                row.place, "times of day need a time_unit of min, h or day, and a window_period of one day or none"
            )
            return [0, 0]
        first = (opens - (start - datetime.combine(start, time()))) % _DAY
        return [first / unit, (first + (closes - opens if closes >= opens else closes + _DAY - opens)) / unit]

    def read_ship_details(self) -> None:
        for row in self.rows("compartments"):
            number, ship = self.ships[row.values.pop("ship")]
            if cargo := {
                name: row.values.pop(f"cargo_{name}")
                for name in ("product", "quantity")
                if f"cargo_{name}" in row.values
            }:
                row.values["cargo"] = cargo
            self.append(ship.setdefault("compartments", []), ("ships", number, "compartments"), row, row.values)
        for row in self.rows("barred"):
            self.ships[row.values["ship"]][1].setdefault("barred_ports", []).append(row.values["port"])
