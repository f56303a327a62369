"""The HPSO paper's methods: a sequence search over the ports, with the loading strategies as its fitness."""

from __future__ import annotations

from functools import partial
from itertools import groupby

import numpy as np

from mirp.data import NONE, ProblemData, problem_data
from mirp.data.tables import Array
from mirp.methods import Outcome, Run
from mirp.methods.voyages import Voyage, plan_of, start_of_route
from mirp.problem import Instance
from mirp.runtime.budget import until_stopped
from mirp.runtime.rng import new_rng

from ...core.prices import prohibitive_cost
from ..sequences.hybrid import Found, Searcher
from ..sequences.recipes import Recipe
from .strategies import S1, S2, S3, Loading, cost_by, new_loading, new_log

PAPER_ITERATIONS = 1000


def loading_of(instance: Instance) -> Loading:
    data = problem_data(instance)
    # With one product and one compartment, the three strategies are the same.
    strategies = [S1] if len(instance.products) == data.holds.shape[1] == 1 else [S2, S1, S3]
    return new_loading(data, strategies, prohibitive_cost(data))


def search_sequences(recipe: Recipe, instance: Instance, run: Run) -> Outcome:
    loading = loading_of(instance)
    reach = loading.data.distance[loading.sources].min(axis=0, initial=np.inf)[loading.ports]

    def report(stage: str, found: Found) -> None:
        run.report(stage, found.fitness if found.fitness < loading.penalty else None)

    def work(halt: Array) -> Outcome:
        searcher = Searcher(recipe, run.parameters, run.iterations or PAPER_ITERATIONS, new_rng(run.seed), halt, report)
        found = searcher.search(loading, np.argsort(-reach, kind="stable"), len(reach))
        return outcome_of(instance, loading, found)

    return until_stopped(run, work) if len(reach) else outcome_of(instance, loading, Found(loading.ports, 0.0))


def outcome_of(instance: Instance, loading: Loading, found: Found) -> Outcome:
    """The plan of a sequence under its best strategy. As in the paper's example, S2 wins a tie."""
    sequence = found.sequence
    strategy = int(min(loading.strategies, key=partial(cost_by, loading, sequence)))
    cost = cost_by(loading, sequence, strategy)
    logged = loading._replace(log=new_log(int(loading.log[0].port)))
    cost_by(logged, sequence, strategy)
    details = {
        "strategy": f"S{strategy + 1}",
        "sequence": [instance.ports[port].name for port in loading.ports[sequence]],
        **found.trace,
    }
    plan = plan_of(instance, _voyages(logged.data, logged.log[1:].tolist()))
    notes = (f"Loading strategy S{strategy + 1} gave the best plan.",)
    return Outcome(plan, cost if cost < loading.penalty else None, notes=notes, details=details)


def _voyages(data: ProblemData, log: list[tuple[int, int, int, int, float]]) -> list[Voyage]:
    voyages, stowage = [], []
    for is_stowage, group in groupby(log, key=lambda row: row[2] == NONE):
        rows = list(group)
        if is_stowage:
            stowage = [row[3] for row in rows]
            continue
        ship, source = rows[0][:2]
        # Attempts that delivered nothing leave their stowage rows in front.
        own = stowage[-data.ships[ship].holds :]
        empty = [0.0] * len(data.clashes)
        voyage = start_of_route(data, ship) if source == NONE else Voyage(ship, False, own, [source], [list(empty)])
        for _, _, port, product, quantity in rows:
            if len(voyage.ports) == 1 or voyage.ports[-1] != port:
                voyage.ports.append(port)
                voyage.cargo.append(list(empty))
            voyage.cargo[-1][product] += quantity
            voyage.cargo[0][product] += 0.0 if voyage.laden else quantity
        voyages.append(voyage)
    return voyages
