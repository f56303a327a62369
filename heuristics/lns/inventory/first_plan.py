"""The population's first plan: the one given, or regular services if a short trial of each favours them."""

from __future__ import annotations

import math

from ...runtime.budget import Budget
from ..services.design import Designer
from .incumbent import Incumbent
from .population import HEAT_BY_MOVES, anneal_population
from .replica import Problem, Replica

# A repair anneals with dear limits and most moves at a breach.
REPAIR_HEAT, REPAIR_WEIGHT, REPAIR_RISE, REPAIR_FINE, REPAIR_FOCUS = 0.05, 5.0, 1.1, 0.1, 0.7
# It ends once the breach has not fallen to this share of itself in so many batches of moves.
PROGRESS, PATIENCE, BATCH = 0.7, 4, 1024
# Shares of the budget: the most for a repair, for the trial of each plan, and for all that comes before the population.
REPAIR_SHARE, TRIAL_SHARE, DESIGN_SHARE = 0.2, 0.03, 0.35
# In a design, the weight of loss at a hard limit; and the rounds of column generation.
DESIGN_WEIGHT, DESIGN_ROUNDS = 1.6, 20
# A design is improved until this many tries for each ship have failed in a row.
IDLE_TRIES = 2


class FirstPlan:
    def __init__(self, problem: Problem, seed: tuple[int, ...], budget: Budget, incumbent: Incumbent) -> None:
        self.problem, self.seed, self.budget, self.incumbent = problem, seed, budget, incumbent
        self.pace = 0.0
        """The moves that the whole budget would make, at the pace of the last trial."""

    def find(self) -> Replica:
        problem, budget = self.problem, self.budget
        given = Replica(problem, (*self.seed, 0))
        given.load(problem.start.voyages, kept=bool(problem.start.change_price))
        self._repair(given)
        # Services would change every voyage.
        if problem.start.change_price or "services" in problem.without or not len(problem.data.silos):
            self._try(given)
            return given
        designer, regular = (
            Designer(problem.data, problem.neighbours, self.seed, budget),
            Replica(problem, (*self.seed, 1)),
        )
        designer.set_weights(DESIGN_WEIGHT * problem.carrying)
        designer.design_all(DESIGN_ROUNDS, DESIGN_SHARE)
        regular.load(designer.voyages())
        self._repair(regular)
        self._try(regular)
        self._try(given)
        if given.rank <= regular.rank:
            return given
        if self._improve(designer):
            regular.load(designer.voyages())
            self._repair(regular)
        return regular

    def _repair(self, replica: Replica) -> None:
        budget, until, mark, idle = self.budget, self.budget.spent + REPAIR_SHARE, math.inf, 0
        replica.set_weights(REPAIR_WEIGHT)
        replica.set_pressure(REPAIR_WEIGHT, REPAIR_RISE, REPAIR_FINE, REPAIR_FOCUS)
        while replica.rank[0] > 0 and idle < PATIENCE and budget.spent < min(until, 1.0):
            replica.run(BATCH, REPAIR_HEAT, until_valid=True)
            budget.moves_made += replica.status.moves
            mark, idle = (replica.rank[0], 0) if replica.rank[0] < PROGRESS * mark else (mark, idle + 1)
        self.incumbent.offer(replica)

    def _try(self, replica: Replica) -> None:
        budget, began, made = self.budget, self.budget.spent, self.budget.moves_made
        anneal_population([replica], min(HEAT_BY_MOVES.values()), budget, min(began + TRIAL_SHARE, 1.0), self.incumbent)
        self.pace = (budget.moves_made - made) / max(budget.spent - began, 1e-9)

    def _improve(self, designer: Designer) -> bool:
        """Returns whether it got better."""
        first, idle = designer.cost, 0
        while self.budget.spent < DESIGN_SHARE and idle < IDLE_TRIES * len(self.problem.data.ships):
            before = designer.cost
            designer.improve(DESIGN_SHARE)
            idle = 0 if designer.cost < before else idle + 1
            self.incumbent.report("designing services", None)
        return designer.cost < first
