"""Distances by sea, along the lanes of the searoute package.

Only its network is used. Its own search closes the Arctic unasked, and gives a straight line where it finds no path.
"""

from __future__ import annotations

from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from .errors import InputError

Place = tuple[str, float, float]
"""A port's name, longitude and latitude."""
EARTH_RADIUS = 6371.0088
# searoute's name for the lanes north of Canada and through the Bering Strait to those north of Russia.
ARCTIC, ARCTIC_CIRCLE = "northwest", 66.5
# In km. Nine in ten of the ports that searoute lists lie closer than this to a point of its network.
FAR_FROM_LANES = 200
# Ports within so many km of each other are warned of if the way by the lanes is this many times as long.
NEIGHBOURS, DETOUR = 100, 5
# In km of lanes. What a closure cuts off is a sea of its own if it has more, and otherwise part of the passage.
SMALLEST_SEA = 300
MOST_NAMED = 5


class SeaTable(NamedTuple):
    kilometres: np.ndarray
    warnings: tuple[str, ...]


@lru_cache(maxsize=4)
def sea_table(places: tuple[Place, ...], closed: tuple[str, ...], arctic_open: bool) -> SeaTable:
    """Unless it is open or closed to all, only ships to or from a port inside the Arctic Circle cross the Arctic."""
    from scipy.spatial import KDTree

    names, points = [place[0] for place in places], np.array([place[1:] for place in places])
    nodes = _network()[0]
    # By degrees, as searoute does, but across the date line too.
    nearest = KDTree(_wrapped(nodes), boxsize=(360, 1000)).query(_wrapped(points))[1]
    ashore, straight = _great_circle(points, nodes[nearest]), _great_circle(points[:, None], points)
    lanes, by_ice = _along_lanes(nearest, closed if arctic_open else (*closed, ARCTIC)), np.zeros(straight.shape, bool)
    if not arctic_open and ARCTIC not in closed and (north := points[:, 1] > ARCTIC_CIRCLE).any():
        shortest = _along_lanes(nearest, closed)
        by_ice = (north[:, None] | north) & (shortest < lanes)
        lanes = np.where(by_ice, shortest, lanes)
    # A straight line between two ports is no bolder than the longer one that would join one of them to a lane.
    direct = straight <= np.maximum(ashore[:, None], ashore)
    table = np.where(direct, straight, ashore[:, None] + lanes + ashore)

    def pairs(chosen: np.ndarray) -> str:
        return _listed([f"{names[a]} and {names[b]}" for a, b in np.argwhere(np.triu(chosen, 1)).tolist()])

    if np.isinf(table).any():
        raise InputError(f"there is no sea route between {pairs(np.isinf(table))}; open a passage, or give distances")
    far = _listed([f"{name} ({km:,.0f} km)" for name, km in zip(names, ashore, strict=True) if km > FAR_FROM_LANES])
    warnings = {
        "these ports are far from any sea lane, and are joined to one by a straight line: {}": far,
        "these ports are closer to each other than to a sea lane, and are joined by a straight line: {}": pairs(
            direct & (straight > 0)
        ),
        f"the sea lanes make a detour of over {DETOUR} times the straight line between {{}}": pairs(
            (straight < NEIGHBOURS) & (table > DETOUR * straight)
        ),
    }
    said = [f"{text.format(found)}. Check lat and lon, or give legs." for text, found in warnings.items() if found]
    if iced := pairs(by_ice):
        said.append(f"the way between {iced} is by an Arctic passage. To choose, set arctic_open or closed_passages.")
    if within := _listed([name for name, km in zip(names, _mouths(nearest, closed)[1], strict=True) if km > 0]):
        said.append(f"these ports lie on a closed passage, and leave it by its nearer end: {within}.")
    return SeaTable(table, tuple(said))


@cache
def _network() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The points, the two ends of each lane, and the passage that each is part of."""
    import searoute

    graph: Any = searoute.setup_M()
    numbers, lanes = {node: number for number, node in enumerate(graph.nodes)}, list(graph.edges(data=True))
    ends = np.array([(numbers[one], numbers[other]) for one, other, _ in lanes])
    return np.array(list(numbers), float), ends, np.array([lane.get("passage") or "" for *_, lane in lanes])


@lru_cache(maxsize=8)
def _graph(closed: tuple[str, ...]) -> Any:
    from scipy.sparse import csr_matrix

    nodes, ends, passages = _network()
    one, other = ends[~np.isin(passages, closed)].T
    # The two sides of the date line are joined by lanes of no length, which a sparse matrix would lose.
    lengths = _great_circle(nodes[one], nodes[other]) + 1e-9
    return csr_matrix((lengths, (one, other)), shape=(len(nodes), len(nodes)))


def _mouths(nearest: np.ndarray, closed: tuple[str, ...]) -> tuple[np.ndarray, np.ndarray]:
    """Where each port reaches open water, and how far off that is. A closure stops only ships passing through."""
    from scipy.sparse import csgraph

    mouths, lengths, graph = nearest.copy(), np.zeros(len(nearest)), _graph(tuple(set(closed) - {ARCTIC})).tocoo()
    seas = csgraph.connected_components(graph, directed=False)[1]
    is_open = (np.bincount(seas[graph.row], graph.data, len(seas)) > SMALLEST_SEA)[seas]
    for port in np.flatnonzero(~is_open[nearest]):
        ways = np.where(is_open, csgraph.dijkstra(_graph((ARCTIC,)), directed=False, indices=nearest[port]), np.inf)
        if np.isfinite(ways.min()):
            mouths[port], lengths[port] = ways.argmin(), ways.min()
    return mouths, lengths


def _along_lanes(nearest: np.ndarray, closed: tuple[str, ...]) -> np.ndarray:
    """One search from each port."""
    from scipy.sparse import csgraph

    mouths, lengths = _mouths(nearest, closed)
    ways = lengths[:, None] + csgraph.dijkstra(_graph(closed), directed=False, indices=mouths)[:, mouths] + lengths
    return np.where(nearest[:, None] == nearest, 0.0, ways)


def _wrapped(points: np.ndarray) -> np.ndarray:
    return np.column_stack([(points[:, 0] + 720) % 360, points[:, 1] + 90])


def _great_circle(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    (lon, lat), (other_lon, other_lat) = (np.radians(np.moveaxis(points, -1, 0)) for points in (one, other))
    haversine = (
        np.sin((other_lat - lat) / 2) ** 2 + np.cos(lat) * np.cos(other_lat) * np.sin((other_lon - lon) / 2) ** 2
    )
    return np.asarray(2 * EARTH_RADIUS * np.arcsin(np.sqrt(haversine.clip(max=1))))


def _listed(items: list[str]) -> str:
    return "; ".join(items[:MOST_NAMED]) + (f"; and {len(items) - MOST_NAMED} more" if len(items) > MOST_NAMED else "")
