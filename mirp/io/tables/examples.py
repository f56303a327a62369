"""The template's examples: one small instance, table by table, on a sheet that is never read."""

from __future__ import annotations

from datetime import datetime
from typing import Any

from .grids import Sheet


def _march(day: int, hour: int = 0) -> datetime:
    return datetime(2027, 3, day, hour)


EXAMPLES: dict[str, list[list[Any]]] = {
    "settings": [
        ["setting", "value"],
        ["calendar_start", _march(1)],
        ["horizon", _march(22)],
        ["time_unit", "h"],
        ["distance_unit", "nmi"],
        ["fuel_unit", "t"],
        ["fuel_price", 600],
        ["max_loads_per_voyage", 2],
    ],
    "products": [["name"], ["Grey"], ["White"]],
    "ports": [
        ["name", "x", "y", "berths", "handling_rate"],
        ["Works", 0, 0, 2, 400],
        ["Bay", 120, 50, None, 200],
        ["Cape", 200, -40, 1, 200],
    ],
    "supplies": [["port", "product"], ["Works", "Grey"], ["Works", "White"]],
    "silos": [
        ["port", "product", "initial", "capacity", "consumption", "loss_cost", "safety_stock", "safety_cost"],
        ["Bay", "Grey", 3000, 6000, "forecast", 40, 1000, 2],
        ["Bay", "White", 900, 2000, "forecast"],
    ],
    "forecast": [
        ["port", "product", "date", "rate", "quantity", "per"],
        ["Bay", "Grey", _march(1), None, 2100, "week"],
        ["Bay", "Grey", _march(8), None, 2800, "week"],
        ["Bay", "Grey", _march(15), None, 0, "week"],
        ["Bay", "White", _march(1), 60, None, "day"],
        ["Bay", "White", _march(8), 90, None, "day"],
        ["Bay", "White", _march(15), 75, None, "day"],
    ],
    "forecast, the same with dates across the top": [
        ["port", "product", "figures", "per", _march(1), _march(8), _march(15)],
        ["Bay", "Grey", "quantity", "week", 2100, 2800, 0],
        ["Bay", "White", "rate", "day", 60, 90, 75],
    ],
    "orders": [
        ["port", "product", "quantity", "earliest", "latest", "loss_cost"],
        ["Cape", "Grey", 1500, _march(3), _march(6, 18)],
        ["Cape", "Grey", 2000, _march(15), _march(19, 18), 25],
    ],
    "ships": [
        ["name", "start_port", "speed", "cost_per_distance", "end_time"],
        ["Tern", "Works", 11, 14, _march(21)],
        ["Petrel", "Works"],
    ],
    "compartments": [["ship", "capacity"], ["Tern", 2500], ["Tern", 1000], ["Petrel", 3000]],
    "fuel, for a ship with no speed on the ships sheet": [
        ["ship", "speed (knots)", "laden (t/day)", "ballast (t/day)"],
        ["Petrel", 10, 5.5, 4.7],
        ["Petrel", 12, 8.9, 7.6],
    ],
    "outages": [["ship", "from", "to"], ["Tern", _march(10), _march(13)]],
    "committed": [
        ["ship", "call", "port", "start", "end", "compartment", "product", "quantity"],
        ["Tern", 1, "Works", _march(2, 6), None, 1, "Grey", 2500],
        ["Tern", 1, "Works", _march(2, 6), None, 2, "White", 800],
        ["Tern", 2, "Cape"],
    ],
    "closures": [["port", "from", "to"], ["Bay", _march(7), _march(8, 6)]],
    "port_rates": [["port", "product", "loading_cost"], ["Works", "White", 1.5]],
    "port_costs": [["port", "ship", "berth_cost"], ["Bay", "Tern", 30]],
}


def examples_sheet() -> Sheet:
    width = max(len(row) for rows in EXAMPLES.values() for row in rows)
    lines = [
        line
        for name, (header, *rows) in EXAMPLES.items()
        for line in ([], [name, *header], *([None, *row] for row in rows))
    ]
    return Sheet(["Examples to copy; this sheet is not read", *[""] * width], lines)
