"""The most that each ship can carry, and the least time that it needs between two calls of an opening.

Calls that the opening does not name may lie between any two that it does, so ships sail by shortest paths.
"""

from __future__ import annotations

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from mirp.analysis.reach import Reach
from mirp.data.rows import ShipRow
from mirp.data.tables import rows_of


class Loading(NamedTuple):
    """Where a ship can finish loading some products together; and of each, the least pace and the most room."""

    sources: np.ndarray
    pace: dict[int, float]
    room: dict[int, float]


class Fleet:
    """Ships, ports and products are numbered as in `Reach`."""

    def __init__(self, reach: Reach) -> None:
        self.reach, self.data = reach, reach.data
        self.ships, self.setup = rows_of(ShipRow, self.data.ships), self.data.ports["setup"]
        numbers = range(len(self.ships))
        self.laden, self.best = [self.data.sailing(v) for v in numbers], [self.data.best_sailing(v) for v in numbers]
        self.paces: list[list[list[float]]] = [self.data.paces(v).tolist() for v in numbers]
        self.loading, self.by_source = cache(self._loading), cache(self._by_source)

    def starts_with(self, v: int, products: frozenset[int]) -> bool:
        return all(self.data.aboard[v, k] for k in products)

    def _loading(self, v: int, products: frozenset[int]) -> Loading | None:
        """None if the ship cannot load them on one voyage."""
        data, reach, ship = self.data, self.reach, self.ships[v]
        if len(products) > ship.holds or data.clashes[np.ix_(list(products), list(products))].any():
            return None
        usable = reach.admitted[v] & reach.loading
        if data.max_loads == 1:
            usable &= reach.handled[:, list(products)].all(axis=1)
        suppliers = {k: np.flatnonzero(usable & reach.handled[:, k]) for k in products}
        # Each of the other products takes a compartment.
        most = sum(sorted(data.holds["capacity"][v, : ship.holds])[len(products) - 1 :])
        room = {k: min(most, reach.capacity[v, k]) for k in products}
        if not all(room[k] and len(suppliers[k]) for k in products):
            return None
        pace = {k: min(self.paces[v][p][k] for p in suppliers[k]) for k in products}
        return Loading(np.flatnonzero(usable[reach.sources]), pace, room)

    def onward(self, v: int, origin: int | None, port: int) -> float:
        """From leaving `origin`, or else from time 0, to being ready at `port` on the same voyage."""
        ship = self.ships[v]
        leaves, origin = (ship.start_time, ship.start_port) if origin is None else (0.0, origin)
        return float(leaves + self.laden[v].time(self.reach.laden[origin, port]) + self.setup[port])

    def _by_source(self, v: int, origin: int | None, products: frozenset[int], port: int) -> float:
        """The same by way of a loading, its pumping aside."""
        reach, loading = self.reach, self.loading(v, products)
        if loading is None:
            return math.inf
        there = self._first_at_sources(v) if origin is None else self._to_sources(v, origin)
        onward = self.setup[reach.sources] + self.laden[v].time(reach.laden[reach.sources, port])
        return float((there + onward)[loading.sources].min() + self.setup[port])

    def _to_sources(self, v: int, origin: int) -> np.ndarray:
        return self.best[v].time(self.reach.to_source[:, origin])

    def _first_at_sources(self, v: int) -> np.ndarray:
        """A laden ship first passes some port, and discharges no faster than the fastest one that it passes."""
        reach, ship = self.reach, self.ships[v]
        if not ship.laden:
            return ship.start_time + self._to_sources(v, ship.start_port)
        ports = np.flatnonzero(reach.admitted[v] & ~reach.loading).tolist()
        ways = [self.onward(v, None, p) + self.emptying(v, p) + self._to_sources(v, p) for p in ports]
        return np.min([np.full(len(reach.sources), math.inf), *ways], axis=0)

    def emptying(self, v: int, port: int) -> float:
        """The least time for all the cargo aboard at the start, at this port's rates; infinite if it takes none."""
        aboard = self.data.aboard[v]
        paces = [self.paces[v][port][k] for k in np.flatnonzero(self.reach.handled[port] * aboard)]
        return min(paces) * aboard.sum() if paces else math.inf
