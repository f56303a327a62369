"""The distance between ports, from a list of legs or by sea."""

from __future__ import annotations

import importlib.util

from .fields import InstanceFields
from .sea import SeaTable, sea_table

Matrix = tuple[tuple[float | None, ...], ...]
KILOMETRES = {"nmi": 1.852, "nm": 1.852, "nautical miles": 1.852, "km": 1.0, "mi": 1.609344, "miles": 1.609344}
MOST_PORTS_BY_SEA = 300


def distance_table(instance: InstanceFields) -> Matrix | None:
    if instance.legs is not None:
        return _along_legs(instance)
    if is_by_sea(instance):
        lengths = by_sea(instance).kilometres / KILOMETRES[(instance.units.distance or "").lower()]
        return tuple(map(tuple, lengths.round(1).tolist()))
    return instance.distances


def is_by_sea(instance: InstanceFields) -> bool:
    return instance.legs is None and instance.distances is None and any(port.x is None for port in instance.ports)


def by_sea(instance: InstanceFields) -> SeaTable:
    places = tuple((port.name, port.lon or 0.0, port.lat or 0.0) for port in instance.ports)
    # An empty list of closed passages is the older way to open the Arctic.
    return sea_table(places, instance.closed_passages or (), instance.arctic_open or instance.closed_passages == ())


def why_not_by_sea(instance: InstanceFields) -> str | None:
    """Why distances cannot be found from lat and lon. Straight lines might cross land, so they are never used."""
    if importlib.util.find_spec("searoute") is None:
        return "distances by sea need the searoute package; `pip install searoute`, or give distances or legs"
    if (instance.units.distance or "").lower() not in KILOMETRES:
        return "distances by sea need a unit; set the distance unit to nmi, km or mi"
    if len(instance.ports) > MOST_PORTS_BY_SEA:
        return f"distances by sea are found for at most {MOST_PORTS_BY_SEA} ports; give distances or legs"
    return None


def _along_legs(instance: InstanceFields) -> Matrix:
    import networkx as nx

    names, graph = [port.name for port in instance.ports], nx.DiGraph()
    graph.add_nodes_from(names)
    for leg in instance.legs or ():
        graph.add_edge(leg.origin, leg.destination, weight=leg.distance)
        if not leg.one_way:
            graph.add_edge(leg.destination, leg.origin, weight=leg.distance)
    rows = []
    for name in names:
        # A leg that is listed keeps its length, even if there is a shorter way round.
        lengths = nx.single_source_dijkstra_path_length(graph, name) if instance.fill_legs else {}
        lengths |= {other: edge["weight"] for other, edge in graph[name].items()} | {name: 0.0}
        rows.append(tuple(lengths.get(other) for other in names))
    return tuple(rows)
