"""`auto`: a bound, then `lns`, and then `milp` where the instance is small enough for a proof."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor

from mirp.heuristics.methods import LNS
from mirp.models.bounds import lower_bound, opening_bound

from ..methods import Method, Outcome, Run
from ..methods.scaling import in_usual_units
from ..mirplib.problem import MirplibInstance
from ..mirplib.solving import MirplibAuto
from ..problem import Instance
from ..problem.kinds import AnyInstance
from ..problem.plan import calls_by_port
from ..verifier import verify
from .proof import prepare_search_and_bounds
from .stages import FIRST_SEARCH, Stages

# The bound's share of the time limit.
BOUND = 0.15
MOST_CALLS, MOST_PORTS, MOST_SHIPS = 16, 11, 5
# The share of the time limit for which a bound may work beside the search, if that has several threads.
BESIDE = 0.9
# Up to so many ports the bound is done in seconds. A slower one needs a core, so the search gives up a thread.
QUICK_BOUND_PORTS = 150


class _Auto(Stages):
    instance: Instance

    def solve(self) -> Outcome:
        instance, run = self.instance, self.run
        # A proof would bring the cheapest plan, whatever it changes.
        is_free = not (run.change_price or run.locks)
        small = len(instance.ports) <= MOST_PORTS and len(instance.ships) <= MOST_SHIPS and is_free
        run.report("bounding")
        if run.threads > 1 and not small:
            with ThreadPoolExecutor(1) as pool:
                floor = pool.submit(lower_bound, instance, self.exact_part(BESIDE).quietly())
                is_slow = len(instance.ports) > QUICK_BOUND_PORTS
                self.search(1, threads=run.threads - 1 if is_slow else run.threads)
                self.floor = floor.result()
        else:
            self.floor = lower_bound(instance, self.exact_part(BOUND, 5 if small else math.inf))
            if not self.floor.proven:
                self.search(FIRST_SEARCH if small else 1)
        if self.floor.proven and self.best.cost is None:
            return Outcome(proven=True, notes=("Even in a relaxed model, the fleet cannot meet the hard limits.",))
        if small and not self.is_settled:
            few_calls = instance.is_delivery or calls_by_port(self.best.plan).total() <= MOST_CALLS
            if few_calls and (proof := self.prove()):
                return proof
            self.raise_floor()
            self.search_again()
        return self.outcome()

    def raise_floor(self) -> None:
        """Where the plan has stock-outs, a third of the time left may go to showing that any plan has."""
        if self.best.plan is not None and self.best.cost is not None and not self.run.should_stop:
            run, known = self.exact_part(1, self.run.remaining / 3), verify(self.instance, self.best.plan)
            run.report("bounding")
            self.keep_if_higher(opening_bound(self.instance, run, known))


def _solve(instance: AnyInstance, run: Run) -> Outcome:
    return (MirplibAuto if isinstance(instance, MirplibInstance) else _Auto)(instance, run).solve()


AUTO = in_usual_units(
    Method(
        "The default: lns, a lower bound, and milp where a proof is in reach",
        _solve,
        prepare=prepare_search_and_bounds,
        takes_initial=True,
        default_time_limit=10,
        takes_change_price=True,
        takes_mirplib=True,
        spends_slack=True,
        honours=LNS.honours,
        takes_locks=True,
    )
)
