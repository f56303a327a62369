"""Paper 2's methods: a sequence search over the ports, with the loading strategies as its fitness."""

from __future__ import annotations

from functools import partial
from itertools import groupby

import numpy as np

from mirp.methods import Outcome, Run
from mirp.methods.trips import Trip, plan_of, start_of_route
from mirp.problem import Instance
from mirp.problem.errors import UnsupportedError

from ..dice import new_dice
from ..jit import Array, until_stopped
from ..sequences.hybrid import Found, Searcher
from ..sequences.recipes import Recipe
from ..trade import NONE, Trade, trade_of
from .strategies import S1, S2, S3, Loading, cost_by, new_loading, new_log

PAPER_ITERATIONS = 1000


def prohibitive_cost(trade: Trade) -> float:
    """More than any sensible plan costs: a voyage of its own, at the worst prices, for each part of each demand."""
    ships, demand, terms = trade.ships, trade.goods["demand"], trade.terms
    longest = trade.distance[np.isfinite(trade.distance)].max()
    voyage = longest * (ships["rate"] + ships["ballast_rate"]) + trade.holds["wash_cost"].sum(axis=1)
    voyage = voyage.max(initial=0) + 2 * terms["call_cost"].max(initial=0)
    smallest = trade.holds["capacity"][trade.holds["capacity"] > 0].min(initial=np.inf)
    voyages = np.count_nonzero(demand) + demand.sum() / smallest + len(ships)
    return float(3 * voyages * voyage + ships["fixed"].sum() + terms["freight"].max(initial=0) * demand.sum() + 1)


def loading_of(instance: Instance) -> Loading:
    if instance.rules.full_loads:
        raise UnsupportedError("paper 2's loading strategies cannot honour the rule full_loads; use lns or milp")
    trade = trade_of(instance)
    # With one product and one compartment, the three strategies are the same.
    strategies = [S1] if len(instance.products) == trade.holds.shape[1] == 1 else [S2, S1, S3]
    return new_loading(trade, instance.rules.split_deliveries, strategies, prohibitive_cost(trade))


def search_sequences(recipe: Recipe, instance: Instance, run: Run) -> Outcome:
    loading = loading_of(instance)
    reach = loading.trade.distance[loading.sources].min(axis=0, initial=np.inf)[loading.ports]

    def report(stage: str, found: Found) -> None:
        run.report(stage, found.fitness if found.fitness < loading.penalty else None)

    def work(halt: Array) -> Outcome:
        searcher = Searcher(
            recipe, run.parameters, run.iterations or PAPER_ITERATIONS, new_dice(run.seed), halt, report
        )
        found = searcher.search(loading, np.argsort(-reach, kind="stable"), len(reach))
        return outcome_of(instance, loading, found.sequence, found.convergence)

    return until_stopped(run, work) if len(reach) else outcome_of(instance, loading, loading.ports, [])


def outcome_of(
    instance: Instance, loading: Loading, sequence: Array, convergence: list[tuple[str, int, float]]
) -> Outcome:
    """The plan of a sequence under its best strategy. As in the paper's example, S2 wins a tie."""
    strategy = int(min(loading.strategies, key=partial(cost_by, loading, sequence)))
    cost = cost_by(loading, sequence, strategy)
    logged = loading._replace(log=new_log(int(loading.log[0].port)))
    cost_by(logged, sequence, strategy)
    details = {
        "strategy": f"S{strategy + 1}",
        "sequence": [instance.ports[port].name for port in loading.ports[sequence]],
        "convergence": [list(point) for point in convergence],
    }
    plan = plan_of(instance, _trips(instance, logged.log[1:].tolist()))
    notes = (f"Loading strategy S{strategy + 1} gave the best plan.",)
    return Outcome(plan, cost if cost < loading.penalty else None, notes=notes, details=details)


def _trips(instance: Instance, log: list[tuple[int, int, int, int, float]]) -> list[Trip]:
    trips, stowage = [], []
    for is_stowage, group in groupby(log, key=lambda row: row[2] == NONE):
        rows = list(group)
        if is_stowage:
            stowage = [row[3] for row in rows]
            continue
        ship, source = rows[0][:2]
        # Attempts that delivered nothing leave their stowage rows in front.
        own = stowage[-len(instance.ships[ship].compartments) :]
        empty = [0.0] * len(instance.products)
        trip = start_of_route(instance, ship) if source == NONE else Trip(ship, False, own, [source], [list(empty)])
        for _, _, port, product, quantity in rows:
            if len(trip.ports) == 1 or trip.ports[-1] != port:
                trip.ports.append(port)
                trip.cargo.append(list(empty))
            trip.cargo[-1][product] += quantity
            trip.cargo[0][product] += 0.0 if trip.laden else quantity
        trips.append(trip)
    return trips
