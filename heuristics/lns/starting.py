"""Read a user's plan as voyages of the present instance, leaving out what no longer exists."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from mirp.data import ProblemData
from mirp.methods.starting import REPAIRED, judge_start
from mirp.methods.voyages import Voyage, voyages_in
from mirp.problem import Instance, Plan


@dataclass
class Start:
    voyages: list[Voyage] = field(default_factory=list)
    cost: float | None = None
    """The plan's cost if it is valid as it stands."""
    notes: tuple[str, ...] = ()
    change_price: float = 0.0
    """For each voyage that is changed."""

    @property
    def steered_cost(self) -> float:
        """As the search counts it: each voyage that is kept earns its price back."""
        return math.inf if self.cost is None else self.cost - self.change_price * len(self.voyages)


def read_start(instance: Instance, data: ProblemData, plan: Plan | None, change_price: float = 0.0) -> Start:
    if plan is None:
        return Start()
    cost, faults, _ = judge_start(instance, plan)
    return Start(voyages_in(instance, data, plan), cost, (REPAIRED,) if faults else (), change_price)
