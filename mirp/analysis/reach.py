"""How far and how soon ships can get. These are bounds that no plan can beat, for checks and relaxations."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from ..problem import Instance
from .facts import (
    admissions,
    best_terms,
    capacity_for,
    distance_matrix,
    done_by,
    next_opening,
    sailing_terms,
    time_in_service,
)


class Reach:
    """Arrays are indexed by ship, port and product in the instance's order."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        ports, ships, products = instance.ports, instance.ships, instance.products
        self.loading = np.array([port.is_loading for port in ports])
        self.admitted = admissions(instance)
        self.capacity = np.array([[capacity_for(s, k) for k in products] for s in ships]).reshape(-1, len(products))
        self.handled = np.array([[k in port.products for k in products] for port in ports])
        self.aboard = np.zeros_like(self.capacity)
        for v, ship in enumerate(ships):
            for hold in (hold for hold in ship.compartments if hold.cargo):
                self.aboard[v, products.index(hold.residue)] += hold.aboard
        numbers = {port.name: p for p, port in enumerate(ports)}
        self.starts = np.array([numbers[ship.start_port] for ship in ships], int)
        self.sources = np.flatnonzero(self.loading)
        self._legs = distance_matrix(instance)
        self.from_start = self._shortest(self._legs, self.starts)
        self.from_source = self._shortest(self._legs, self.sources)

    def _shortest(self, legs: np.ndarray, origins: np.ndarray) -> np.ndarray:
        """By way of any ports, since calling on the way may be shorter than the direct leg."""
        if self.instance.distance_table is None or not len(origins):
            return legs[origins]
        from scipy.sparse import csgraph

        return csgraph.dijkstra(csgraph.csgraph_from_dense(legs, null_value=np.inf), indices=origins)

    @cached_property
    def to_source(self) -> np.ndarray:
        """[source, port]"""
        return self._shortest(self._legs.T, self.sources)

    @cached_property
    def laden(self) -> np.ndarray:
        """[port, port], after a voyage's last loading: by way of discharge ports only."""
        return self._shortest(np.where(self.loading, math.inf, self._legs), np.arange(len(self.loading)))

    @cached_property
    def soonest(self) -> np.ndarray:
        """[port, product]: no ship can start to load or discharge it there before this time."""
        ports = self.instance.ports
        setup = np.array([port.setup_time for port in ports])
        soonest = np.full(self.handled.shape, math.inf)
        for v, ship in enumerate(self.instance.ships):
            # The way to a loading port may be partly laden and partly in ballast. Cargo travels at the laden speed.
            best, time = best_terms(self.instance, ship).time, sailing_terms(self.instance, ship, ballast=False).time
            at_sea = np.where(self.loading, best(self.from_start[v]), time(self.from_start[v]))
            direct = done_by(ship, ship.start_time, at_sea + setup)
            direct = np.where(self.admitted[v], direct, math.inf)
            loads = np.array([next_opening(ports[p], direct[p]) for p in self.sources])
            onward = np.where(self.admitted[v], loads[:, None] + time(self.from_source) + setup, math.inf)
            for k in np.flatnonzero(self.capacity[v]):
                carried = onward[self.handled[self.sources, k]].min(axis=0, initial=math.inf)
                arrival = np.where(self.loading | (self.aboard[v, k] > 0), direct, carried)
                soonest[:, k] = np.minimum(soonest[:, k], arrival)
        for p, k in zip(*np.nonzero(self.handled), strict=True):
            soonest[p, k] = next_opening(ports[p], soonest[p, k])
        return soonest

    def most_voyages(self, v: int) -> float:
        """The most voyages, with one loading or several, that a ship can deliver by the horizon."""
        ship, horizon = self.instance.ships[v], self.instance.horizon
        sources, sinks = self.admitted[v, self.sources], self.admitted[v] & ~self.loading
        out, back = (way[sources][:, sinks].min(initial=math.inf) for way in (self.from_source, self.to_source))
        if out == math.inf or (horizon is not None and ship.start_time > horizon):
            return 0
        if horizon is None or out + back == 0:
            return math.inf
        if back == math.inf:
            return 1
        laden = sailing_terms(self.instance, ship, ballast=False).time(out)
        until = horizon if ship.end_time is None else min(horizon, ship.end_time)
        in_service = time_in_service(ship, until) * (1 + 1e-4) + 1e-3
        return max(0, math.floor((in_service - laden) / (laden + best_terms(self.instance, ship).time(back))) + 1)
