"""The node-visit graph. A node (port, m) is the m-th call at a port, whichever ship makes it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import networkx as nx

from mirp.analysis.stays import held_stays, longest_stays, unhindered_ports
from mirp.data.named import Leg, NamedData, NamedPort, NamedShip
from mirp.problem import Instance

Node = tuple[str, int]
Stop = tuple[str, str, int]
"""(ship, port, m)"""
Arc = tuple[str, str, int, str, int]
"""(ship, from port, m, to port, n)"""


@dataclass(frozen=True)
class Span:
    earliest: float
    latest: float


class Network(NamedData):
    """The index sets of the model, with the sailing time and cost of each arc."""

    def __init__(self, instance: Instance, limits: Mapping[str, int], own_calls: bool = False) -> None:
        """With `own_calls`, each ship counts its own calls at the `private` ports, which have no shared nodes."""
        super().__init__(instance)
        self.instance, self.limits = instance, dict(limits)
        self.private = frozenset(unhindered_ports(self) if own_calls else ())
        self.nodes = [(i, m) for i, cap in limits.items() if i not in self.private for m in range(1, cap + 1)]
        self.silos = {(i, k): silo for i, port in self.ports.items() for k, silo in port.silos.items()}
        self.orders = {
            (i, k, o): order
            for i, port in self.ports.items()
            for k, orders in port.orders.items()
            for o, order in enumerate(orders, 1)
        }
        self.several_loadings = self.data.max_loads > 1
        self.fills_at_once = self.data.full_loads and not self.several_loadings
        self._held = held_stays(self)
        self.longest_stay = longest_stays(self)
        self.starts: dict[Node, Span] = defaultdict(lambda: Span(0.0, self.horizon))
        self.soonest: dict[Stop, float] = defaultdict(float)
        self.stops: list[Stop] = []
        self.arcs: dict[Arc, Leg] = {}
        self.first_legs: dict[Stop, Leg] = {}
        self.last_legs: dict[Stop, Leg] = {}
        for ship in self.ships.values():
            self._add_ship(ship)
        self.index()

    def _add_ship(self, ship: NamedShip) -> None:
        v, ports = ship.name, self.ports_for(ship)
        for port in ports:
            first, last = self.first_leg(ship, port), self.last_leg(ship, port)
            onward = [(to, self.onward_leg(ship, port, to)) for to in ports]
            for stop in self._stops_at(v, port):
                self.stops.append(stop)
                self.first_legs |= {stop: first} if first else {}
                self.last_legs |= {stop: last} if last else {}
                self.arcs |= {(*stop, *s[1:]): way for to, way in onward if way for s in self._stops_at(v, to)}

    def _stops_at(self, ship: str, port: NamedPort) -> list[Stop]:
        return [(ship, port.name, m) for m in range(1, self.limits[port.name] + 1)]

    def index(self) -> None:
        """Rebuild the look-up tables, after any change to the stops or arcs."""
        self.into: dict[Stop, list[Arc]] = defaultdict(list)
        self.out_of: dict[Stop, list[Arc]] = defaultdict(list)
        self.callers: dict[Node, list[str]] = defaultdict(list)
        for arc in self.arcs:
            self.out_of[arc[:3]].append(arc)
            self.into[arc[0], arc[3], arc[4]].append(arc)
        for v, i, m in self.stops:
            self.callers[i, m].append(v)

    def is_loading(self, port: str) -> bool:
        return self.ports[port].loading

    def tops_up(self, arc: Arc) -> bool:
        """Whether it joins two loading calls."""
        return self.is_loading(arc[1]) and self.is_loading(arc[3])

    def is_laden(self, arc: Arc) -> bool:
        """Whether it joins two calls of one voyage."""
        return self.is_loading(arc[1]) or not self.is_loading(arc[3])

    def may_arrive_laden(self, port: str) -> bool:
        return self.several_loadings or not self.is_loading(port)

    def holds(self, ship: str, port: str | None = None) -> Iterator[tuple[int, str]]:
        """(compartment, product) pairs that a ship can carry or, given a port, move there."""
        products = self.products if port is None else self.ports[port].products
        for number, compartment in enumerate(self.ships[ship].compartments, 1):
            yield from ((number, product) for product in products if product in compartment.room)

    def residues(self, ship: str) -> Iterator[tuple[int, str]]:
        """(compartment, last product) pairs that could lead to a wash that costs time or money."""
        for number, hold in enumerate(self.ships[ship].compartments, 1):
            if hold.wash_cost or hold.wash_time:
                yield from ((number, k) for k in self.products if k in hold.room or k == hold.last_product)

    def compartments(self, ship: str) -> range:
        return range(1, len(self.ships[ship].compartments) + 1)

    def cargo(self, ship: str, compartment: int, product: str) -> float:
        """The quantity aboard at the start."""
        hold = self.ships[ship].compartments[compartment - 1]
        return hold.cargo if hold.last_product == product else 0.0

    def links(self, arcs: Iterable[Arc]) -> dict[tuple[str | int, ...], list[Arc]]:
        """The arcs that join the same two calls, by (owner, i, m, owner, j, n). Only a private call has an owner."""
        links: dict[tuple[str | int, ...], list[Arc]] = defaultdict(list)
        for v, i, m, j, n in arcs:
            links[v * (i in self.private), i, m, v * (j in self.private), j, n].append((v, i, m, j, n))
        return links

    def earliest_start(self, stop: Stop) -> float:
        return min(self.soonest[stop], self.horizon) if stop[1] in self.private else self.starts[stop[1:]].earliest

    def latest_end(self, node: Node) -> float:
        return self.starts[node].latest + self.longest_stay[node[0]]

    def cargoes(self, ship: str, port: str | None = None) -> list[str]:
        return list(dict.fromkeys(product for _, product in self.holds(ship, port)))

    def may_linger(self, port: str) -> bool:
        """Lingering helps only while a silo makes room, to keep a committed `end`, or to leave in a window."""
        makes_room = bool(self.ports[port].silos) and self.ports[port].single_berth
        return makes_room or port in self._held or self.ports[port].leave_in_window

    def longest_wash(self, ship: str) -> float:
        return sum(hold.wash_time for hold in self.ships[ship].compartments)

    def passage(self, arc: Arc) -> float:
        """Sailing and setup."""
        return self.arcs[arc].time + self.ports[arc[3]].setup

    def first_ready(self, stop: Stop) -> float:
        """When a ship is ready for this call if it is its first, washing aside."""
        ship, port = self.ships[stop[0]], self.ports[stop[1]]
        return ship.start_time + self.first_legs[stop].time + port.setup

    def capacity(self, ship: str, compartment: int, product: str) -> float:
        return self.ships[ship].compartments[compartment - 1].room[product]

    def longest_slowing(self, stop: Stop) -> float:
        """The most that slow steaming can add to the way to a call."""
        ship = self.ships[stop[0]]
        if not ship.can_slow:
            return 0.0
        legs = [self.arcs[arc] for arc in self.into[stop]] + (
            [self.first_legs[stop]] if stop in self.first_legs else []
        )
        return max((leg.time for leg in legs), default=0.0) * sum(step.share for step in ship.slowings[False])

    def graph(self) -> nx.DiGraph:
        """The nodes, and every arc that some ship may sail."""
        graph = nx.DiGraph()
        graph.add_nodes_from(self.nodes)
        graph.add_edges_from((arc[1:3], arc[3:]) for arc in self.arcs)
        return graph
