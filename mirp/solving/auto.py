"""`auto`: a bound, then `lns`, and then `milp` where the instance is small enough for a proof."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

from ..methods import Method, Outcome, Run
from ..methods.registry import load_method, load_service
from ..methods.scaling import in_usual_units
from ..problem import Instance
from ..problem.errors import UnsupportedError
from ..problem.kinds import AnyInstance
from ..problem.mirplib import MirplibInstance
from ..problem.plan import calls_by_port
from ..verifier import verify
from .judging import WITHDRAWN
from .starting import is_valid

# Shares of the time limit.
BOUND, FIRST_SEARCH, PROOF = 0.15, 0.15, 0.5
MOST_CALLS, MOST_PORTS, MOST_SHIPS = 16, 11, 5
# The share of the time limit for which a bound may work beside the search, if that has several threads.
BESIDE = 0.9
# On MIRPLib a search gains more from the time than the bound does.
MIRPLIB_BOUND, MIRPLIB_BOUND_SECONDS = 0.05, 3
# By group, the most vessels × ports × periods at which the arc-flow model is tried.
MOST_NODES = {1: 120, 2: 500}


def _prepare(instance: AnyInstance, run: Run) -> None:
    lns = load_method("lns")[1]
    if lns.prepare:
        lns.prepare(instance, replace(run, parameters=lns.parameters()))
    load_service("bound")
    if isinstance(instance, Instance) and not instance.is_delivery:
        load_service("voyages")()


class _Stages:
    """The best plan and bound so far, and the stages that are the same for every problem."""

    def __init__(self, instance: AnyInstance, run: Run) -> None:
        self.instance, self.run = instance, run
        self.floor = Outcome()
        self.best = Outcome()

    def part(self, share: float, at_most: float = math.inf, **changes: Any) -> Run:
        return self.run.within(min(share * (self.run.time_limit or math.inf), at_most), **changes)

    def exact_part(self, share: float, at_most: float = math.inf, **changes: Any) -> Run:
        nodes = self.run.iterations and max(1, self.run.iterations // 200)
        return self.part(share, at_most, iterations=nodes, threads=1, **changes)

    def search(self, share: float) -> None:
        lns, before = load_method("lns")[1], self.best
        start = before.plan if before.cost is not None else self.run.initial
        seed = self.run.seed + (before.plan is not None)
        found = lns.solve(self.instance, self.part(share, parameters=lns.parameters(), initial=start, seed=seed))
        if before.cost is None or (found.cost is not None and found.cost < before.cost - 1e-9 * abs(before.cost)):
            self.best = replace(found, notes=before.notes or found.notes)

    @property
    def is_settled(self) -> bool:
        cost, bound = self.best.cost, self.floor.bound
        return cost is not None and bound is not None and cost <= bound + 2e-6 * abs(bound) + 1e-9

    def search_again(self) -> None:
        if not (self.run.should_stop or self.run.iterations or self.is_settled):
            self.search(1)

    def keep_if_cheaper(self, found: Outcome) -> bool:
        cost = self.best.cost
        if cheaper := found.cost is not None and (cost is None or found.cost < cost - 1e-6 * abs(cost)):
            self.best = replace(self.best, plan=found.plan, cost=found.cost)
        return cheaper

    def prove(self) -> Outcome | None:
        """A proof by `milp`. Failing that, its plan and its bound are kept if they are better."""
        milp, start = load_method("milp")[1], self.best.plan if self.best.cost is not None else None
        try:
            found = milp.solve(self.instance, self.exact_part(PROOF, parameters=milp.parameters(), initial=start))
        except UnsupportedError:
            return None
        if self.contradicts(found) or WITHDRAWN.format("HiGHS") in found.notes:
            self.best = replace(self.best, notes=(*self.best.notes, WITHDRAWN.format("milp")))
            return None
        if found.proven:
            return replace(found, notes=self.best.notes, attempt=None if found.plan else self.best.plan)
        self.keep_if_cheaper(found)
        self.keep_if_higher(found)
        return None

    def contradicts(self, found: Outcome) -> bool:
        """Whether the verifier rejects the plan found, or ours is cheaper than what is said to be proven."""
        if found.cost is not None and not is_valid(self.instance, found.plan):
            return True
        cost, proven = self.best.cost, math.inf if found.cost is None else found.cost
        return found.proven and cost is not None and cost < proven - 1e-5 * abs(cost) - 1e-3

    def keep_if_higher(self, found: Outcome) -> None:
        self.floor = max(self.floor, found, key=lambda stage: -math.inf if stage.bound is None else stage.bound)

    def outcome(self) -> Outcome:
        return replace(self.best, proven=self.is_settled, bound=self.floor.bound, bound_kind=self.floor.bound_kind)


class _MirplibAuto(_Stages):
    instance: MirplibInstance

    def solve(self) -> Outcome:
        instance, run = self.instance, self.run
        run.report("bounding")
        seconds = min(MIRPLIB_BOUND * (run.time_limit or math.inf), MIRPLIB_BOUND_SECONDS)
        self.floor = load_service("bound")(instance, replace(run, time_limit=run.elapsed + seconds))
        if self.floor.proven:
            return Outcome(proven=True, notes=("Even in fractions of vessels, the fleet cannot keep the rules.",))
        small = len(instance.vessels) * len(instance.ports) * instance.periods <= MOST_NODES[instance.group]
        self.search(FIRST_SEARCH if small else 1)
        if small and not (self.is_settled or run.should_stop):
            if proof := self.prove():
                return proof
            self.search_again()
        return self.outcome()


class _Auto(_Stages):
    instance: Instance

    def solve(self) -> Outcome:
        instance, run = self.instance, self.run
        bound: Callable[..., Outcome] = load_service("bound")
        # A proof would bring the cheapest plan, however much it changes.
        small = len(instance.ports) <= MOST_PORTS and len(instance.ships) <= MOST_SHIPS and not run.change_price
        run.report("bounding")
        if run.threads > 1 and not small:
            with ThreadPoolExecutor(1) as pool:
                floor = pool.submit(bound, instance, self.exact_part(BESIDE).quietly())
                self.search(1)
                self.floor = floor.result()
        else:
            self.floor = bound(instance, self.exact_part(BOUND, 5 if small else math.inf))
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
            self.keep_if_higher(load_service("bound")(self.instance, run, known=known))


def _solve(instance: AnyInstance, run: Run) -> Outcome:
    return (_MirplibAuto if isinstance(instance, MirplibInstance) else _Auto)(instance, run).solve()


AUTO = in_usual_units(
    Method(
        "The default: lns, a lower bound, and milp where a proof is in reach",
        _solve,
        prepare=_prepare,
        takes_initial=True,
        default_time_limit=10,
        takes_change_price=True,
        takes_mirplib=True,
        spends_slack=True,
    )
)
