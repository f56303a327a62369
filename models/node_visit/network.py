"""The node-visit graph. A node (port, m) is the m-th call at a port, whichever ship makes it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass

import networkx as nx

from mirp.analysis.facts import Leg, admits, capacity_for, carries, handling_pace, last_leg, leg
from mirp.analysis.needs import DrainingSilo
from mirp.problem import Instance, Port, Ship

Node = tuple[str, int]
Stop = tuple[str, str, int]
"""(ship, port, m)"""
Arc = tuple[str, str, int, str, int]
"""(ship, from port, m, to port, n)"""


@dataclass(frozen=True)
class Span:
    earliest: float
    latest: float


class Network:
    """The index sets of the model, with the sailing time and cost of each arc."""

    def __init__(self, instance: Instance, limits: Mapping[str, int], private: Collection[str] = ()) -> None:
        """At a `private` port each ship counts its own calls, and there are no shared nodes."""
        self.private = frozenset(private)
        self.instance, self.limits = instance, dict(limits)
        self.horizon = instance.horizon or 0.0
        self.nodes = [(i, m) for i, cap in limits.items() if i not in private for m in range(1, cap + 1)]
        self.silos = {(p.name, silo.product): DrainingSilo.of(silo) for p in instance.ports for silo in p.silos}
        self.longest_stay = {port.name: self._longest_stay(port) for port in instance.ports}
        self.starts: dict[Node, Span] = defaultdict(lambda: Span(0.0, self.horizon))
        self.soonest: dict[Stop, float] = defaultdict(float)
        self.stops: list[Stop] = []
        self.arcs: dict[Arc, Leg] = {}
        self.first_legs: dict[Stop, Leg] = {}
        self.last_legs: dict[Stop, Leg] = {}
        for ship in instance.ships:
            self._add_ship(ship)
        self.index()

    def _add_ship(self, ship: Ship) -> None:
        instance, v = self.instance, ship.name
        ports = [port for port in instance.ports if admits(port, ship)]
        for port in ports:
            first = leg(instance, ship, ship.start_port, port) if port.is_loading != ship.starts_laden else None
            last = None if port.is_loading else last_leg(instance, ship, port.name)
            onward = [(to, leg(instance, ship, port.name, to)) for to in ports if self._may_follow(port, to)]
            for stop in self._stops_at(v, port):
                self.stops.append(stop)
                self.first_legs |= {stop: first} if first else {}
                self.last_legs |= {stop: last} if last else {}
                self.arcs |= {(*stop, *s[1:]): way for to, way in onward if way for s in self._stops_at(v, to)}

    def _stops_at(self, ship: str, port: Port) -> list[Stop]:
        return [(ship, port.name, m) for m in range(1, self.limits[port.name] + 1)]

    def _may_follow(self, port: Port, onward: Port) -> bool:
        if port.is_loading != onward.is_loading:
            return True
        return port is not onward and not port.is_loading and self.instance.rules.max_calls_per_voyage != 1

    def _longest_stay(self, port: Port) -> float:
        """No call gains by lasting longer than its pumping, or than a silo takes to absorb the whole ship."""
        stays = [0.0]
        for ship in (ship for ship in self.instance.ships if admits(port, ship)):
            stays += [ship.capacity * handling_pace(port, ship, product) for product in port.products]
            if not port.is_concurrent:
                stays += [capacity_for(ship, silo.product) / silo.peak_rate for silo in port.silos]
        return max(stays)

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
        return self.instance.port(port).is_loading

    def holds(self, ship: str, port: str | None = None) -> Iterator[tuple[int, str]]:
        """(compartment, product) pairs that a ship can carry or, given a port, move there."""
        products = self.instance.products if port is None else self.instance.port(port).products
        for number, compartment in enumerate(self.instance.ship(ship).compartments, 1):
            yield from ((number, product) for product in products if carries(compartment, product))

    def residues(self, ship: str) -> Iterator[tuple[int, str]]:
        """(compartment, last product) pairs that could lead to a wash that costs time or money."""
        vessel = self.instance.ship(ship)
        for number, hold in enumerate(vessel.compartments, 1):
            if vessel.wash_cost_of(hold) or vessel.wash_time_of(hold):
                yield from ((number, k) for k in self.instance.products if carries(hold, k) or k == hold.residue)

    def compartments(self, ship: str) -> range:
        return range(1, len(self.instance.ship(ship).compartments) + 1)

    def cargo(self, ship: str, compartment: int, product: str) -> float:
        """The quantity aboard at the start."""
        hold = self.instance.ship(ship).compartments[compartment - 1]
        return hold.aboard if hold.residue == product else 0.0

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

    def products(self, ship: str, port: str | None = None) -> list[str]:
        return list(dict.fromkeys(product for _, product in self.holds(ship, port)))

    def may_linger(self, port: str) -> bool:
        """Lingering helps only where a silo makes room meanwhile."""
        return bool(self.instance.port(port).silos) and not self.instance.port(port).is_concurrent

    def passage(self, arc: Arc) -> float:
        """Sailing and setup."""
        return self.arcs[arc].time + self.instance.port(arc[3]).setup_time

    def first_ready(self, stop: Stop) -> float:
        """When a ship is ready for this call if it is its first, washing aside."""
        ship, port = self.instance.ship(stop[0]), self.instance.port(stop[1])
        return ship.start_time + self.first_legs[stop].time + port.setup_time

    def capacity(self, ship: str, compartment: int) -> float:
        return self.instance.ship(ship).compartments[compartment - 1].capacity

    def graph(self) -> nx.DiGraph:
        """The nodes, and every arc that some ship may sail."""
        graph = nx.DiGraph()
        graph.add_nodes_from(self.nodes)
        graph.add_edges_from((arc[1:3], arc[3:]) for arc in self.arcs)
        return graph
