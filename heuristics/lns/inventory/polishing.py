"""The best times and quantities for a plan's calls, by its linear program."""

from __future__ import annotations

import math

from ...core.evaluator.routes import Solution
from ...core.evaluator.solutions import solution_in, solution_of, voyages_of
from ...core.linear.highs import solve_with_highs
from ...core.linear.program import new_program
from ...core.linear.writing import read_solution, write_program
from ...runtime.budget import MOVES_A_SECOND, Budget
from .incumbent import Incumbent
from .replica import Problem, Replica

# Loss at a hard limit, in units of the cost of carrying.
HARD_WEIGHT = 1e3
# A program takes about this long, and a second more for this many calls, which grows with their square.
LEAST_SECONDS, CALLS_A_SECOND = 0.003, 1500


def seconds_to_polish(calls: int) -> float:
    return LEAST_SECONDS + (calls / CALLS_A_SECOND) ** 2


class Polisher:
    def __init__(self, problem: Problem, budget: Budget, incumbent: Incumbent) -> None:
        self.problem, self.budget, self.incumbent = problem, budget, incumbent
        self.replica = Replica(problem, (0,))
        self.seen: set[int] = set()
        self.spent = 0.0

    def polish_some(self, replicas: list[Replica], share: float) -> None:
        """Their present plans in turn, for as long as all polishing has taken less than a share of the budget."""
        for replica in replicas:
            if self.spent + seconds_to_polish(replica.calls) / self.budget.in_seconds > share:
                return
            self.polish(solution_in(replica.search.routes))

    def polish(self, solution: Solution) -> None:
        """Offer the result to the incumbent, unless a plan with the same calls in the same order has had its turn."""
        data, budget, began = self.problem.data, self.budget, self.budget.spent
        voyages = sorted(voyages_of(data, solution), key=lambda voyage: voyage.times[0])
        calls = sorted(
            (times[0], voyage.ship, port)
            for voyage in voyages
            for port, times in zip(voyage.ports, voyage.times, strict=True)
        )
        key = hash((*(call[1:] for call in calls), *(tuple(voyage.stowage) for voyage in voyages)))
        if voyages and key not in self.seen:
            self.seen.add(key)
            program = new_program(data, solution_of(data, voyages), HARD_WEIGHT * self.problem.carrying.max(initial=1))
            seconds = math.inf if budget.moves else budget.seconds_left
            if write_program(program) and solve_with_highs(program, seconds, budget.halt):
                self.replica.load(read_solution(program), kept=True)
                self.incumbent.offer(self.replica)
        budget.moves_made += int(seconds_to_polish(len(calls)) * MOVES_A_SECOND)
        self.spent += budget.spent - began
