"""From an instance to tables that explain themselves."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ...problem import Instance
from ...problem.dates import Calendar, unit_length
from ...problem.fields import COSTS_BY_SHIP
from .cells import names_cell
from .committed import committed_records
from .examples import examples_sheet
from .grids import Sheet
from .layout import BY_PRODUCT, FLOWS, FORECAST, SETTINGS, TABLES
from .matrix import NO_LEG
from .times import as_date, dated, sheet_of

Record = tuple[str, dict[str, Any]]
"""A table's name, and the cells of one of its rows."""


def instance_sheets(instance: Instance | None) -> dict[str, Sheet]:
    """With no instance, an empty template."""
    data: dict[str, Any] = (
        instance.to_dict() | {"calendar_start": instance.calendar_start} if instance else {"format": "mirp-instance/1"}
    )
    calendar = Calendar.of(instance) if instance else None
    repeating = {port["name"] for port in data.get("ports", ()) if "window_period" in port}
    records: dict[str, list[dict[str, Any]]] = {name: [] for name in TABLES}
    for name, record in _records(data):
        # A map has a table of its own, and a window that repeats has no one date.
        cells = {column: value for column, value in record.items() if not isinstance(value, dict)}
        undated = name == "windows" and record["port"] in repeating
        records[name].append(dated(TABLES[name], cells, None if undated else calendar))
    sheets = {"guide": Sheet(["sheet", "column", "required", "meaning"], list(_guide()))}
    sheets |= {} if instance else {"examples": examples_sheet()}
    for name, table in TABLES.items():
        sheets[name] = sheet_of(table, [column for column in table.columns if column != "figures"], records[name])
    values = data | data.get("rules", {}) | {f"{name}_unit": unit for name, unit in data.get("units", {}).items()}
    if "closed_passages" in data:
        values["closed_passages"] = names_cell(data["closed_passages"])
    if calendar and "horizon" in data and (date := as_date(calendar, data["horizon"])):
        values["horizon"] = date if calendar.time(date) == data["horizon"] else data["horizon"]
    sheets["settings"] = Sheet(
        ["setting", "value", "notes"], [[name, values.get(name), c.note] for name, c in SETTINGS.items()]
    )
    names = [port["name"] for port in data.get("ports", ())] if "distances" in data else []
    rows = [
        [name, *(NO_LEG if d is None else d for d in row)]
        for name, row in zip(names, data.get("distances", ()), strict=True)
    ]
    sheets["distances"] = Sheet(["from \\ to", *names], rows, {"from \\ to": TABLES["distances"].purpose})
    return sheets


def _guide() -> Iterator[list[str | None]]:
    for name, table in TABLES.items():
        yield [name, None, None, table.purpose]
        for title, column in table.columns.items():
            yield [None, title, "yes" if column.required else None, column.note]


def _records(data: dict[str, Any]) -> Iterator[Record]:
    yield from (
        ("products", {"name": k, "density": data.get("densities", {}).get(k)}) for k in data.get("products", ())
    )
    yield from (("waypoints", {"name": name}) for name in data.get("waypoints", ()))
    yield from (("incompatible", {"product": a, "other_product": b}) for a, b in data.get("incompatible", ()))
    yield from (("legs", leg) for leg in data.get("legs", ()))
    unit = data.get("units", {}).get("time")
    for port in data.get("ports", ()):
        yield "ports", port
        details = _port_records(port, unit if unit_length(unit) else None)
        yield from ((table, {"port": port["name"]} | record) for table, record in details)
    for ship in data.get("ships", ()):
        yield "ships", ship
        yield from ((table, {"ship": ship["name"]} | record) for table, record in _ship_records(ship))


def _port_records(port: dict[str, Any], time_unit: str | None) -> Iterator[Record]:
    def entries(field: str) -> dict[str, float]:
        return port[field] if isinstance(port.get(field), dict) else {}

    yield from (("supplies", {"product": product}) for product in port.get("supplies", ()))
    for silo in port.get("silos", ()):
        stepped = [flow for flow in FLOWS if isinstance(silo.get(flow), list)]
        yield "silos", silo | dict.fromkeys(stepped, FORECAST)
        for since, rate in (step for flow in stepped for step in silo[flow]):
            yield FORECAST, {"product": silo["product"], "date": since, "rate": rate, "per": time_unit}
    yield from (("orders", order) for order in port.get("orders", ()))
    yield from (("windows", {"open": opens, "close": closes}) for opens, closes in port.get("windows", ()))
    yield from _spans(port, "closures")
    yield from (("demand", {"product": k, "quantity": quantity}) for k, quantity in entries("demand").items())
    if port.get("demand") == {}:
        yield "demand", {}
    for table, key, fields in (("port_rates", "product", BY_PRODUCT), ("port_costs", "ship", COSTS_BY_SHIP)):
        for name in dict.fromkeys(name for field in fields for name in entries(field)):
            yield table, {key: name} | {field: entries(field).get(name) for field in fields}


def _ship_records(ship: dict[str, Any]) -> Iterator[Record]:
    yield from (("barred", {"port": port}) for port in ship.get("barred_ports", ()))
    for hold in (hold if isinstance(hold, dict) else {"capacity": hold} for hold in ship["compartments"]):
        cargo = {f"cargo_{name}": value for name, value in hold.get("cargo", {}).items()}
        products = {"products": names_cell(hold["products"])} if "products" in hold else {}
        yield "compartments", hold | cargo | products
    yield from (("fuel", row) for row in ship.get("fuel", ()))
    yield from _spans(ship, "outages")
    yield from (("committed", record) for record in committed_records(ship.get("committed", [])))


def _spans(owner: dict[str, Any], table: str) -> Iterator[Record]:
    return ((table, {"from": since, "to": until}) for since, until in owner.get(table, ()))
