"""`lns`: the search for an inventory or a delivery problem, and the better of its plan and the starting plan."""

from __future__ import annotations

import threading
from dataclasses import replace

from mirp.data import ProblemData, problem_data
from mirp.methods import Outcome, Run
from mirp.methods.voyages import plan_of
from mirp.problem import Instance
from mirp.problem.locks import locks_in
from mirp.runtime.budget import on_all_threads, until_stopped

from .starting import read_start

# Writing out and verifying the plan counts against the time limit. It takes about this long for each call.
SECONDS_A_CALL = 1.2e-4
# For that count, no call is taken to move less than this share of a ship.
LEAST_CALL = 0.1


def _seconds_to_finish(data: ProblemData) -> float:
    silos, capacities = data.silos, data.ships["capacity"]
    return float(
        SECONDS_A_CALL * (silos["total"] / silos["span"].clip(LEAST_CALL * capacities.min(), capacities.max())).sum()
    )


def search_whole_plan(instance: Instance, run: Run, without: frozenset[str] = frozenset()) -> Outcome:
    """`without` names parts of the inventory search to leave out, for measuring."""
    locks, reporting = locks_in(instance, run.locks), threading.Lock()
    data = problem_data(instance, locks)
    start = read_start(instance, data, run, locks)
    run.report("starting", start.cost)
    if run.time_limit is not None:
        run = replace(run, time_limit=max(0.5 * run.time_limit, run.time_limit - _seconds_to_finish(data)))

    def report(stage: str, cost: float | None) -> None:
        with reporting:
            run.report(stage, None if start.change_price else cost)

    if instance.is_delivery:
        from .delivery.search import search_deliveries

        found, moves = on_all_threads(
            run, lambda thread, budget: search_deliveries(instance, data, start, (run.seed, thread), budget, report)
        )
        best = min(found)
    else:
        from .inventory.replica import Problem
        from .inventory.search import search_inventory

        best, moves = until_stopped(
            run, lambda halt: search_inventory(Problem(data, start, halt, without), run, report)
        )
    details = {"moves": moves}
    if start.cost is not None and (best.shortfall > 0 or best.cost >= start.steered_cost - 1e-6):
        worth = "worth the price of its changes" if start.change_price else "cheaper than the starting plan"
        return Outcome(run.initial, start.cost, notes=(f"Nothing {worth} was found.",), details=details)
    return Outcome(
        plan_of(instance, best.voyages, locks),
        None if best.shortfall else best.cost - best.steering,
        notes=start.notes,
        details=details,
    )
