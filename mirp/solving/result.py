"""The one result type of every method."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Any

from ..analysis.ending import Ending
from ..problem import Instance
from ..problem.kinds import AnyInstance, AnyPlan
from ..verifier.measures import amount
from ..verifier.verdict import Verdict, Violation
from .changes import Change
from .covering import Cover
from .rounding import Rounding


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    NO_PLAN = "no_plan"


@dataclass(frozen=True, repr=False)
class Result:
    """A verified plan or the lack of one. What is unknown is None."""

    instance: AnyInstance
    status: Status
    method: str
    seed: int
    seconds: float
    plan: AnyPlan | None = None
    """Always valid."""
    attempt: AnyPlan | None = None
    """The best invalid plan, where no valid one was found."""
    verdict: Verdict | None = None
    """The verifier's account of `plan`, or else of `attempt`."""
    bound: float | None = None
    bound_kind: str | None = None
    """The model or relaxation that gave the bound."""
    visit_limits: Mapping[str, int] | None = None
    """The caps on calls per port within which the status and the bound hold; None if they hold outright."""
    method_cost: float | None = None
    """The method's own figure, kept only to be held against `cost`."""
    history: tuple[tuple[float, float], ...] = ()
    """(seconds, cost) at each improvement."""
    parameters: Mapping[str, Any] = field(default_factory=dict)
    details: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    interrupted: bool = False
    changes: tuple[Change, ...] | None = None
    """How `plan` differs from the initial plan, where there are both."""
    cover: Cover | None = None
    """What became of the cover that was asked for, where there is a plan."""
    rounding: Rounding | None = None
    """The same for rounding."""

    @property
    def cost(self) -> float | None:
        return self.verdict.cost if self.verdict and self.verdict.valid else None

    @property
    def costs(self) -> dict[str, float] | None:
        return dict(self.verdict.costs) if self.verdict and self.verdict.valid else None

    @property
    def gap(self) -> float | None:
        """(cost - bound) / |cost|, as a fraction."""
        if self.cost is None or self.bound is None:
            return None
        if self.cost == 0:
            return 0.0 if self.bound >= 0 else None
        return max(0.0, self.cost - self.bound) / abs(self.cost)

    @property
    def violations(self) -> tuple[Violation, ...]:
        """What is wrong with `attempt`: which silos fall short, when and by how much."""
        return self.verdict.violations if self.verdict else ()

    @cached_property
    def ending(self) -> Ending | None:
        """The stock that `plan` leaves at the horizon."""
        if self.plan and self.verdict and isinstance(self.instance, Instance):
            return Ending.of(self.instance, self.verdict)
        return None

    def to_dict(self) -> dict[str, Any]:
        """What `mirp solve --json` prints."""
        return {
            "instance": self.instance.name,
            "status": self.status.value,
            "cost": self.cost,
            "costs": self.costs,
            "bound": self.bound,
            "bound_kind": self.bound_kind,
            "gap": self.gap,
            "visit_limits": None if self.visit_limits is None else dict(self.visit_limits),
            "method": self.method,
            "parameters": dict(self.parameters),
            "seed": self.seed,
            "seconds": self.seconds,
            "interrupted": self.interrupted,
            "notes": list(self.notes),
            "violations": [asdict(violation) for violation in self.violations],
            "history": [list(point) for point in self.history],
            "details": dict(self.details),
            "changes": None if self.changes is None else [change.to_dict() for change in self.changes],
            "cover": self.cover.to_dict() if self.cover else None,
            "rounding": self.rounding.to_dict() if self.rounding else None,
            "fuel": self.verdict.fuel if self.plan and self.verdict else None,
            "co2": self.verdict.co2 if self.plan and self.verdict else None,
            "ending": self.ending.to_dict() if self.ending else None,
            "plan": self.plan.to_dict() if self.plan else None,
        }

    def __repr__(self) -> str:
        return f"Result({self.instance.name!r}, {self.status.value}, cost={self.cost}, method={self.method!r})"

    def _repr_html_(self) -> str:
        from ..report.page import notebook_view

        return notebook_view(self)

    def __str__(self) -> str:
        return "\n".join(self.summary())

    def summary(self) -> list[str]:
        """The outcome in words, with the limits of any proof."""
        money = f" {self.instance.units.money}" if self.instance.units.money else ""
        headline = {
            Status.OPTIMAL: "optimal plan",
            Status.FEASIBLE: "valid plan",
            Status.INFEASIBLE: "infeasible",
            Status.NO_PLAN: "no valid plan found",
        }[self.status]
        if self.visit_limits and self.status in (Status.OPTIMAL, Status.INFEASIBLE):
            headline += " within the visit limits"
        if self.cost is not None:
            headline += f", cost {amount(self.cost)}{money}"
        lines = [f"{self.instance.name}: {headline} ({self.method}, seed {self.seed}, {self.seconds:.1f} s)"]
        if self.bound is not None and self.status is not Status.OPTIMAL:
            gap = "" if self.gap is None else f", gap {self.gap:.2%}"
            scope = "within the visit limits" if self.visit_limits else "for any plan"
            lines.append(f"Lower bound {scope} ({self.bound_kind or self.method}): {amount(self.bound)}{money}{gap}")
        if self.visit_limits:
            caps = ", ".join(f"{port}:{calls}" for port, calls in self.visit_limits.items())
            more = "may cost less" if self.plan else "may exist"
            lines.append(f"Visit limits (most calls at each port): {caps}. A plan with more calls {more}.")
        if self.changes is not None:
            counts = Counter(change.kind for change in self.changes)
            said = ", ".join(f"{count} {kind}" for kind, count in sorted(counts.items()))
            lines.append(f"Voyages changed from the starting plan: {said or 'none'}.")
        if self.cover and isinstance(self.instance, Instance):
            lines += self.cover.summary(self.instance)
        if self.rounding and isinstance(self.instance, Instance):
            lines.append(self.rounding.summary(self.instance))
        if self.ending and isinstance(self.instance, Instance):
            lines += self.ending.summary(self.instance)
        if self.interrupted:
            lines.append("Interrupted: this is the best found so far.")
        return lines + list(self.notes)
