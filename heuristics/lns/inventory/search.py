"""`lns` on an inventory problem: a first plan on each thread, and population annealing from the best of them."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor

from mirp.methods import Run

from ...runtime.budget import Budget
from ..candidate import Candidate
from .first_plan import FirstPlan
from .incumbent import Incumbent, Report
from .polishing import Polisher, seconds_to_polish
from .population import anneal_population, count_replicas, first_heat
from .replica import Problem, Replica

# The last linear program gets twice the time that it should take, unless that is more than this share of the budget.
MOST_FOR_PROGRAM = 0.06


def search_inventory(problem: Problem, run: Run, report: Report) -> tuple[Candidate, int]:
    """The best plan, and the moves made in all."""
    starts = [
        FirstPlan(
            problem,
            (run.seed, thread),
            Budget(run.iterations, run.remaining, problem.halt),
            Incumbent(problem.data, report),
        )
        for thread in range(run.threads)
    ]
    with ThreadPoolExecutor(run.threads) as pool:
        found = list(pool.map(FirstPlan.find, starts))
        start, first = min(zip(starts, found, strict=True), key=lambda pair: pair[1].rank)
        budget, incumbent = start.budget, min((each.incumbent for each in starts), key=lambda each: each.rank)
        moves_a_call = start.pace * (1 - budget.spent) / max(1, first.calls)
        count = run.threads if "population" in problem.without else count_replicas(moves_a_call, run.threads)
        replicas = [first, *(Replica(problem, (run.seed, run.threads, number)) for number in range(1, count))]
        for replica in replicas[1:]:
            replica.become(first)
        reserve = 2 * seconds_to_polish(first.calls) / budget.in_seconds
        # New times and quantities would change every voyage.
        polishes = reserve <= MOST_FOR_PROGRAM and not (problem.start.change_price or "program" in problem.without)
        polisher, until = Polisher(problem, budget, incumbent) if polishes else None, 1 - reserve * polishes
        on_threads = pool.map if run.threads > 1 else map
        anneal_population(
            replicas, first_heat(moves_a_call), budget, until, incumbent, run.threads, on_threads, polisher
        )
    if polisher and not problem.halt[0]:
        polisher.seen.clear()
        polisher.polish(incumbent.solution)
    return incumbent.candidate(), budget.moves_made * run.threads
