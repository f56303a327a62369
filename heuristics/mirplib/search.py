"""`lns` on a MIRPLib instance: an independent search on each thread, and the best of their plans."""

from __future__ import annotations

import threading
from dataclasses import replace

import numpy as np

from mirp.methods import Outcome, Run
from mirp.methods.starting import REPAIRED, judge_start
from mirp.mirplib.problem import MirplibInstance
from mirp.runtime.budget import Budget, on_all_threads
from mirp.runtime.warm_up import compiling

from .annealing import adopt
from .beam import advance, new_beam
from .cooling import Cooler
from .network import TINY, network_of
from .plans import itineraries_in, plan_of
from .prices import new_market, trade_at_prices
from .routes import new_routes
from .sweeps import Sweeper
from .tuning import Tuning

# Writing out and verifying the plan counts against the time limit. It takes about this long for a vessel and a period.
SECONDS_A_VESSEL_PERIOD = 1e-5
TUNED = Tuning()


def compile_search(instance: MirplibInstance, run: Run) -> None:
    network = network_of(instance)
    with compiling(run):
        adopt(new_routes(network, 0))
        if network.shuttles:
            market = new_market(network, 2)
            trade_at_prices(market, 1.0)
            advance(new_beam(network, market, 1, 1), 0, np.zeros(0, np.int64), 1)


def search_routes(instance: MirplibInstance, run: Run, tuning: Tuning = TUNED) -> Outcome:
    network, lock = network_of(instance), threading.Lock()
    if network.shuttles and (network.vessels["first_cargo"] < network.vessels["capacity"] - TINY).any():
        return Outcome(notes=("A vessel cannot handle a whole cargo at its first call, as rule 8 demands.",))
    given_cost, faults, verdict = judge_start(instance, run.initial)
    start = itineraries_in(instance, run.initial) if run.initial and verdict else []
    run.report("starting", given_cost)
    if run.time_limit is not None:
        finishing = SECONDS_A_VESSEL_PERIOD * len(instance.vessels) * instance.periods
        run = replace(run, time_limit=max(0.5 * run.time_limit, run.time_limit - finishing))

    def report(cost: float) -> None:
        with lock:
            run.report("searching", cost)

    def search(thread: int, budget: Budget) -> Cooler:
        cooler = Cooler(network, (run.seed, thread), budget, report, tuning)
        if cooler.take(start):
            if network.shuttles:
                Sweeper(cooler, run.threads).search(1 - tuning.last_share, thread)
            if budget.spent < 1 - 3 * tuning.last_share:
                cooler.search(1 - tuning.last_share - budget.spent)
            cooler.polish()
        return cooler

    found, moves = on_all_threads(run, search)
    best, details = min(found, key=lambda cooler: (cooler.breach, cooler.cost)), {"moves": moves}
    if given_cost is not None and (best.breach or best.cost >= given_cost - 1e-6):
        return Outcome(
            run.initial, given_cost, notes=("Nothing cheaper than the starting plan was found.",), details=details
        )
    plan = plan_of(instance, best.best) if best.best else None
    return Outcome(plan, None if best.breach else best.cost, notes=(REPAIRED,) if faults else (), details=details)


def compile_whole_search() -> None:
    # Full shiploads between two ports, so that every part of the search is needed.
    terms = {"y": 0, "fee": 1, "berths": 1, "capacity": 20, "initial": 10, "rates": (1,) * 9, "revenues": (0,) * 9}
    ports = [{"name": f"P{n}", "region": n, "is_loading": not n, "x": 900 * n, **terms} for n in (0, 1)]
    toy = {
        **{"name": "toy", "group": 2, "periods": 9, "ports": ports},
        "classes": [{"capacity": 10, "knots": 15, "cost_per_km": 1, "empty_discount": 0}],
        "vessels": [{"vessel_class": 0, "load": 0, "first_port": 0, "first_period": 0}],
        **{"spot_price": 1, "spot_discount": 1, "attempt_cost": 0, "exit_reward": 0},
    }
    compile_search(MirplibInstance(**toy), Run())
