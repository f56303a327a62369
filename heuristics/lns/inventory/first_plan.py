"""The population's first plan: the one given, or regular services if a short trial of each favours them."""

from __future__ import annotations

import math

from mirp.methods.voyages import Voyage

from ...core.stores import needs_of
from ...runtime.budget import Budget
from ..services.design import Designer
from .incumbent import Incumbent
from .population import anneal_population
from .replica import Pressure, Problem, Replica

# A repair anneals with dear limits, and makes every move at a breach.
REPAIR, REPAIR_HEAT = Pressure(least_weight=10, most_weight=300, rise=1.05, fine=0.1, focus=1), 0.08
# It ends once the breach has not fallen to this share of itself in so many moves, or so many for each call.
PROGRESS, PATIENCE, PATIENCE_A_CALL, BATCH = 0.7, 4096, 15, 512
# Meanwhile the fine rises by this factor, since the smallest breach may take a whole voyage to mend.
STALLED = 300
# Shares of the budget: the most for a repair, and for a trial.
REPAIR_SHARE, TRIAL_SHARE = 0.4, 0.03
# For the last design: the least and the most, the point by which it is to be made, and the part for the whole fleet.
LEAST_DESIGN, DESIGN_SHARE, LAST_DESIGN, ROUNDS_SHARE = 0.1, 0.33, 0.6, 0.55
TRIAL_HEAT = 0.015
# In a design: the weight of loss at a hard limit, and the rounds of column generation for first prices and in all.
DESIGN_WEIGHT, PRICE_ROUNDS, DESIGN_ROUNDS = 1.6, 6, 25
# While there is no valid plan: the weight, the fine in voyages for each silo with any loss, and the rounds.
SAFE_WEIGHT, SAFE_FINE, SAFE_ROUNDS = 3.0, 0.3, 5
# Such a design is improved for at most this many tries, until it loses no more than this share of the need.
SAFE_TRIES, REPAIRABLE = 12, 0.003
# The last design is improved until this many tries for each ship have failed in a row.
IDLE_TRIES = 2


class FirstPlan:
    def __init__(self, problem: Problem, seed: tuple[int, ...], budget: Budget, incumbent: Incumbent) -> None:
        self.problem, self.seed, self.budget, self.incumbent = problem, seed, budget, incumbent
        self.made, self.pace = 0, 0.0
        """The replicas made; and the moves that the whole budget would make, by the last trial."""

    def find(self) -> Replica:
        problem = self.problem
        best = given = self._repaired(problem.start.voyages, kept=bool(problem.start.change_price))
        if self.incumbent.is_valid:
            self._try(best)
        # Services would change every voyage.
        if not problem.start.change_price and "services" not in problem.without and len(problem.data.silos):
            best = self._design(best)
        self.is_worth_keeping = self.incumbent.is_valid and (best is not given or bool(problem.start.voyages))
        if not self.pace:
            self._try(best)
        return best

    def _design(self, given: Replica) -> Replica:
        problem, budget, plans = self.problem, self.budget, [given]
        designer = Designer(problem.data, problem.neighbours, self.seed, budget)
        designer.set_weights(DESIGN_WEIGHT * problem.carrying)
        designer.design_all(PRICE_ROUNDS, 1 - REPAIR_SHARE, dive=self.incumbent.is_valid)
        if not self.incumbent.is_valid:
            self._make_safe(designer)
        plans.append(self._repaired(designer.voyages()))
        if not self.incumbent.is_valid:
            return min(plans, key=lambda plan: plan.rank)
        self._try(plans[-1])
        if plans[-1].rank < given.rank and budget.spent + LEAST_DESIGN < LAST_DESIGN:
            self._improve(designer)
            plans[-1].load(designer.voyages())
            return plans[-1]
        return min(plans, key=lambda plan: plan.rank)

    def _make_safe(self, designer: Designer) -> None:
        problem = self.problem
        designer.set_weights(SAFE_WEIGHT * problem.carrying, SAFE_FINE * problem.unit)
        designer.design_all(SAFE_ROUNDS, 1 - REPAIR_SHARE)
        for _ in range(SAFE_TRIES):
            if designer.hard_losses().sum() <= REPAIRABLE * needs_of(problem.data.silos).sum():
                break
            designer.improve(1 - REPAIR_SHARE)

    def _repaired(self, voyages: list[Voyage], kept: bool = False) -> Replica:
        self.made += 1
        replica = Replica(self.problem, (*self.seed, self.made))
        replica.load(voyages, kept)
        replica.set_weights(REPAIR.least_weight)
        self._repair(replica, PATIENCE + PATIENCE_A_CALL * replica.calls)
        return replica

    def _repair(self, replica: Replica, patience: float) -> None:
        budget, until, mark, idle = self.budget, min(self.budget.spent + REPAIR_SHARE, 1.0), math.inf, 0
        while replica.rank[0] > 0 and idle < patience and budget.spent < until:
            replica.press(REPAIR._replace(fine=REPAIR.fine * STALLED ** ((idle / patience) ** 2)))
            replica.run(BATCH, REPAIR_HEAT, until_valid=True)
            budget.moves_made += int(replica.status.moves)
            mark, idle = (replica.rank[0], 0) if replica.rank[0] < PROGRESS * mark else (mark, idle + BATCH)
        self.incumbent.offer(replica)

    def _try(self, replica: Replica) -> None:
        budget, began, made = self.budget, self.budget.spent, self.budget.moves_made
        anneal_population([replica], TRIAL_HEAT, budget, min(began + TRIAL_SHARE, 1.0), self.incumbent)
        self.pace = (budget.moves_made - made) / max(budget.spent - began, 1e-9)

    def _improve(self, designer: Designer) -> None:
        budget, until, idle = self.budget, min(self.budget.spent + DESIGN_SHARE, LAST_DESIGN), 0
        designer.set_weights(DESIGN_WEIGHT * self.problem.carrying)
        designer.design_all(DESIGN_ROUNDS, until - (1 - ROUNDS_SHARE) * (until - budget.spent))
        while budget.spent < until and idle < IDLE_TRIES * len(self.problem.data.ships):
            before = designer.cost
            designer.improve(until)
            idle = 0 if designer.cost < before else idle + 1
            self.incumbent.report("designing services", None)
