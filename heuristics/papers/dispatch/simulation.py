"""The MHPSO paper's Algorithm 2: take the ships in the order in which they come free, and give each a voyage."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from typing import Any

import numpy as np

from mirp.data import NO_LIMIT, problem_data
from mirp.data.tables import Array
from mirp.methods import Outcome, Run
from mirp.methods.voyages import plan_of
from mirp.problem import Instance, Plan
from mirp.runtime.budget import until_stopped
from mirp.runtime.rng import new_rng

from ...core.evaluator.solutions import solution_in, voyages_of
from ...core.prices import hard_loss_price
from ..builder import new_builder
from ..sequences.hybrid import Found, Searcher
from ..sequences.recipes import Recipe
from .fitness import Dispatch, arrival_at, assign, begin, fitnesses, new_memo, single_fitnesses

PAPER_ITERATIONS = 100
PAPER_MAX_PORTS = 3
# An idle ship is offered a voyage this many times over the horizon.
IDLE_CHECKS = 40
# Loss at a hard limit, in multiples of the cost of carrying a unit.
HARD_WEIGHT = 20
PRODUCERS_TRIED = 4


class Simulation:
    def __init__(self, instance: Instance, net: bool, max_ports: int | None = None) -> None:
        self.instance, self.net = instance, net
        self.data = data = problem_data(instance)
        wanted = max_ports or (PAPER_MAX_PORTS if data.max_calls == NO_LIMIT else data.max_calls)
        self.depth = min(wanted, data.max_calls, len(data.ports))
        self.builder = new_builder(data, self.depth, HARD_WEIGHT * hard_loss_price(data))
        self.valid_cost, self.memo = begin(self.builder), new_memo()
        self.reserved_until = np.zeros(len(data.ports))
        self.voyages, self.turn = [0] * len(data.ships), 0
        # A ship with cargo aboard has no choice but to sail, so it picks its ports first.
        self.free_ships = [(not ship.laden, float(ship.start_time), n) for n, ship in enumerate(data.ships)]
        heapq.heapify(self.free_ships)

    def dispatches(self) -> Iterator[Dispatch]:
        """Each moment at which a ship is free and has ports to go to. It waits unless `send` is called."""
        while self.free_ships:
            empty, now, ship = heapq.heappop(self.free_ships)
            sailed, self.turn = self.voyages[ship], self.turn + 1
            admitted, loading = self.data.terms["admitted"][ship], self.data.ports["loading"]
            ports = np.flatnonzero(admitted & ~loading & ((self.reserved_until <= now) | (not empty)))
            if len(ports) and now <= self.data.horizon:
                sources = self._loading_ports(ship) if empty else np.zeros(1, np.int64)
                yield Dispatch(self.builder, self.net, ship, now, ports, sources, self.memo, self.turn)
            if empty and self.voyages[ship] == sailed and (later := self._next_event(now, not len(ports))) is not None:
                heapq.heappush(self.free_ships, (True, later, ship))

    def _position(self, ship: int) -> Any:
        calls = self.builder.routes.calls
        return calls[calls[2 * ship + 1].previous]

    def _drops(self) -> Array:
        """Of the voyage that was sent last."""
        candidate = self.builder.candidate[0]
        return self.builder.routes.calls[self.builder.rows[candidate.loads : candidate.calls]]

    def _loading_ports(self, ship: int) -> Array:
        """For each product the nearest unlimited source, and the few nearest producers."""
        data = self.data
        distance = data.distance[self._position(ship).port]
        ports = np.flatnonzero(data.ports["loading"] & data.terms["admitted"][ship] & np.isfinite(distance))
        ports = ports[np.argsort(distance[ports], kind="stable")]
        goods = data.goods[ports]
        produces = (goods["silo"] >= 0).any(axis=1)
        supplies = goods["handled"] & (goods["silo"] < 0)
        nearest = (supplies & (supplies.cumsum(axis=0) == 1)).any(axis=1)
        return ports[nearest | (produces & (produces.cumsum() <= PRODUCERS_TRIED))]

    def _next_event(self, now: float, all_reserved: bool) -> float | None:
        """A routine check or, if no port was free or a limit is hard, the next arrival that frees a port."""
        later = now + self.data.horizon / IDLE_CHECKS
        if all_reserved or self.data.silos["hard"].any():
            later = float(self.reserved_until[self.reserved_until > now].min(initial=later))
        return later if now < later <= self.data.horizon else None

    def worth_sailing(self, dispatch: Dispatch, fitness: float) -> bool:
        must = not self.net or (self.data.ships[dispatch.ship].laden and not self.voyages[dispatch.ship])
        return fitness < (np.inf if must else 0)

    def fitness(self, dispatch: Dispatch, sequence: Array) -> float:
        return float(fitnesses(dispatch, np.array([sequence[: self.depth]]))[0])

    def plan_so_far(self) -> Plan:
        return plan_of(self.instance, voyages_of(self.data, solution_in(self.builder.routes)))

    def send(self, dispatch: Dispatch, sequence: Array) -> None:
        ship = dispatch.ship
        self.valid_cost = assign(dispatch, np.ascontiguousarray(sequence[: self.depth]))
        self.voyages[ship] += 1
        np.maximum.at(self.reserved_until, self._drops()["port"], self._drops()["start"])
        for source in self._loading_ports(ship)[:1]:
            heapq.heappush(self.free_ships, (True, float(arrival_at(self.builder, ship, source)), ship))

    def log_entry(self, dispatch: Dispatch, found: Found) -> dict[str, Any]:
        return {
            "ship": self.instance.ships[dispatch.ship].name,
            "time": dispatch.now,
            "ports": [self.instance.ports[port].name for port in self._drops()["port"]],
            "fitness": found.fitness,
            **found.trace,
        }

    @property
    def cost(self) -> float | None:
        return float(self.valid_cost) if self.valid_cost < np.inf else None


def simulate(recipe: Recipe, instance: Instance, run: Run) -> Outcome:
    simulation = Simulation(instance, run.parameters.fitness == "net", run.parameters.max_ports)
    log, notes = [], []

    def work(halt: Array) -> None:
        searcher = Searcher(recipe, run.parameters, run.iterations or PAPER_ITERATIONS, new_rng(run.seed), halt)
        for dispatch in simulation.dispatches():
            worst_first = np.argsort(-single_fitnesses(dispatch), kind="stable")
            found = searcher.search(dispatch, worst_first, simulation.depth)
            if simulation.worth_sailing(dispatch, found.fitness):
                simulation.send(dispatch, found.sequence)
                log.append(simulation.log_entry(dispatch, found))
            # The paper's fitness can make the plan dearer, so only its end result is a point of the history.
            run.report(f"dispatching at time {dispatch.now:.0f}", simulation.cost if simulation.net else None)
            if halt[0]:
                notes.append(f"Stopped at time {dispatch.now:g} of the horizon; no voyage is planned after that.")
                break

    until_stopped(run, work)
    return Outcome(simulation.plan_so_far(), simulation.cost, notes=tuple(notes), details={"dispatches": log})
