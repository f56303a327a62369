"""Paper 1's Algorithm 2: take the ships in the order in which they come free, and give each a voyage."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from typing import Any

import numpy as np

from mirp.methods import Outcome, Run
from mirp.methods.voyages import plan_of
from mirp.problem import Instance, Plan

from ...core.plans import voyages_of
from ...core.prices import hard_loss_price, set_hard_prices
from ...core.schedule import new_schedule
from ...core.trade import trade_of
from ...runtime.budget import until_stopped
from ...runtime.dice import new_dice
from ...runtime.jit import Array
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
        self.trade = trade = trade_of(instance)
        wanted = max_ports or instance.rules.max_calls_per_voyage or PAPER_MAX_PORTS
        self.depth = min(wanted, trade.max_calls, len(trade.ports))
        self.plan = new_schedule(trade, drops=self.depth)
        set_hard_prices(self.plan, HARD_WEIGHT * hard_loss_price(trade))
        self.valid_cost, self.memo = begin(self.plan), new_memo()
        self.reserved_until = np.zeros(len(trade.ports))
        self.last_voyage = list(range(len(trade.ships)))
        self.voyages, self.turn = len(trade.ships), 0
        # A ship with cargo aboard has no choice but to sail, so it picks its ports first.
        self.free_ships = [(not ship.laden, float(ship.start_time), n) for n, ship in enumerate(trade.ships)]
        heapq.heapify(self.free_ships)

    def dispatches(self) -> Iterator[Dispatch]:
        """Each moment at which a ship is free and has ports to go to. It waits unless `send` is called."""
        while self.free_ships and self.voyages < self.plan.rows:
            empty, now, ship = heapq.heappop(self.free_ships)
            previous, self.turn = self.last_voyage[ship], self.turn + 1
            admitted, loading = self.trade.terms["admitted"][ship], self.trade.ports["loading"]
            ports = np.flatnonzero(admitted & ~loading & ((self.reserved_until <= now) | (not empty)))
            if len(ports) and now <= self.trade.horizon:
                sources = self._loading_ports(ship) if empty else np.zeros(1, np.int64)
                yield Dispatch(self.plan, self.net, previous, now, ports, sources, self.memo, self.turn)
            if (
                empty
                and self.last_voyage[ship] == previous
                and (later := self._next_event(now, not len(ports))) is not None
            ):
                heapq.heappush(self.free_ships, (True, later, ship))

    def _position(self, ship: int) -> Any:
        return self.plan.calls[self.plan.voyages[self.last_voyage[ship]].end - 1]

    def _drops(self, voyage: int) -> Array:
        return self.plan.calls[self.plan.voyages[voyage].first_drop : self.plan.voyages[voyage].end]

    def _loading_ports(self, ship: int) -> Array:
        """For each product the nearest unlimited source, and the few nearest producers."""
        trade = self.trade
        distance = trade.distance[self._position(ship).port]
        ports = np.flatnonzero(trade.ports["loading"] & trade.terms["admitted"][ship] & np.isfinite(distance))
        ports = ports[np.argsort(distance[ports], kind="stable")]
        goods = trade.goods[ports]
        produces = (goods["silo"] >= 0).any(axis=1)
        supplies = goods["handled"] & (goods["silo"] < 0)
        nearest = (supplies & (supplies.cumsum(axis=0) == 1)).any(axis=1)
        return ports[nearest | (produces & (produces.cumsum() <= PRODUCERS_TRIED))]

    def _next_event(self, now: float, all_reserved: bool) -> float | None:
        """A routine check or, if no port was free or a limit is hard, the next arrival that frees a port."""
        later = now + self.trade.horizon / IDLE_CHECKS
        if all_reserved or self.trade.silos["hard"].any():
            later = float(self.reserved_until[self.reserved_until > now].min(initial=later))
        return later if now < later <= self.trade.horizon else None

    def worth_sailing(self, dispatch: Dispatch, fitness: float) -> bool:
        must = not self.net or (
            self.trade.ships[self._ship(dispatch)].laden and dispatch.previous < len(self.last_voyage)
        )
        return fitness < (np.inf if must else 0)

    def _ship(self, dispatch: Dispatch) -> int:
        return int(self.plan.voyages[dispatch.previous].ship)

    def fitness(self, dispatch: Dispatch, sequence: Array) -> float:
        return float(fitnesses(dispatch, np.array([sequence[: self.depth]]))[0])

    def plan_so_far(self) -> Plan:
        return plan_of(self.instance, voyages_of(self.plan))

    def send(self, dispatch: Dispatch, sequence: Array) -> None:
        ship, voyage = self._ship(dispatch), self.voyages
        self.valid_cost = assign(dispatch, np.ascontiguousarray(sequence[: self.depth]), voyage)
        self.voyages, self.last_voyage[ship] = voyage + 1, voyage
        np.maximum.at(self.reserved_until, self._drops(voyage)["port"], self._drops(voyage)["start"])
        for source in self._loading_ports(ship)[:1]:
            heapq.heappush(self.free_ships, (True, float(arrival_at(self.plan, voyage, source)), ship))

    def log_entry(self, dispatch: Dispatch, found: Found) -> dict[str, Any]:
        return {
            "ship": self.instance.ships[self._ship(dispatch)].name,
            "time": dispatch.now,
            "ports": [self.instance.ports[port].name for port in self._drops(self.voyages - 1)["port"]],
            "fitness": found.fitness,
            "convergence": [list(point) for point in found.convergence],
        }

    @property
    def cost(self) -> float | None:
        return float(self.valid_cost) if self.valid_cost < np.inf else None


def simulate(recipe: Recipe, instance: Instance, run: Run) -> Outcome:
    simulation = Simulation(instance, run.parameters.fitness == "net", run.parameters.max_ports)
    log, notes = [], []

    def work(halt: Array) -> None:
        searcher = Searcher(recipe, run.parameters, run.iterations or PAPER_ITERATIONS, new_dice(run.seed), halt)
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
