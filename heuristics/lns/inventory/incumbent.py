"""The best plan that a search has found."""

from __future__ import annotations

import math
from collections.abc import Callable

from mirp.data import ProblemData

from ...core.evaluator.routes import Solution
from ...core.evaluator.solutions import voyages_of
from ..candidate import Candidate
from .replica import Replica

Report = Callable[[str, float | None], None]


class Incumbent:
    solution: Solution

    def __init__(self, data: ProblemData, report: Report) -> None:
        self.data, self.report, self.rank = data, report, (math.inf, math.inf)

    @property
    def is_valid(self) -> bool:
        return self.rank[0] == 0

    def offer(self, replica: Replica, stage: str = "searching") -> None:
        if replica.rank < self.rank:
            self.rank, self.solution = replica.rank, replica.best()
        self.report(stage, self.rank[1] if self.is_valid else None)

    def candidate(self) -> Candidate:
        voyages = voyages_of(self.data, self.solution)
        return Candidate(*self.rank, voyages, _steering(self.data, self.solution))


def _steering(data: ProblemData, solution: Solution) -> float:
    total = 0.0
    for ship in range(len(data.ships)):
        call = solution.calls[solution.calls[2 * ship].next]
        while call.live:
            voyage = solution.voyages[call.voyage]
            total, call = total + voyage.steering, solution.calls[solution.calls[voyage.last].next]
    return float(total)
