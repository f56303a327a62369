"""What a method is given and what it gives back. Ours and a plug-in's are alike."""

from __future__ import annotations

import math
import os
import threading
import time
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

from ..problem import Instance, Plan
from ..problem.errors import UnsupportedError
from ..problem.rules import RULES
from ..problem.schema import Model

# An Instance and its Plan or, for a method with `takes_mirplib`, also a MirplibInstance and its MirplibPlan.
# `solve` sees that they match, so each method may declare the types that it takes.
GivenInstance: TypeAlias = Any
MatchingPlan: TypeAlias = Any
Honours: TypeAlias = Mapping[str, Collection[str]]
"""For each problem that is taken, "inventory" or "delivery", the names of the rules that are honoured in it."""


class Parameters(Model):
    """The base of a method's parameters: fields with defaults, each with a docstring for `mirp list`."""


@dataclass(frozen=True)
class Progress:
    """A report from a running method. `cost` is the method's own figure for its best valid plan."""

    seconds: float
    stage: str
    cost: float | None


@dataclass
class Run:
    """One run of a method: its limits, its clock and its line to the user."""

    parameters: Any = None
    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    threads: int = 1
    initial: MatchingPlan | None = None
    listener: Callable[[Progress], None] | None = None
    interrupt: threading.Event = field(default_factory=threading.Event)
    started: float = field(default_factory=time.perf_counter)
    history: list[tuple[float, float]] = field(default_factory=list)
    change_price: float = 0.0
    """For each voyage that differs from `initial`. It steers the search, and is no part of any reported cost."""
    money_unit: float = 1.0
    """What a cost of 1 is in the user's money, where the instance has been scaled."""
    locks: Plan | None = None
    """The plan whose locked calls must be kept, as the user gave it. Only a method with `takes_locks` gets one."""
    keeps_routes: bool = False
    """Each ship must call at the ports that it has in `initial`, in order. Only `lns` is asked that."""

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    @property
    def remaining(self) -> float:
        """Seconds left; infinite without a time limit."""
        return math.inf if self.time_limit is None else max(0.0, self.time_limit - self.elapsed)

    @property
    def should_stop(self) -> bool:
        """True once time is up or the user has pressed Ctrl-C. See also counting.py."""
        return self.interrupt.is_set() or self.remaining <= 0

    def within(self, seconds: float, **changes: Any) -> Run:
        """A stage of at most so many seconds from now, on the same clock. With an iteration limit it has the whole."""
        if self.time_limit is not None and not self.iterations:
            changes["time_limit"] = min(self.time_limit, self.elapsed + seconds)
        return replace(self, **changes)

    def quietly(self) -> Run:
        """The same clock and limits for a side problem, whose costs are not a plan's."""
        return replace(self, listener=None, history=[])

    def report(self, stage: str, cost: float | None = None) -> None:
        """Say what is going on. A `cost` of a valid plan enters the history if it is the best so far."""
        best, cost = self.history[-1][1] if self.history else math.inf, cost and cost * self.money_unit
        if cost is not None and cost < best - 1e-9 * abs(cost):
            self.history.append((self.elapsed, float(cost)))
        if self.listener:
            self.listener(Progress(self.elapsed, stage, self.history[-1][1] if self.history else None))


@dataclass(frozen=True)
class Outcome:
    """What a method found, before the verifier has seen it."""

    plan: MatchingPlan | None = None
    """The best plan, or the best attempt if none is valid."""
    cost: float | None = None
    """The method's own figure for that plan."""
    proven: bool = False
    """The plan is optimal or, without a plan, the instance is infeasible."""
    bound: float | None = None
    visit_limits: Mapping[str, int] | None = None
    """The caps within which the proof and the bound hold; None if they hold outright."""
    bound_kind: str | None = None
    attempt: MatchingPlan | None = None
    """The best invalid plan, where `plan` is None because there is no valid one."""
    notes: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Method:
    """A way to solve instances, as registered under the entry-point group `mirp.methods`."""

    summary: str
    solve: Callable[[GivenInstance, Run], Outcome]
    parameters: type[Parameters] = Parameters
    prepare: Callable[[GivenInstance, Run], None] | None = None
    """Refuses the instance or compiles, before the clock starts."""
    takes_initial: bool = False
    default_time_limit: float | None = None
    """Applies when the user gives neither a time limit nor an iteration limit."""
    takes_change_price: bool = False
    takes_mirplib: bool = False
    """`solve` and `prepare` also take a MirplibInstance, for which `run.initial` and the plan are MirplibPlans."""
    spends_slack: bool = False
    """Its plan is retimed for the most cover at no higher cost, within the time limit."""
    honours: Honours | None = None
    """An instance that uses any other rule is refused. Without this, only the verifier stands in the way."""
    takes_locks: bool = False


def why_refused(honours: Honours, instance: Instance) -> str | None:
    """What follows a method's name in its refusal; None if it honours all that the instance uses."""
    honoured = honours.get("delivery" if instance.is_delivery else "inventory")
    if honoured is None and instance.is_delivery:
        return f"needs a horizon and silos, and {instance.name} is a delivery problem"
    if honoured is None:
        return f"is for delivery problems, and {instance.name} has a horizon"
    for name, use in instance.rules_used.items():
        if name not in honoured:
            return f"cannot honour rule {RULES[name].number}, {name}, and {use}"
    return None


def require_honoured(name: str, honours: Honours | None, instance: GivenInstance) -> None:
    if honours is not None and isinstance(instance, Instance) and (why := why_refused(honours, instance)):
        raise UnsupportedError(f"{name} {why}; use lns or auto")


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
