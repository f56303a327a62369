"""The best times and quantities for a plan's calls, by its linear program."""

from __future__ import annotations

import math

from mirp.methods.voyages import Voyage
from mirp.runtime.budget import MOVES_A_SECOND, Budget

from ...core.evaluator.routes import Solution
from ...core.evaluator.solutions import solution_in, solution_of, voyages_of
from ...core.linear.parts import Equations, parts_of
from ...core.linear.program import new_program
from ...core.linear.solving import lower_cost
from ...core.linear.writing import read_solution, write_program
from .incumbent import Incumbent
from .replica import Problem, Replica

# Loss at a hard limit, in units of the cost of carrying.
HARD_WEIGHT = 1e3
# The time of a program grows with the square of its calls, so one has about this many.
CALLS_A_PART = 250
# Polishing takes about this long, and this much more for each call.
LEAST_SECONDS, SECONDS_A_CALL = 0.003, 2.5e-4
# The last round of moves may use up the little time that a small plan's program needs, so it has at least this.
GRACE_SECONDS = 0.02


def seconds_to_polish(calls: int) -> float:
    return LEAST_SECONDS + calls * SECONDS_A_CALL


def _outline(voyages: list[Voyage]) -> int:
    """A hash of the order of the calls, and of the stowage."""
    calls = [
        (start, each.ship, port) for each in voyages for port, (start, _) in zip(each.ports, each.times, strict=True)
    ]
    return hash((*(call[1:] for call in sorted(calls)), *(tuple(voyage.stowage) for voyage in voyages)))


class Polisher:
    def __init__(self, problem: Problem, budget: Budget, incumbent: Incumbent) -> None:
        self.problem, self.budget, self.incumbent = problem, budget, incumbent
        self.replica = Replica(problem, (0,))
        self.seen: set[int] = set()
        self.spent = 0.0
        """The share of the budget."""

    def share_for(self, replica: Replica) -> float:
        """New times and quantities would change every voyage, so with a price on changes there is no time for them."""
        if self.problem.start.change_price or "program" in self.problem.without:
            return math.inf
        return seconds_to_polish(replica.calls) / self.budget.in_seconds

    def polish_some(self, replicas: list[Replica], share: float) -> None:
        """Their present plans in turn, for as long as all polishing has taken less than a share of the budget."""
        for replica in replicas:
            if self.spent + self.share_for(replica) > share:
                return
            if voyages := self.polish(solution_in(replica.search.routes)):
                self.replica.become(replica)
                self.replica.load(voyages)
                if self.replica.objective < replica.objective:
                    replica.become(self.replica)

    def polish(self, solution: Solution, again: bool = False) -> list[Voyage]:
        """Offer the result to the incumbent, and return it. A plan with the same outline has only one turn."""
        data, budget, began = self.problem.data, self.budget, self.budget.spent
        voyages, polished = voyages_of(data, solution), []
        if voyages and ((outline := _outline(voyages)) not in self.seen or again):
            self.seen.add(outline)
            polished = self._solve(voyages)
        if polished:
            self.replica.load(polished, kept=True)
            self.incumbent.offer(self.replica)
        budget.moves_made += int(seconds_to_polish(sum(len(voyage.ports) for voyage in voyages)) * MOVES_A_SECOND)
        self.spent += budget.spent - began
        return polished

    def _solve(self, voyages: list[Voyage]) -> list[Voyage]:
        data, budget = self.problem.data, self.budget
        program = new_program(data, solution_of(data, voyages), HARD_WEIGHT * self.problem.carrying.max(initial=1))
        if not write_program(program):
            return []
        equations, grace = Equations(program), GRACE_SECONDS
        for owners in parts_of(data, voyages, CALLS_A_PART, backwards=len(self.seen) % 2 == 0):
            if not budget.halt[0]:
                seconds = math.inf if budget.moves else max(budget.seconds_left, grace)
                lower_cost(equations, owners, seconds, budget.halt)
                grace = 0.0
        return read_solution(program)
