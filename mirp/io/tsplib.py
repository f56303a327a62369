"""TSPLIB .tsp and CVRPLIB .vrp files, as delivery problems with one ship and one product.

The vrplib package is not used here, since it reads only two of the nine matrix layouts, and neither GEO
nor ATT. The definitions are those of Reinelt's TSPLIB 95.
"""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from ..problem import limits
from ..problem.errors import InputError, InputWarning, UnsupportedError, unknown

_KEYS = (
    "NAME",
    "COMMENT",
    "TYPE",
    "DIMENSION",
    "CAPACITY",
    "VEHICLES",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE",
)
_SECTIONS = ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "EDGE_WEIGHT_SECTION", "DEMAND_SECTION", "DEPOT_SECTION")
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,2})?")
_TRUCKS = re.compile(r"\b(?:no|number)\.? of (?:trucks|vehicles) ?[:=] ?(\d{1,6})\b", re.IGNORECASE)
_CANNOT_HONOUR = {
    "TIME_WINDOW_SECTION": "time windows",
    "DISTANCE": "a route length limit",
    "VEHICLES_MAX_DISTANCE": "a route length limit",
    "VEHICLES_MAX_DURATION": "a route duration limit",
    "SERVICE_TIME": "service times",
    "SERVICE_TIME_SECTION": "service times",
    "FIXED_EDGES_SECTION": "fixed edges",
    "EDGE_DATA_SECTION": "a list of allowed edges",
    "BACKHAUL_SECTION": "backhauls",
    "PICKUP_AND_DELIVERY_SECTION": "pickups",
}


def _geographic(points: np.ndarray) -> np.ndarray:
    """Coordinates are degrees.minutes, and pi has the six decimals that the published lengths rest on."""
    degrees = np.trunc(points)
    lat, lon = (3.141592 * (degrees + 5 * (points - degrees) / 3) / 180).T
    across, apart, together = (np.cos(lon[:, None] - lon), np.cos(lat[:, None] - lat), np.cos(lat[:, None] + lat))
    return 6378.388 * np.arccos(np.clip(0.5 * ((1 + across) * apart - (1 - across) * together), -1, 1))


def _norm(order: float, scale: float = 1.0) -> Callable[[np.ndarray], np.ndarray]:
    return lambda points: np.linalg.norm(points[:, None] - points, order, axis=2) / scale


def _nearest(lengths: np.ndarray) -> np.ndarray:
    return np.floor(lengths + 0.5)


_FUNCTIONS: dict[str, tuple[Callable[[np.ndarray], np.ndarray], Callable[[np.ndarray], np.ndarray]]] = {
    **{
        f"{name}_{n}D": (_norm(order), _nearest)
        for name, order in (("EUC", 2), ("MAN", 1), ("MAX", np.inf))
        for n in (2, 3)
    },
    "CEIL_2D": (_norm(2), np.ceil),
    "FLOOR_2D": (_norm(2), np.floor),
    "ATT": (_norm(2, math.sqrt(10)), lambda lengths: np.ceil(lengths - 1e-9)),
    "GEO": (_geographic, lambda lengths: np.floor(lengths + 1)),
}
# A triangle by columns is the opposite triangle by rows.
_TRIANGLES: dict[str, tuple[Callable[..., Any], int]] = {
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), (np.triu_indices, 1)),
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), (np.tril_indices, -1)),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), (np.triu_indices, 0)),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), (np.tril_indices, 0)),
}


