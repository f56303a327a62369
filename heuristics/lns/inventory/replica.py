"""One member of the population: a plan under search, with the best that it has been."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from mirp.methods.voyages import Voyage

from ...core.prices import carrying_costs, typical_voyage_cost, typical_voyage_time
from ...core.schedule import calls_needed
from ...core.trade import Trade
from ...runtime.jit import Array
from ..candidate import Candidate
from ..starting import Start
from .annealing import SPARE_ROWS, anneal
from .moves import WEIGHTS
from .routes import Solution, dummy_calls, new_solution
from .solutions import voyages_of, write_voyages
from .state import Search, new_search
from .tuning import Tuning

# A leg that is not allowed weighs as much as this many voyages.
FORBIDDEN_LEG = 2


class Replica:
    def __init__(self, data: Trade, start: Start, seed: tuple[int, ...], halt: Array, tuning: Tuning) -> None:
        self.data, self.unit = data, typical_voyage_cost(data)
        former = _as_solution(data, start.voyages if start.change_price else [], kept=True)
        wheel = np.cumsum([0.0 if name in tuning.without else tuning.w.get(name, weight) for name, weight in WEIGHTS.items()])
        size = len(former.calls) + 2 * SPARE_ROWS + int(calls_needed(data).sum())
        self.search = new_search(data, size, seed, former, wheel, halt)
        # A cargo may cost a change too, and no price of changes may outbid a hard limit.
        carrying = carrying_costs(data) * (1 + start.change_price / self.unit)
        prices, silos = self.search.routes.prices[0], self.search.routes.silos
        prices.time, prices.leg = self.unit / typical_voyage_time(data), FORBIDDEN_LEG * self.unit
        prices.quantity, prices.change = carrying.mean() if len(carrying) else 1.0, start.change_price
        silos["carriage"], silos["relief"] = carrying, 1.0
        t = {0:12,1:.02,2:.5,3:.7,4:2,5:.5,6:.3,7:1,8:.3,9:8,10:.3,11:.3,12:3,13:.5,14:3,17:.2,18:.5} | tuning.t
        for k, v in t.items():
            self.search.tune[k] = v * (self.unit if k in (5, 14) else 1)

    @property
    def status(self) -> Any:
        return self.search.status[0]

    @property
    def settings(self) -> Any:
        return self.search.settings[0]

    @property
    def calls(self) -> int:
        return int(self.search.routes.calls["live"].sum())

    def set_weights(self, weight: float) -> None:
        routes = self.search.routes
        routes.prices[0].weight, routes.silos["weight"] = weight, weight * routes.silos["carriage"]

    def load(self, voyages: Sequence[Voyage], kept: bool = False) -> None:
        given = _as_solution(self.data, voyages, kept)
        while len(self.search.routes.calls) < len(given.calls) + 2 * SPARE_ROWS:
            self._grow()
        anneal(self.search._replace(given=given), 0, True)

    def run(self, moves: int) -> None:
        self.status.moves, self.status.sum_of_objectives = 0, 0.0
        anneal(self.search, moves, False)
        if self.search.routes.totals[0].free_calls < 2 * SPARE_ROWS:
            self._grow()

    def best(self) -> Candidate:
        best = self.search.best
        steering = float(best.voyages["steering"][best.voyages["live"]].sum())
        return Candidate(float(self.status.best_breach), float(self.status.best_cost), voyages_of(self.data, best), steering)

    def become(self, other: Replica) -> None:
        """Take over another's plan and weights, and keep one's own random numbers."""
        while len(self.search.routes.calls) < len(other.search.routes.calls):
            self._grow()
        while len(other.search.routes.calls) < len(self.search.routes.calls):
            other._grow()
        _copy(other.search, self.search)

    def _grow(self) -> None:
        old, size = self.search, len(self.search.routes.calls)
        added = np.arange(size + size // 2 - 1, size - 1, -1)
        new = new_search(self.data, size + len(added), (0,), old.former, old.wheel, old.halt)._replace(rng=old.rng)
        _copy(old, new)
        totals = new.routes.totals[0]
        for kind in ("call", "voyage"):
            free = new.routes.log[f"free_{kind}"]
            free[: len(added) + totals[f"free_{kind}s"]] = np.append(added, free[: totals[f"free_{kind}s"]])
            totals[f"free_{kind}s"] += len(added)
        new.routes.saved.totals[:] = new.routes.totals
        self.search = new


def _as_solution(data: Trade, voyages: Sequence[Voyage], kept: bool) -> Solution:
    calls = sum(len(voyage.ports) for voyage in voyages) + len(data.duties.calls) + len(data.duties.voyages)
    solution = new_solution(data, dummy_calls(data) + calls + 1)
    write_voyages(data, solution, voyages, kept)
    return solution


def _changing_arrays(search: Search) -> Iterator[Array]:
    routes = search.routes
    yield from (routes.calls, routes.lots, routes.voyages, routes.stowage, routes.cargoes, routes.totals)
    yield from (routes.saved.totals, routes.silos, routes.ports, routes.marks, routes.log, routes.counts, routes.prices)
    yield from (*search.best, search.status, search.settings, search.tune)


def _copy(source: Search, target: Search) -> None:
    for old, new in zip(_changing_arrays(source), _changing_arrays(target), strict=True):
        # NumPy copies records field by field, which takes ten times as long.
        new.reshape(-1).view(np.uint8)[: old.nbytes] = old.reshape(-1).view(np.uint8)
