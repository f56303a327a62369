"""`lns` on a delivery problem: one thread's annealing, in as many rounds as the size allows."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from mirp.data import ProblemData
from mirp.problem import Instance
from mirp.runtime.budget import Budget

from ...core.prices import prohibitive_cost
from ..candidate import Candidate
from ..starting import Start
from .annealing import anneal
from .conversion import best_voyages, load_voyages
from .solution import new_solution

# Temperatures, as shares of the cost per call.
HOT, COLD = 0.35, 0.008
MOVES_PER_PORT = 6000


def search_deliveries(
    instance: Instance,
    data: ProblemData,
    start: Start,
    seed: tuple[int, ...],
    budget: Budget,
    report: Callable[[str, float | None], None],
) -> Candidate:
    solution = new_solution(instance, data, prohibitive_cost(data), seed, len(start.voyages))
    if not len(solution.fleet.options):
        return Candidate(float(data.goods["demand"].sum()), 0.0)
    load_voyages(solution, start.voyages)
    anneal(solution, 1, 0.0, budget.halt)
    tally, ports, share = solution.tally[0], np.count_nonzero(data.goods["demand"]), 0.02
    while budget.spent < 1 and ports:
        calls = solution.voyages["last"][: solution.rows]
        unit = (tally.best % solution.penalty) / max(1, calls.sum() + np.count_nonzero(calls))
        made, spent = budget.moves_made, budget.spent
        for progress, moves in budget.stage(share, 200):
            anneal(solution, moves, unit * HOT * (COLD / HOT) ** progress, budget.halt)
            report("searching", tally.best if tally.best < solution.penalty else None)
        # Now that the pace is known, divide what is left into equal rounds that are long enough to settle.
        left, pace = 1 - budget.spent, (budget.moves_made - made) / max(budget.spent - spent, 1e-9)
        share = left / max(1, int(left * pace / (MOVES_PER_PORT * ports * min(1, ports / 60))))
    return Candidate(
        float(tally.best // solution.penalty), float(tally.best % solution.penalty), best_voyages(solution)
    )
