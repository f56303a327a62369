"""`lns` on an inventory problem: a first plan on each thread, and population annealing from the best of them."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor

from mirp.methods import Run
from mirp.runtime.budget import Budget

from ...core.evaluator.solutions import solution_in
from ..candidate import Candidate
from .first_plan import FirstPlan
from .incumbent import Report
from .polishing import Polisher
from .population import FIXED_ROUTES, FREE_ROUTES, anneal_population, count_replicas, first_heat
from .replica import Problem, Replica

# So many take about as long as an iteration of the other searches.
MOVES_AN_ITERATION = 10
# The last linear programs get the time that this many should take, unless that is more than this share of the budget.
LAST_PROGRAMS, MOST_FOR_PROGRAM = 2, 0.15


def search_inventory(problem: Problem, run: Run, report: Report) -> tuple[Candidate, int]:
    """The best plan, and the moves made in all."""
    moves = run.iterations and run.iterations * MOVES_AN_ITERATION
    starts = [
        FirstPlan(problem, (run.seed, thread), Budget(moves, run.remaining, problem.halt), report)
        for thread in range(run.threads)
    ]
    with ThreadPoolExecutor(run.threads) as pool:
        list(pool.map(FirstPlan.find, starts))
    start = min(starts, key=lambda each: each.replica.rank)
    budget, incumbent = start.budget, min((each.incumbent for each in starts), key=lambda each: each.rank)

    moves_a_call = start.pace * (1 - budget.spent) / max(1, start.replica.calls)
    cooling = FIXED_ROUTES if problem.start.keeps_routes else FREE_ROUTES
    count = run.threads if "population" in problem.without else count_replicas(cooling, moves_a_call, run.threads)
    replicas = [start.replica, *(Replica(problem, (run.seed, run.threads, number)) for number in range(1, count))]
    for replica in replicas[1:]:
        replica.become(start.replica)
    polisher, heat = Polisher(problem, budget, incumbent), first_heat(cooling, moves_a_call, start.is_worth_keeping)
    reserve = LAST_PROGRAMS * polisher.share_for(start.replica)
    polishes = reserve <= MOST_FOR_PROGRAM
    until = 1 - reserve if polishes else 1.0
    anneal_population(replicas, heat, budget, incumbent, until, polisher, run.threads, cooling)

    if polishes and not problem.halt[0]:
        last = replicas[0].search.routes
        if last.totals[0].cost < incumbent.rank[1] or not incumbent.is_valid:
            polisher.polish(solution_in(last), again=True)
        polisher.polish(incumbent.solution, again=True)
    return incumbent.candidate(), budget.moves_made * run.threads