class _File:
    def __init__(self, text: str) -> None:
        self.keys: dict[str, str] = {}
        self.sections: dict[str, list[float]] = {}
        section = None
        if stated := re.search(r"(?im)^[ \t]*DIMENSION[ \t:]+(\S+)", text):
            _dimension(stated[1])  # before millions of numbers are read
        for number, line in enumerate(text.splitlines(), 1):
            heading = re.fullmatch(r"([A-Za-z]\w*)\s*:?\s*(.*)", line.strip())
            key, rest = (heading[1].upper(), heading[2]) if heading else (None, line)
            if key == "EOF":
                break
            if key in _CANNOT_HONOUR:
                raise UnsupportedError(
                    f"line {number}: mirp cannot honour {_CANNOT_HONOUR[key]} ({key}); remove it to solve without"
                )
            if key and key not in _KEYS + _SECTIONS:
                raise InputError(f"line {number}: {unknown('keyword', key, _KEYS + _SECTIONS)}")
            if key != "COMMENT" and (key in self.keys or key in self.sections):
                raise InputError(f"line {number}: {key} appears twice; keep one")
            if key in _KEYS:
                self.keys[key], section = f"{self.keys.get(key, '')} {rest}".strip(), None
                continue
            section = self.sections.setdefault(key, []) if key else section
            if rest.strip() and section is None:
                raise InputError(
                    f"line {number}: data outside any section; put a line such as NODE_COORD_SECTION before it"
                )
            if section is not None:
                section += [_number(word, f"line {number}") for word in rest.split()]
        self.size = _dimension(self.key("DIMENSION"))

    def key(self, name: str) -> str:
        if not self.keys.get(name):
            raise InputError(f"{name} is required; add a line for it")
        return self.keys[name].split()[0].upper()

    def values(self, name: str, count: int) -> np.ndarray:
        found = self.sections.get(name, [])
        if len(found) != count:
            raise InputError(f"{name} must hold {count} numbers for this DIMENSION, and has {len(found)}")
        return np.array(found)

    def by_node(self, name: str, width: int) -> np.ndarray:
        rows = self.values(name, self.size * (width + 1)).reshape(self.size, -1)
        rows = rows[np.argsort(rows[:, 0])]
        if not np.array_equal(rows[:, 0], np.arange(1, self.size + 1)):
            raise InputError(f"{name} must list each of the nodes 1 to {self.size} once")
        return rows[:, 1:]

    def distances(self, unrounded: bool) -> tuple[np.ndarray, np.ndarray | None]:
        """The matrix, and any coordinates."""
        kind, size = self.key("EDGE_WEIGHT_TYPE"), self.size
        if kind != "EXPLICIT":
            if kind not in _FUNCTIONS:
                raise UnsupportedError(unknown("EDGE_WEIGHT_TYPE", kind, [*_FUNCTIONS, "EXPLICIT"]))
            points, (measure, rounding) = (
                self.by_node("NODE_COORD_SECTION", 2 + kind.endswith("3D")),
                _FUNCTIONS[kind],
            )
            return measure(points) if unrounded else rounding(measure(points)), points
        layout, matrix = self.key("EDGE_WEIGHT_FORMAT"), np.zeros((size, size))
        if layout == "FULL_MATRIX":
            matrix = self.values("EDGE_WEIGHT_SECTION", size * size).reshape(size, size)
        elif layout in _TRIANGLES:
            rows, columns = _TRIANGLES[layout][0](size, _TRIANGLES[layout][1])
            matrix[rows, columns] = matrix[columns, rows] = self.values("EDGE_WEIGHT_SECTION", len(rows))
        else:
            raise UnsupportedError(unknown("EDGE_WEIGHT_FORMAT", layout, ["FULL_MATRIX", *_TRIANGLES]))
        drawn = [name for name in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION") if name in self.sections]
        return matrix, self.by_node(drawn[0], 2) if drawn else None


def _dimension(word: str) -> int:
    size = _number(word, "DIMENSION")
    if not size.is_integer() or not 2 <= size <= limits.PORTS:
        raise InputError(f"DIMENSION must be a whole number from 2 to {limits.PORTS}, not {size:g}")
    return int(size)


def _number(word: str, place: str) -> float:
    if len(word) > 40 or not _NUMBER.fullmatch(word) or abs(float(word)) > 1e15:
        raise InputError(f"{place}: {word[:40]!r} is not a number in range; correct it")
    return float(word)


def _vehicles(file: _File) -> float | None:
    """As the key VEHICLES or the comment states them. A number in the name alone is the fewest that could do."""
    if "VEHICLES" in file.keys:
        return _number(file.key("VEHICLES"), "VEHICLES")
    if stated := _TRUCKS.search(file.keys.get("COMMENT", "")):
        return int(stated[1])
    if named := re.search(r"-k(\d{1,6})\b", file.keys.get("NAME", "")):
        message = f"{file.keys['NAME']}: the {named[1]} vehicles in the name are not enforced."
        warnings.warn(f"{message} For that, add --rule max_voyages_per_ship={named[1]}.", InputWarning, stacklevel=2)
    return None


def parse_tsplib(text: str, unrounded: bool) -> dict[str, Any]:
    """The fields of an instance. Ports are named by their node numbers.

    With no splits and no call that moves nothing, each customer is visited once. A tour is one voyage.
    """
    file = _File(text)
    kind = file.key("TYPE") if "TYPE" in file.keys else "CVRP" if "DEMAND_SECTION" in file.sections else "TSP"
    if kind not in ("TSP", "ATSP", "CVRP", "ACVRP"):
        raise UnsupportedError(f"TYPE {kind} is not a problem that mirp can honour; it reads TSP, ATSP, CVRP and ACVRP")
    routing = kind.endswith("CVRP") or "DEMAND_SECTION" in file.sections
    demands = file.by_node("DEMAND_SECTION", 1)[:, 0] if routing else np.ones(file.size)
    capacity = _number(file.key("CAPACITY"), "CAPACITY") if routing else file.size - 1
    depots = [node for node in file.sections.get("DEPOT_SECTION", [1]) if node != -1]
    if len(depots) != 1 or depots[0] not in range(1, file.size + 1):
        raise UnsupportedError(
            "DEPOT_SECTION must name exactly one of the nodes; mirp cannot honour several depots here"
        )
    depot, (matrix, points) = int(depots[0]) - 1, file.distances(unrounded)
    if idle := [node + 1 for node in range(file.size) if node != depot and demands[node] == 0]:
        raise UnsupportedError(f"node {idle[0]} has no demand, and mirp cannot honour a call without one; give it some")
    np.fill_diagonal(matrix, 0)
    ports: list[dict[str, Any]] = [
        {"name": str(node + 1)} | ({"supplies": ["cargo"]} if node == depot else {"demand": {"cargo": float(demand)}})
        for node, demand in enumerate(demands)
    ]
    for port, point in zip(ports, () if points is None else points.tolist(), strict=False):
        port["x"], port["y"] = point[1::-1] if file.key("EDGE_WEIGHT_TYPE") == "GEO" else point[:2]
    return {
        "name": file.keys.get("NAME") or None,
        "source": file.keys.get("COMMENT"),
        "products": ["cargo"],
        "rules": {
            "split_deliveries": False,
            "min_call_quantity": float(np.delete(demands, depot).clip(0, 1).min()),
            "max_voyages_per_ship": _vehicles(file) if routing else 1,
        },
        "ports": ports,
        "ships": [{"name": "ship", "start_port": str(depot + 1), "compartments": [capacity]}],
        "distances": matrix.tolist(),
    }
