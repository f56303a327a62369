"""Seek a proof that holds for any number of calls.

The traffic relaxation is asked for anything cheaper than the best plan. If it has nothing, that plan is optimal. If its
answer uses calls that have no number, those ports get one more numbered call. If it does not, the node-visit model
settles all the plans with that many calls, and the relaxation is asked only about plans with more.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

from mirp.heuristics.compiling import compile_inventory_search
from mirp.heuristics.methods import LNS
from mirp.models.bounds import SAFETY, linear_bound
from mirp.models.bounds.patterns.voyage_search import compile_voyage_search
from mirp.models.bounds.traffic import Traffic, is_small
from mirp.models.node_visit.visit_limits import visit_limits

from ..analysis.reach import Reach, bounds_hold
from ..data.named import NamedData
from ..highs.integer import Solution, solve_program
from ..methods import Outcome, Run
from ..methods.starting import WITHDRAWN, is_valid
from ..problem import Instance, Plan
from ..problem.errors import UnsupportedError
from ..problem.kinds import AnyInstance
from ..problem.plan import calls_by_port
from ..verifier.measures import amount

CappedSolver = Callable[[Run, dict[str, int], Plan | None], tuple[Solution, Plan | None, bool]]
# The search for a first plan: its share of the time limit and its most seconds, or without a limit its moves.
SEARCH_SHARE, SEARCH_SECONDS, SEARCH_MOVES = 0.1, 2, 50_000
# If that finds none, and the first relaxation does not show why, the search gets this many times as much.
SECOND_EFFORT = 4
# Shares of the time left: for the quick bounds, and kept back for a proof within caps.
BOUND_SHARE, CAPPED_SHARE = 0.3, 0.1
# A plan is optimal if nothing is cheaper by more than this share, which is the solvers' own tolerance.
CHEAPER = 2e-6
# A proof is withdrawn if it puts the cost of any plan above that of ours by this share.
CONTRADICTION = 1e-5
# Without limits, the work ends after a solve of this many nodes, or this many rounds that close less of the gap.
MOST_NODES, IDLE_ROUNDS, WORTHWHILE = 20_000, 4, 0.05


@dataclass(frozen=True)
class Capped:
    """How far the node-visit model got within some caps."""

    visit_limits: dict[str, int]
    bound: float | None
    proven: bool


def prepare_search_and_bounds(instance: AnyInstance, run: Run) -> None:
    if isinstance(instance, Instance) and not instance.is_delivery:
        compile_inventory_search(run, compile_voyage_search)
        compile_voyage_search()
    elif LNS.prepare:
        LNS.prepare(instance, run)


def search_first(instance: Instance, run: Run, effort: int = 1) -> Outcome:
    moves = effort * SEARCH_MOVES if run.time_limit is None or run.iterations else None
    seconds = effort * min(SEARCH_SHARE * (run.time_limit or math.inf), SEARCH_SECONDS)
    return LNS.solve(instance, run.within(seconds, parameters=LNS.parameters(), iterations=moves))


class Proof:
    def __init__(self, instance: Instance, run: Run, start: Outcome, solve_capped: CappedSolver) -> None:
        self.instance, self.solve_capped = instance, solve_capped
        self.named = NamedData(instance)
        self.reach = Reach(self.named.data)
        self.run = run if run.time_limit or run.iterations else replace(run, iterations=MOST_NODES)
        self.start_from(start)
        self.bound, self.bound_kind = -math.inf, ""
        self.capped: Capped | None = None
        self.contradicted = False
        self.work = Counter[str](nodes=0, simplex_iterations=0)

    def start_from(self, start: Outcome) -> None:
        self.start = start
        self.plan: Plan | None = None if start.cost is None else start.plan
        self.cost = math.inf if start.cost is None else start.cost

    @property
    def settled(self) -> dict[str, int] | None:
        """Caps within which nothing is cheaper."""
        return self.capped.visit_limits if self.capped and self.capped.proven else None

    @property
    def cutoff(self) -> float:
        return self.cost * (1 - CHEAPER) - 1e-9

    @property
    def is_complete(self) -> bool:
        return self.bound >= self.cutoff and not self.contradicted

    def part(self, share: float) -> Run:
        return self.run.within(share * self.run.remaining)

    def seek(self) -> Outcome:
        if bounds_hold(self.instance):
            quick = linear_bound(self.reach, self.part(BOUND_SHARE))
            self.raise_bound(quick.bound, quick.bound_kind or "")
            if is_small(self.named.data) and not self.contradicted:
                self.refine(self.part(1 - CAPPED_SHARE))
        if not (self.is_complete or self.contradicted or self.capped or self.run.should_stop):
            self.settle(self.run, calls_by_port(self.plan) if self.plan else Counter(visit_limits(self.named)))
        return self.outcome()

    def refine(self, run: Run) -> None:
        depths, idle = dict[str, int](), 0
        while not (self.is_complete or run.should_stop or (idle >= IDLE_ROUNDS and run.time_limit is None)):
            run.report("bounding")
            traffic, before = Traffic(self.named, self.reach, depths), self.bound
            if self.settled is not None:
                traffic.exceed(self.settled)
            found, values = solve_program(traffic, run.quietly(), cutoff=self.cutoff)
            self.count(found)
            if found.proven and found.cost is None:
                self.raise_bound(self.cost, "traffic relaxation")
            self.raise_bound(found.bound and found.bound * SAFETY, "traffic relaxation")
            if self.is_complete or self.contradicted or not found.proven:
                return
            if self.plan is None and not depths and self.settled is None:
                self.start_from(search_first(self.instance, replace(run, seed=run.seed + 1), SECOND_EFFORT))
            idle = 0 if self.bound - before > WORTHWHILE * min(self.cost - before, abs(before)) else idle + 1
            if deeper := traffic.deeper_for(values):
                depths |= deeper
            elif not self.settle(run, traffic.calls_in(values) | calls_by_port(self.plan) | Counter(self.settled)):
                return

    def settle(self, run: Run, calls: Counter[str]) -> bool:
        """Solve the node-visit model with room for these calls. Returns whether that was finished."""
        limits = visit_limits(self.named, {port: calls[port] for port in self.named.ports}, self.plan)
        try:
            found, plan, _ = self.solve_capped(run, limits, self.plan)
        except UnsupportedError:
            return False
        self.count(found)
        if found.cost is not None and found.cost < self.cutoff:
            self.contradicted = not is_valid(self.instance, plan)
            self.plan, self.cost = (self.plan, self.cost) if self.contradicted else (plan, found.cost)
        elif found.proven:
            # The caps leave room for our plan, so the model must have one as cheap.
            self.contradicted = self.is_above_plan(math.inf if found.cost is None else found.cost)
        if self.contradicted:
            return False
        if found.proven or not self.capped:
            self.capped = Capped(limits, found.bound and found.bound * run.money_unit, found.proven)
        return found.proven

    def is_above_plan(self, cost: float) -> bool:
        return cost > self.cost * (1 + CONTRADICTION) + 1e-3

    def count(self, found: Solution) -> None:
        self.work.update(nodes=found.nodes, simplex_iterations=found.simplex_iterations)

    def raise_bound(self, bound: float | None, kind: str) -> None:
        if bound is not None and self.is_above_plan(bound):
            self.contradicted = True
        elif bound is not None and min(bound, self.cost) > self.bound:
            self.bound, self.bound_kind = min(bound, self.cost), kind

    def outcome(self) -> Outcome:
        if self.contradicted:
            return Outcome(
                self.plan or self.start.plan, self.cost if self.plan else None, notes=(WITHDRAWN.format("HiGHS"),)
            )
        details = {**self.work, "warm_start": self.start.cost is not None, "capped": self.capped and vars(self.capped)}
        return Outcome(
            self.plan,
            self.cost if self.plan else None,
            self.is_complete,
            max(self.bound, 0.0) if math.isfinite(self.bound) else None,
            bound_kind=self.bound_kind or None,
            attempt=None if self.plan else self.start.plan,
            notes=self.start.notes + (() if self.is_complete else self.capped_note()),
            details=details,
        )

    def capped_note(self) -> tuple[str, ...]:
        if not self.capped:
            return ()
        caps = ", ".join(f"{port}:{calls}" for port, calls in self.capped.visit_limits.items())
        if self.capped.proven:
            reached = "no plan is cheaper" if self.plan else "there is no valid plan"
        else:
            reached = (
                f"no plan costs less than {amount(self.capped.bound)}" if self.capped.bound else "nothing was proven"
            )
        return (f"With at most these calls at each port, {reached}: {caps}.",)
