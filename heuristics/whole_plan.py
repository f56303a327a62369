"""`lns`: independent searches on each thread, and the best of their plans."""

from __future__ import annotations

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from mirp.methods import Outcome, Run
from mirp.methods.trips import plan_of
from mirp.problem import Instance

from .budget import Budget, Candidate
from .jit import Array, until_stopped
from .starting import read_start
from .trade import Trade, trade_of


def _seconds_to_finish(trade: Trade) -> float:
    """About how long it takes to write out and verify the plan, which also counts against the time limit."""
    silos = trade.silos
    drops = silos["span"].clip(0.1 * trade.ships["capacity"].min(), trade.ships["capacity"].max())
    return float(1.2e-4 * (silos["rate"] * trade.horizon / drops).sum())


def search_whole_plan(instance: Instance, run: Run) -> Outcome:
    trade, start, lock = trade_of(instance), read_start(instance, run.initial), threading.Lock()
    run.report("starting", start.cost)
    budgets = []
    if run.time_limit is not None:
        run = replace(run, time_limit=max(0.5 * run.time_limit, run.time_limit - _seconds_to_finish(trade)))

    def report(stage: str, cost: float | None) -> None:
        with lock:
            run.report(stage, cost)

    def search(thread: int, halt: Array) -> Candidate:
        budgets.append(budget := Budget(run.iterations, run.remaining, halt))
        if instance.is_delivery:
            from .delivery.search import search_deliveries

            return search_deliveries(instance, trade, start, (run.seed, thread), budget, report)
        from .lns.worker import Worker

        return Worker(trade, start, (run.seed, thread), budget, report).search()

    def search_on_all_threads(halt: Array) -> Candidate:
        with ThreadPoolExecutor(run.threads) as pool:
            return min(pool.map(search, range(run.threads), [halt] * run.threads))

    best = until_stopped(run, search_on_all_threads)
    details = {"moves": sum(budget.moves_made for budget in budgets)}
    if start.cost is not None and (best.shortfall > 0 or best.cost >= start.cost - 1e-6):
        return Outcome(
            run.initial, start.cost, notes=("Nothing cheaper than the starting plan was found.",), details=details
        )
    return Outcome(
        plan_of(instance, best.trips), None if best.shortfall else best.cost, notes=start.notes, details=details
    )
