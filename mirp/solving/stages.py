"""The stages of `auto` that are the same for every problem."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from mirp.heuristics.methods import LNS

from ..methods import Outcome, Run
from ..methods.starting import WITHDRAWN, is_valid
from ..problem.errors import UnsupportedError
from ..problem.kinds import AnyInstance
from .milp import MILP
from .proof import CHEAPER

# Shares of the time limit.
FIRST_SEARCH, PROOF = 0.15, 0.5


class Stages:
    """It keeps the best plan and bound so far."""

    def __init__(self, instance: AnyInstance, run: Run) -> None:
        self.instance, self.run = instance, run
        self.floor = Outcome()
        self.best = Outcome()

    def part(self, share: float, at_most: float = math.inf, **changes: Any) -> Run:
        return self.run.within(min(share * (self.run.time_limit or math.inf), at_most), **changes)

    def exact_part(self, share: float, at_most: float = math.inf, **changes: Any) -> Run:
        nodes = self.run.iterations and max(1, self.run.iterations // 200)
        return self.part(share, at_most, iterations=nodes, threads=1, **changes)

    def search(self, share: float, **changes: Any) -> None:
        before = self.best
        start = before.plan if before.cost is not None else self.run.initial
        seed = self.run.seed + (before.plan is not None)
        stage = self.part(share, parameters=LNS.parameters(), initial=start, seed=seed, **changes)
        found = LNS.solve(self.instance, stage)
        if before.cost is None or (found.cost is not None and found.cost < before.cost - 1e-9 * abs(before.cost)):
            self.best = replace(found, notes=before.notes or found.notes)

    @property
    def is_settled(self) -> bool:
        cost, bound = self.best.cost, self.floor.bound
        return cost is not None and bound is not None and cost <= bound + CHEAPER * abs(bound) + 1e-9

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
        start = self.best.plan if self.best.cost is not None else None
        try:
            found = MILP.solve(self.instance, self.exact_part(PROOF, parameters=MILP.parameters(), initial=start))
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
