"""The population's first plan: the one given, or regular services if a short trial of each favours them."""

from __future__ import annotations

import math

from mirp.methods.voyages import Voyage
from mirp.runtime.budget import Budget

from ...core.prices import needs_of
from ..services.design import Designer
from .incumbent import Incumbent, Report
from .population import anneal_population
from .replica import Pressure, Problem, Replica

# A repair anneals with dear limits, and makes every move at a breach.
REPAIR = Pressure(least_weight=10, most_weight=300, rise=1.05, fall=0.9, fine=0.1, focus=1)
REPAIR_HEAT = 0.08
# It ends once the breach has not fallen to this share of itself in so many moves, and so many more for each call.
PROGRESS, PATIENCE, PATIENCE_A_CALL, BATCH = 0.7, 4096, 15, 512
# Meanwhile prices and stirring rise by these factors, since the smallest breach may take a whole voyage to mend.
STALLED_PRICES, STALLED_STIRRING = 100, 2
# If no more than this many breaches are left, a second repair has this many times the patience.
FEW_BREACHES, LONGER = 12, 4
# The most of the budget for a repair; and the share and the heat of a trial.
REPAIR_SHARE, TRIAL_SHARE, TRIAL_HEAT = 0.3, 0.03, 0.015
# In a design: the weight of loss at a hard limit, and the rounds of column generation for the first and the last.
DESIGN_WEIGHT, FIRST_ROUNDS, LAST_ROUNDS = 1.6, 6, 25
# If there is no valid plan yet: the weight, the fine in voyages for each silo with any loss, and the further rounds.
SAFE_WEIGHT, SAFE_FINE, SAFE_ROUNDS = 3.0, 0.3, 12
# Such a design gets up to one try for each ship, until it loses no more than this share of the need.
REPAIRABLE = 0.002
# With fewer moves than this for each call, or no valid plan yet, the search could not mend the last design's losses.
# So that design stays safe, and is repaired at once.
MOVES_TO_MEND = 2000
# Services hold if, after their trial, this share of the calls are still by a ship whose service has the port.
HOLDING = 0.75
# Every design is made within this share of the budget. The last gets at least, and at most, these shares.
DESIGNS_END, LEAST_DESIGN, MOST_DESIGN = 0.6, 0.1, 0.33
# This much of that is for the whole fleet at once. Parts follow, until so many for each ship have failed in a row.
WHOLE_FLEET, IDLE_TRIES = 0.55, 2


def _repair_pressure(stalled: float) -> Pressure:
    """`stalled` is the share of its patience that the repair has used."""
    rise = stalled**2
    dearer = STALLED_PRICES**rise
    return REPAIR._replace(
        most_weight=REPAIR.most_weight * dearer, fine=REPAIR.fine * dearer, stirring=STALLED_STIRRING**rise
    )


def _share_in_service(replica: Replica, services: list[Voyage]) -> float:
    served = {(voyage.ship, port) for voyage in services for port in voyage.ports}
    calls = replica.search.routes.calls
    pairs = calls[["ship", "port"]][calls["live"]].tolist()
    return sum(pair in served for pair in pairs) / max(1, len(pairs))


class FirstPlan:
    """`find` sets `replica`."""

    replica: Replica

    def __init__(self, problem: Problem, seed: tuple[int, ...], budget: Budget, report: Report) -> None:
        self.problem, self.seed, self.budget = problem, seed, budget
        self.incumbent = Incumbent(problem.data, report)
        self.pace = 0.0
        """The moves that the whole budget would make, by the last trial."""
        self.has_pattern = bool(problem.start.voyages)
        """Whether the plan is the one given, or still follows the services."""

    @property
    def is_worth_keeping(self) -> bool:
        return self.has_pattern and self.incumbent.is_valid

    def find(self) -> None:
        problem, start = self.problem, self.problem.start
        self.replica = self._repaired(start.voyages, 0, kept=bool(start.change_price))
        if self.incumbent.is_valid:
            self._try(self.replica)
        designs = start.may_be_replaced and "services" not in problem.without and len(problem.data.silos) > 0
        if designs and self.budget.spent < DESIGNS_END:
            self._try_services()
        if not self.pace:
            self._try(self.replica)

    def _try_services(self) -> None:
        designer = Designer(self.problem.data, self.problem.neighbours, self.seed, self.budget)
        designer.set_weights(DESIGN_WEIGHT * self.problem.carrying)
        designer.design_all(FIRST_ROUNDS, DESIGNS_END, dive=self.incumbent.is_valid)
        if not self.incumbent.is_valid:
            self._make_safe(designer)
        services = designer.voyages()
        regular = self._repaired(services, 1)
        if self.incumbent.is_valid:
            self._try(regular)
        if self.replica.rank <= regular.rank:
            return
        self.replica, self.has_pattern = regular, _share_in_service(regular, services) >= HOLDING
        if not self.has_pattern or self.budget.spent + LEAST_DESIGN >= DESIGNS_END:
            return
        if self.pace >= MOVES_TO_MEND * regular.calls:
            designer.set_weights(DESIGN_WEIGHT * self.problem.carrying)
            self._improve(designer)
            regular.load(designer.voyages())
        else:
            self._improve(designer)
            self.replica = self._repaired(designer.voyages(), 2)

    def _make_safe(self, designer: Designer) -> None:
        problem = self.problem
        designer.set_weights(SAFE_WEIGHT * problem.carrying, SAFE_FINE * problem.unit)
        designer.design_all(SAFE_ROUNDS, DESIGNS_END)
        for _ in range(len(problem.data.ships)):
            if designer.hard_losses().sum() <= REPAIRABLE * needs_of(problem.data.silos).sum():
                break
            designer.improve(DESIGNS_END)

    def _repaired(self, voyages: list[Voyage], number: int, kept: bool = False) -> Replica:
        replica = Replica(self.problem, (*self.seed, number))
        replica.load(voyages, kept, fresh=True)
        replica.set_weights(REPAIR.least_weight)
        patience, until = PATIENCE + PATIENCE_A_CALL * replica.calls, min(self.budget.spent + REPAIR_SHARE, 1.0)
        self._repair(replica, patience, until)
        if replica.breaches <= FEW_BREACHES:
            self._repair(replica, LONGER * patience, until)
        self.incumbent.offer(replica)
        return replica

    def _repair(self, replica: Replica, patience: float, until: float) -> None:
        budget, mark, idle = self.budget, math.inf, 0
        while replica.rank[0] > 0 and idle < patience and budget.spent < until:
            replica.press(_repair_pressure(idle / patience))
            replica.run(BATCH, REPAIR_HEAT, until_valid=True)
            budget.moves_made += int(replica.status.moves)
            mark, idle = (replica.rank[0], 0) if replica.rank[0] < PROGRESS * mark else (mark, idle + BATCH)

    def _try(self, replica: Replica) -> None:
        budget, began, made = self.budget, self.budget.spent, self.budget.moves_made
        anneal_population([replica], TRIAL_HEAT, budget, self.incumbent, min(began + TRIAL_SHARE, 1.0))
        self.pace = (budget.moves_made - made) / max(budget.spent - began, 1e-9)

    def _improve(self, designer: Designer) -> None:
        budget, until, idle = self.budget, min(self.budget.spent + MOST_DESIGN, DESIGNS_END), 0
        designer.design_all(LAST_ROUNDS, budget.spent + WHOLE_FLEET * (until - budget.spent))
        while budget.spent < until and idle < IDLE_TRIES * len(self.problem.data.ships):
            before = designer.cost
            designer.improve(until)
            idle = 0 if designer.cost < before else idle + 1
            self.incumbent.report("designing services", None)
