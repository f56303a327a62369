"""From tables to an instance. The schema's errors are told in terms of cells."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import asdict
from datetime import datetime, time, timedelta
from itertools import pairwise
from typing import Any

from ...problem import Instance, Rules
from ...problem.dates import NEEDS_UNIT, Calendar
from ...problem.errors import InputError, unknown
from ...problem.fields import COSTS_BY_SHIP
from . import layout
from .account import Account
from .cells import Habits
from .committed import read_committed
from .forecast import Forecasts, by_date
from .grids import Grid
from .layout import FORECAST, SETTINGS, TABLES
from .matrix import read_matrix
from .origins import Origins
from .reading import Reader, Row, figures
from .times import as_date
from .titles import heading
from .units import bracketed

_HABITS: dict[str, dict[str, Any]] = {
    "decimal_mark": {"point": ".", ".": ".", "comma": ",", ",": ","},
    "date_order": {"day_first": True, "month_first": False},
}
_DAY = timedelta(days=1)


class InstanceTables:
    def __init__(self, grids: dict[str, Grid], name: str, account: Account) -> None:
        self.grids, self.reader = grids, Reader(account)
        self.data: dict[str, Any] = {"name": name, "rules": {}}
        self.origins, self.data["units"] = Origins(), self.reader.units
        self.first_windows: dict[str, dict[bool, str]] = {}
        """By port, the place of its first window that repeats (True), and of its first that does not."""
        if missing := [table for table in ("products", "ports", "ships", "compartments") if table not in grids]:
            raise InputError(f"lacks the tables {', '.join(missing)}; `mirp template` writes a set to fill in")
        self.raw = {
            name: self.reader.raw_rows(grids.get(name), table) for name, table in TABLES.items() if table.columns
        }
        self.raw[FORECAST] = list(by_date(self.reader, self.raw[FORECAST]))
        self.reader.stop_if_wrong()
        numbers = [(grids[name], list(figures(TABLES[name], rows))) for name, rows in self.raw.items() if rows]
        if matrix := grids.get("distances"):
            numbers.append((matrix, [cell for _, line in matrix.rows[1:50] for cell in line[1:]]))
        self.reader.learn_habits(numbers)

    def rows(self, table: str) -> Iterator[Row]:
        return self.reader.rows(self.grids.get(table), TABLES[table], self.raw[table])

    def instance(self) -> Instance:
        reader, data = self.reader, self.data
        self.read_settings()
        for table in ("products", "waypoints", "ports", "ships"):
            data[table], places = [], dict[str, str]()
            for row in self.rows(table):
                if (first := places.setdefault(row.values["name"], row.places["name"])) != row.places["name"]:
                    reader.complain(
                        row.cell("name"),
                        f"the name {row.values['name']!r} is used twice, here and in {first}; rename one",
                    )
                item = row.values if table in ("ports", "ships") else row.values["name"]
                if "density" in row.values:
                    data.setdefault("densities", {})[item] = row.values["density"]
                    self.origins["densities",] = self.origins["densities", row.values["name"]] = row.cell("density")
                self.origins.append(data[table], (table,), row, item)
            reader.define(table[:-1], [name if isinstance(name, str) else name["name"] for name in data[table]])
            reader.stop_if_wrong()
        self.ports = {port["name"]: (number, port) for number, port in enumerate(data["ports"])}
        self.periods = {port["name"] for port in data["ports"] if "window_period" in port}
        self.ships = {ship["name"]: (number, ship) for number, ship in enumerate(data["ships"])}
        reader.define(layout.PLACE, [*self.ports, *data["waypoints"]])
        self.read_port_details()
        self.read_ship_details()
        for row in self.rows("incompatible"):
            self.origins.append(data.setdefault("incompatible", []), ("incompatible",), row, list(row.values.values()))
        for row in self.rows("legs"):
            self.origins.append(data.setdefault("legs", []), ("legs",), row, row.values)
        reader.stop_if_wrong()
        data["distances"] = read_matrix(reader, self.grids.get("distances"), list(self.ports))
        self.find_missing()
        self.doubt_stray_names()
        reader.stop_if_wrong()
        for field in ("products", "ports", "ships", "distances", "legs", "waypoints"):
            self.origins[field,] = self.table_place(field)
        try:
            instance = Instance.from_dict(data)
        except InputError as error:
            raise InputError([self.origins.in_cells(problem) for problem in error.problems]) from None
        instance.habits.update(asdict(reader.declared))
        return instance

    def table_place(self, table: str) -> str:
        if table in self.grids:
            return self.grids[table].name
        return f"sheet {table}" if self.grids["ports"].name.startswith("sheet ") else f"{table}.csv"

    def find_missing(self) -> None:
        """What the schema would blame on a ship or a port, although it is to be typed elsewhere."""
        for name, (number, ship) in self.ships.items():
            if "compartments" not in ship:
                message = f"has no row for {name} ({self.origins['ships', number]}); add one with its capacity"
                self.reader.complain(self.table_place("compartments"), message)
        timed = [table for table in ("silos", "orders", "closures", "outages", "committed", "fuel") if self.raw[table]]
        if timed and "horizon" not in self.data:
            message = f"has no horizon, which {self.table_place(timed[0])} needs; add horizon, as a length or a date"
            self.reader.complain(self.table_place("settings"), message)

    def doubt_stray_names(self) -> None:
        """A remark under a list of names would be read as one more."""
        for table, kind in (("products", layout.PRODUCT), ("waypoints", layout.PLACE)):
            for (before, row), name in zip(pairwise(self.raw[table]), self.data[table][1:], strict=True):
                if row.number > before.number + 1 and (kind, name) not in self.reader.used:
                    message = f"{name[:60]!r} is read as a {table[:-1]}, but stands apart and is used nowhere"
                    self.reader.warn(row.places["name"], f"{message}. If it is a remark, delete it.")

    def read_settings(self) -> None:
        reader, given, units, typed = self.reader, {}, {}, {}
        for row in (row for row in self.raw["settings"] if "value" in row.values):
            name = heading(row.values.get("setting"))
            if name not in SETTINGS or name in given:
                reader.complain(
                    row.places["setting"],
                    f"{name} is set twice; keep one" if name in given else unknown("setting", name, SETTINGS),
                )
            typed[name] = row.number, row.values["value"]
            units[name] = bracketed(row.values.get("setting")) or row.units.get("value")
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
                    reader.habits_in(grid, [given.get(key, [None])[0] for key in ("horizon", "calendar_start")]),
                    grid,
                )
            except ValueError as error:
                reader.complain(place, str(error))
        for owner in (self.data, self.data["rules"]):
            for name in owner.keys() & units.keys():
                owner[name] = reader.converted(owner[name], name, units[name], self.table_place("settings"))
        self.set_calendar()
        if grid_of_settings := self.grids.get("settings"):
            reader.check_titles(grid_of_settings)
            read = self.data | self.data["rules"] | {f"{kind}_unit": unit for kind, unit in reader.units.items()}
            for name, (number, raw) in typed.items():
                value = read.get(name, raw)
                is_date = name == "horizon" and reader.calendar and not reader.problems
                reader.take(
                    grid_of_settings, number, {"setting": name, "value": reader.show_time(value) if is_date else value}
                )
        reader.stop_if_wrong()

    def habit(self, name: str, raw: Any, place: str) -> Any:
        if heading(raw) not in _HABITS[name]:
            self.reader.complain(place, f"must be {SETTINGS[name].note.partition('.')[0]}")
        return _HABITS[name].get(heading(raw))

    def set_calendar(self) -> None:
        start, unit = self.data.get("calendar_start"), self.reader.time_unit_length
        if isinstance(start, datetime) and unit:
            self.reader.calendar = Calendar(start, unit)
        elif start is not None:
            self.reader.complain(
                self.origins[("calendar_start",)],
                NEEDS_UNIT if isinstance(start, datetime) else "must be a date, such as 2027-04-03 06:00",
            )
        if "horizon" in self.data:
            self.data["horizon"] = self.reader.as_time(self.data["horizon"], self.origins[("horizon",)])

    def read_list(self, table: str, item: Callable[[Row, dict[str, Any]], Any]) -> None:
        """A table whose rows make a list of the same name at their port or ship."""
        kind, owners = ("ship", self.ships) if "ship" in TABLES[table].columns else ("port", self.ports)
        for row in self.rows(table):
            number, owner = owners[row.values.pop(kind)]
            self.origins.append(owner.setdefault(table, []), (f"{kind}s", number, table), row, item(row, owner))

    def read_port_details(self) -> None:
        self.read_list("supplies", lambda row, _: row.values["product"])
        self.read_list("silos", lambda row, _: row.values)
        forecasts = Forecasts(self.reader, self.origins, self.rows(FORECAST), self.data.get("horizon"))
        # A row that could not be read would be reported again, as missing.
        if not self.reader.problems:
            forecasts.fill(self.data["ports"])
        self.read_list("orders", self.order)
        self.read_list("windows", self.window)
        self.read_list("closures", self.span)
        for row in self.rows("demand"):
            self.ports[row.values["port"]][1].setdefault("demand", {})
            if ("product" in row.values) != ("quantity" in row.values):
                self.reader.complain(row.place, "give both a product and a quantity")
            elif "product" in row.values:
                self.set_entry(row, "demand", "product", "quantity", ())
        for row in self.rows("port_rates"):
            for field in layout.BY_PRODUCT:
                self.set_entry(row, field, "product", field, self.data["products"])
        for row in self.rows("port_costs"):
            for field in COSTS_BY_SHIP:
                self.set_entry(row, field, "ship", field, self.ships)

    def set_entry(self, row: Row, field: str, key: str, column: str, all_keys: Any) -> None:
        """One entry of a port's map. A number on the ports sheet stands for all the entries not listed."""
        number, port = self.ports[row.values["port"]]
        at = ("ports", number, field, row.values[key])
        if column not in row.values:
            return
        if field not in port:
            self.origins[at[:-1]] = row.cell(column)
        if at in self.origins:
            self.reader.complain(row.place, f"repeats {self.origins[at]}; keep one")
        if not isinstance(port.get(field), dict):
            port[field] = dict.fromkeys(all_keys, port[field]) if field in port else {}
        port[field][row.values[key]], self.origins[at] = row.values[column], row.cell(column)

    def window(self, row: Row, port: dict[str, Any]) -> list[float]:
        opens, closes = row.values["open"], row.values["close"]
        daily = isinstance(opens, timedelta) and isinstance(closes, timedelta)
        self.check_repeats(row, port, daily)
        if not daily:
            self.doubt_numbers(row, port)
            return [self.reader.as_time(row.values[edge], row.places[edge]) for edge in ("open", "close")]
        unit, start = self.reader.time_unit_length, self.data.get("calendar_start") or datetime.min
        if unit is None or port.setdefault("window_period", _DAY / unit) != _DAY / unit:
            self.reader.complain(
                row.place, "times of day need a time_unit of min, h or day, and a window_period of one day or none"
            )
            return [0, 0]
        first = (opens - (start - datetime.combine(start, time()))) % _DAY
        return [first / unit, (first + (closes - opens if closes >= opens else closes + _DAY - opens)) / unit]

    def doubt_numbers(self, row: Row, port: dict[str, Any]) -> None:
        """Times of day that have lost their format are numbers such as 800 and 1800, or 0.25 and 0.75."""
        edges = [row.values["open"], row.values["close"]]
        in_hours = self.reader.calendar and self.reader.time_unit_length == timedelta(hours=1)
        if not in_hours or row.has_dates or port["name"] in self.periods or not all(type(e) is float for e in edges):
            return
        if all(edge < 1 for edge in edges) or all(
            100 <= edge <= 2400 and edge % 100 in (0, 15, 30, 45) for edge in edges
        ):
            message = f"{edges[0]:g} and {edges[1]:g} are read as hours from the start, so the port opens once"
            self.reader.warn(row.place, f"{message}. If they are times of day, type them as 06:00.")

    def check_repeats(self, row: Row, port: dict[str, Any], daily: bool) -> None:
        """A port's windows all repeat, or none does. A time of day repeats, as a number does with a window_period."""
        has_period, first = port["name"] in self.periods, self.first_windows.setdefault(port["name"], {})
        repeats = daily or (has_period and not row.has_dates)
        if first.setdefault(repeats, row.place) == row.place and len(first) == 2:
            message = f"{port['name']} has a mix of dated and daily rows, since {first[True]} repeats"
            self.reader.complain(first[False], f"{message}; give each of its windows a date, or none")
        elif row.has_dates and has_period:
            self.reader.warn(self.table_place("windows"), f"{port['name']}'s dates repeat with its window_period.")

    def order(self, row: Row, _: dict[str, Any]) -> dict[str, Any]:
        self.warn_of_no_day(row, row.values["earliest"], row.values["latest"])
        return row.values

    def span(self, row: Row, _: dict[str, Any]) -> list[float]:
        self.warn_of_no_day(row, row.values["from"], row.values["to"])
        return [row.values["from"], row.values["to"]]

    def warn_of_no_day(self, row: Row, since: float, until: float) -> None:
        if since == until and (date := as_date(self.reader.calendar, since)) and date.time() == time():
            self.reader.warn(row.place, "ends as it begins, at 00:00. For the whole day, end it on the day after.")

    def read_compartments(self) -> None:
        densities = self.data.get("densities", {})
        if densities and (lacking := [name for name in self.data["products"] if name not in densities]):
            message = f"{lacking[0]} has no density, so a unit of volume holds one unit of it. Type 1 to confirm."
            self.reader.warn(self.table_place("products"), message)
        self.reader.conversion.capacity_is_volume = bool(densities)
        self.read_list("compartments", _compartment)
        self.reader.conversion.capacity_is_volume = False

    def read_ship_details(self) -> None:
        self.read_compartments()
        self.read_list("fuel", lambda row, _: row.values)
        for at, place in list(self.origins.items()):
            if str(at[-1]).startswith("cargo_"):
                self.origins[(*at[:-1], *str(at[-1]).split("_"))] = place
        self.read_list("outages", self.span)
        for row in self.rows("barred"):
            self.ships[row.values["ship"]][1].setdefault("barred_ports", []).append(row.values["port"])
        committed: dict[str, list[Row]] = {}
        for row in self.rows("committed"):
            committed.setdefault(row.values["ship"], []).append(row)
        for name, rows in committed.items():
            number, ship = self.ships[name]
            ship["committed"] = read_committed(self.reader, self.origins, rows, ("ships", number, "committed"))


def _compartment(row: Row, _: dict[str, Any]) -> dict[str, Any]:
    cargo = {name: row.values.pop(f"cargo_{name}") for name in ("product", "quantity") if f"cargo_{name}" in row.values}
    return row.values | ({"cargo": cargo} if cargo else {})
