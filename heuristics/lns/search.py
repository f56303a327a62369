"""`lns`: independent searches on each thread, and the best of their plans."""

from __future__ import annotations

import math
import threading
from dataclasses import replace

import numpy as np

from mirp.methods import Outcome, Run
from mirp.methods.voyages import plan_of
from mirp.problem import Instance

from ..core.trade import Trade, trade_of
from ..runtime.budget import Budget, on_all_threads
from .candidate import Candidate
from .engines import engines_for
from .starting import Start, read_start
from .tuning import Tuning
from .worker import Worker

# Writing out and verifying the plan counts against the time limit. It takes about this long for each call.
SECONDS_A_CALL = 1.2e-4
# For that count, no call is taken to move less than this share of a ship.
LEAST_CALL = 0.1
TUNED = Tuning()
_compiled: set[frozenset[str]] = set()


def _seconds_to_finish(trade: Trade) -> float:
    silos, capacities = trade.silos, trade.ships["capacity"]
    return float(
        SECONDS_A_CALL * (silos["total"] / silos["span"].clip(LEAST_CALL * capacities.min(), capacities.max())).sum()
    )


def compile_engines(instance: Instance, run: Run, toy: Instance) -> None:
    """Run the engines that an inventory instance needs, and no others, on a toy."""
    engines = engines_for(trade_of(instance), read_start(instance, run.initial, run.change_price), TUNED)
    if engines not in _compiled:
        budget = Budget(1, math.inf, np.zeros(1, np.bool_))
        worker = Worker(trade_of(toy), Start(), (0,), budget, lambda *_: None, TUNED)
        worker.run(engines)
        if "program" in engines:
            worker.polish()
        if "services" in engines:
            worker.design_until_valid()
        _compiled.add(engines)


def search_whole_plan(instance: Instance, run: Run, tuning: Tuning = TUNED) -> Outcome:
    trade, start, lock = trade_of(instance), read_start(instance, run.initial, run.change_price), threading.Lock()
    run.report("starting", start.cost)
    if run.time_limit is not None:
        run = replace(run, time_limit=max(0.5 * run.time_limit, run.time_limit - _seconds_to_finish(trade)))

    def report(stage: str, cost: float | None) -> None:
        with lock:
            run.report(stage, None if start.change_price else cost)

    def search(thread: int, budget: Budget) -> Candidate:
        if instance.is_delivery:
            from .delivery.search import search_deliveries

            return search_deliveries(instance, trade, start, (run.seed, thread), budget, report)
        engines = engines_for(trade, start, tuning)
        return Worker(trade, start, (run.seed, thread), budget, report, tuning).run(engines)

    found, moves = on_all_threads(run, search)
    best, details = min(found), {"moves": moves}
    if start.cost is not None and (best.shortfall > 0 or best.cost >= start.steered_cost - 1e-6):
        worth = "worth the price of its changes" if start.change_price else "cheaper than the starting plan"
        return Outcome(run.initial, start.cost, notes=(f"Nothing {worth} was found.",), details=details)
    return Outcome(
        plan_of(instance, best.voyages),
        None if best.shortfall else best.cost - best.steering,
        notes=start.notes,
        details=details,
    )
