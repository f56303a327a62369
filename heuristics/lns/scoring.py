"""From each ship's ports to a timed plan, fast enough for the inner loop of another search."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from mirp.data import problem_data
from mirp.methods.scaling import Scale
from mirp.methods.voyages import VoyageReader, plan_of
from mirp.problem import Call, Instance, Plan
from mirp.problem.errors import InputError, unknown

from ..core.evaluator.routes import Solution
from ..core.evaluator.solutions import voyages_of
from .inventory.population import FIRST_WEIGHT, pressure_at
from .inventory.replica import Problem, Replica
from .starting import Start

# Of the moves that follow the first timing: the force on their breaches, and their heat.
FORCE, HEAT = 5.0, 0.01


@dataclass(frozen=True, order=True)
class Score:
    """Of two scores, the less is the one with less shortfall, and then the cheaper."""

    shortfall: float
    """0 for a valid plan. Otherwise how far it misses the hard limits, as a quantity. Lateness adds to it."""
    cost: float
    _make_plan: Callable[[], Plan] = field(compare=False, repr=False)

    @cached_property
    def plan(self) -> Plan:
        return self._make_plan()


class RouteScorer:
    def __init__(self, instance: Instance, moves: int) -> None:
        self.scale, self.moves, self.busy = Scale.of(instance), moves, threading.Lock()
        self.instance = self.scale.instance(instance)
        self.data = problem_data(self.instance)
        self.reader = VoyageReader(self.instance, self.data)
        self.calls = {port.name: Call(port=port.name) for port in instance.ports}
        self.replica = Replica(Problem(self.data, Start(keeps_routes=True), np.zeros(1, np.bool_)), (0,))
        self.replica.press(pressure_at(FORCE))
        self.first_rng = self.replica.search.rng.copy()

    def score(self, routes: Mapping[str, Sequence[str]]) -> Score:
        voyages = [voyage for ship, ports in routes.items() for voyage in self.reader.read(*self._known(ship, ports))]
        with self.busy:
            # Nothing of an earlier call is left to affect this one.
            self.replica.restart(self.first_rng, FIRST_WEIGHT * FORCE)
            self.replica.load(voyages, fresh=True, moves=self.moves, heat=HEAT)
            (breach, cost), best = self.replica.rank, self.replica.best()
        return Score(breach / self.scale.quantity, cost / self.scale.money, lambda: self._plan_of(best))

    def _known(self, ship: str, ports: Sequence[str]) -> tuple[int, list[Call]]:
        if ship not in self.reader.ships:
            raise InputError(unknown("ship", ship, self.reader.ships))
        try:
            return self.reader.ships[ship], [self.calls[port] for port in ports]
        except KeyError as error:
            raise InputError(f"the route of {ship}: {unknown('port', str(error.args[0]), self.calls)}") from None

    def _plan_of(self, solution: Solution) -> Plan:
        return self.scale.inverse.plan(plan_of(self.instance, voyages_of(self.data, solution)))
