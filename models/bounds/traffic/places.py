"""The graph of the traffic relaxation. A *place* is one call, or all of a port's calls that have no number."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from mirp.analysis.stays import unhindered_ports
from mirp.data.curves import GRACE
from mirp.data.named import Leg, NamedData, NamedShip

REST = 0


class Place(NamedTuple):
    port: str
    number: int = REST
    """The m-th call at the port, whichever ship makes it."""
    bound_for: str = ""
    """At a port where the order of calls does not matter, a loading is named after the call that follows it."""

    @property
    def is_single(self) -> bool:
        return self.number != REST


START, END = Place(""), Place(" ")
Way = tuple[Place, Place]


def free_ports(named: NamedData) -> list[str]:
    """The loading ports that need no numbers of their own."""
    return [] if named.data.max_loads > 1 or named.data.is_delivery else unhindered_ports(named)


def places_of(named: NamedData, depths: Mapping[str, int], free: list[str]) -> list[Place]:
    ordered = [port for port in named.ports.values() if port.name not in free]
    places = [Place(port.name, m) for port in ordered for m in (*range(1, depths.get(port.name, 0) + 1), REST)]
    drops = [place for place in places if place.is_single and not named.ports[place.port].loading]
    places += [Place(port, drop.number, drop.port) for port in free for drop in drops]
    return places + [Place(port) for port in free]


class Graph:
    """One ship's ways between places, and the soonest that it can start a call at each."""

    def __init__(self, named: NamedData, ship: NamedShip, places: list[Place], free: list[str]) -> None:
        self.named, self.ship, self.free = named, ship, free
        self.ways = dict(self._ways([place for place in places if ship.terms(named.ports[place.port]).admitted]))
        self.soonest = self._soonest()
        self.ways = {
            (a, b): way
            for (a, b), way in self.ways.items()
            if a in self.soonest and (b == END or self._start_after(a, b, self.soonest[a]) < math.inf)
        }
        self.places = [place for place in places if place in self.soonest]

    def _ways(self, places: list[Place]) -> Iterator[tuple[Way, Leg]]:
        named, ship = self.named, self.ship
        for a in places:
            port = named.ports[a.port]
            first, last = named.first_leg(ship, port), named.last_leg(ship, port)
            legs = {name: named.onward_leg(ship, port, other) for name, other in named.ports.items()}
            onward = [((a, b), legs[b.port]) for b in places]
            for (origin, to), way in [((START, a), first), ((a, END), last), *onward]:
                if way and self._may_follow(origin, to):
                    yield (origin, to), way

    def _may_follow(self, a: Place, b: Place) -> bool:
        if a.port in self.free:
            return b == Place(a.bound_for, a.number) if a.is_single else not b.is_single
        return a == START or b.bound_for != a.port or (a.is_single and a.number < b.number)

    def is_loading(self, place: Place) -> bool:
        return place not in (START, END) and self.named.ports[place.port].loading

    def is_laden(self, a: Place, b: Place) -> bool:
        """Whether a way joins two calls of one voyage."""
        return a != START and b != END and (self.is_loading(a) or not self.is_loading(b))

    def passage(self, a: Place, b: Place) -> float:
        return self.ways[a, b].time + (0.0 if b == END else self.named.ports[b.port].setup)

    def least_stay(self, a: Place) -> float:
        """A full load takes at least this long."""
        if not (self.is_loading(a) and self.named.data.full_loads) or self.named.data.max_loads > 1:
            return 0.0
        port = self.named.ports[a.port]
        return self.ship.full_load * min(self.ship.pace_at(port, product) for product in port.products)

    def _start_after(self, a: Place, b: Place, start: float) -> float:
        """When a call at b can start, after one at a; infinite if that is too late."""
        if self.named.data.is_delivery:
            return 0.0
        start = self.named.ports[b.port].calendar.next_opening(start + self.least_stay(a) + self.passage(a, b))
        return start if start <= self.named.horizon + GRACE else math.inf

    def _soonest(self) -> dict[Place, float]:
        soonest, changed = {START: self.ship.start_time}, True
        while changed:
            changed = False
            for a, b in (way for way in self.ways if way[0] in soonest and way[1] != END):
                if (start := self._start_after(a, b, soonest[a])) < soonest.get(b, math.inf):
                    soonest[b], changed = start, True
        return soonest
