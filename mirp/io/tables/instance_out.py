"""From an instance to tables that explain themselves."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ...problem import Instance
from .cells import names_cell
from .grids import Sheet
from .layout import SETTINGS, TABLES
from .matrix import NO_LEG


def instance_sheets(instance: Instance | None) -> dict[str, Sheet]:
    """With no instance, an empty template."""
    data: dict[str, Any] = (
        instance.to_dict() | {"calendar_start": instance.calendar_start} if instance else {"format": "mirp-instance/1"}
    )
    records: dict[str, list[dict[str, Any]]] = {name: [] for name in TABLES}
    for name, record in _records(data):
        records[name].append(record)
    sheets = {"guide": Sheet(["sheet", "column", "required", "meaning"], list(_guide()))}
    for name, table in TABLES.items():
        rows = [[None if isinstance(r.get(c), dict) else r.get(c) for c in table.columns] for r in records[name]]
        sheets[name] = Sheet(list(table.columns), rows, {c: column.note for c, column in table.columns.items()})
    values = data | data.get("rules", {}) | {f"{name}_unit": unit for name, unit in data.get("units", {}).items()}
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


def _records(data: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    for table in ("products", "waypoints"):
        yield from ((table, {"name": name}) for name in data.get(table, ()))
    yield from (("incompatible", {"product": a, "other_product": b}) for a, b in data.get("incompatible", ()))
    yield from (("legs", leg) for leg in data.get("legs", ()))
    for port in data.get("ports", ()):
        yield "ports", port
        yield from ((table, {"port": port["name"]} | record) for table, record in _port_records(port))
    for ship in data.get("ships", ()):
        yield "ships", ship
        yield from (("barred", {"ship": ship["name"], "port": port}) for port in ship.get("barred_ports", ()))
        for hold in (hold if isinstance(hold, dict) else {"capacity": hold} for hold in ship["compartments"]):
            cargo = {f"cargo_{name}": value for name, value in hold.get("cargo", {}).items()}
            products = {"products": names_cell(hold["products"])} if "products" in hold else {}
            yield "compartments", {"ship": ship["name"]} | hold | cargo | products


def _port_records(port: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    def entries(field: str) -> dict[str, float]:
        return port[field] if isinstance(port.get(field), dict) else {}

    yield from (("supplies", {"product": product}) for product in port.get("supplies", ()))
    yield from (("silos", silo) for silo in port.get("silos", ()))
    yield from (("windows", {"open": opens, "close": closes}) for opens, closes in port.get("windows", ()))
    yield from (("demand", {"product": k, "quantity": quantity}) for k, quantity in entries("demand").items())
    if port.get("demand") == {}:
        yield "demand", {}
    yield from (("port_rates", {"product": k, "handling_rate": rate}) for k, rate in entries("handling_rate").items())
    for ship in entries("call_cost") | entries("freight_cost"):
        yield (
            "port_costs",
            {"ship": ship} | {field: entries(field).get(ship) for field in ("call_cost", "freight_cost")},
        )
