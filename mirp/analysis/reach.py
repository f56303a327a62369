"""How far and how soon ships can get. These are bounds that no plan can beat, for checks and relaxations."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from ..data import ProblemData
from ..problem import Instance
from ..problem.rules import rules_up_to

# The rules under which these bounds, the proofs of `check` and the bounds on the cost are known to hold.
HONOURED = rules_up_to(27)


def bounds_hold(instance: Instance) -> bool:
    return HONOURED.issuperset(instance.rules_used)


class Reach:
    """Arrays are indexed by ship, port and product."""

    def __init__(self, data: ProblemData) -> None:
        self.data = data
        self.loading, self.admitted, self.handled = data.ports["loading"], data.terms["admitted"], data.goods["handled"]
        self.capacity = np.minimum(data.room.sum(axis=1), data.ships["capacity"][:, None])
        self.sources = np.flatnonzero(self.loading)
        self.from_start = self._shortest(data.distance, data.ships["start_port"])
        self.from_source = self._shortest(data.distance, self.sources)

    def _shortest(self, legs: np.ndarray, origins: np.ndarray) -> np.ndarray:
        """By way of any ports, since calling on the way may be shorter than the direct leg."""
        if self.data.straight_legs or not len(origins):
            return legs[origins]
        from scipy.sparse import csgraph

        return csgraph.dijkstra(csgraph.csgraph_from_dense(legs, null_value=np.inf), indices=origins)

    @cached_property
    def to_source(self) -> np.ndarray:
        """[source, port]"""
        return self._shortest(self.data.distance.T, self.sources)

    @cached_property
    def laden(self) -> np.ndarray:
        """[port, port], after a voyage's last loading: by way of discharge ports only."""
        return self._shortest(np.where(self.loading, math.inf, self.data.distance), np.arange(len(self.loading)))

    @cached_property
    def soonest(self) -> np.ndarray:
        """[port, product]: no ship can start to load or discharge it there before this time."""
        data, setup = self.data, self.data.ports["setup"]
        calendars = [data.port_calendar(p) for p in range(len(data.ports))]
        soonest = np.full(self.handled.shape, math.inf)
        for v, start_time in enumerate(data.ships["start_time"]):
            # The way to a loading port may be partly laden and partly in ballast. Cargo travels at the laden speed.
            best, time = data.best_sailing(v).time, data.sailing(v).time
            at_sea = np.where(self.loading, best(self.from_start[v]), time(self.from_start[v]))
            direct = data.ship_calendar(v).done_by(start_time, at_sea + setup)
            direct = np.where(self.admitted[v], direct, math.inf)
            loads = np.array([calendars[p].next_opening(direct[p]) for p in self.sources])
            onward = np.where(self.admitted[v], loads[:, None] + time(self.from_source) + setup, math.inf)
            for k in np.flatnonzero(self.capacity[v]):
                carried = onward[self.handled[self.sources, k]].min(axis=0, initial=math.inf)
                arrival = np.where(self.loading | (data.aboard[v, k] > 0), direct, carried)
                soonest[:, k] = np.minimum(soonest[:, k], arrival)
        for p, k in zip(*np.nonzero(self.handled), strict=True):
            soonest[p, k] = calendars[p].next_opening(soonest[p, k])
        return soonest

    def most_voyages(self, v: int) -> float:
        """The most voyages, with one loading or several, that a ship can deliver by the horizon."""
        data, ship = self.data, self.data.ships[v]
        sources, sinks = self.admitted[v, self.sources], self.admitted[v] & ~self.loading
        out, back = (way[sources][:, sinks].min(initial=math.inf) for way in (self.from_source, self.to_source))
        if out == math.inf or (not data.is_delivery and ship.start_time > data.horizon):
            return 0
        if data.is_delivery or out + back == 0:
            return math.inf
        if back == math.inf:
            return 1
        laden = data.sailing(v).time(out)
        available = data.ship_calendar(v).time_available(min(data.horizon, ship.end_time)) * (1 + 1e-4) + 1e-3
        return max(0, math.floor((available - laden) / (laden + data.best_sailing(v).time(back))) + 1)
