"""Read a user's plan as voyages of the present instance, leaving out what no longer exists."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from mirp.data import ProblemData
from mirp.methods import Run
from mirp.methods.starting import REPAIRED, judge_start
from mirp.methods.voyages import Voyage, voyages_in
from mirp.problem import Instance
from mirp.problem.locks import Locks


@dataclass
class Start:
    voyages: list[Voyage] = field(default_factory=list)
    cost: float | None = None
    """The plan's cost if it is valid as it stands."""
    notes: tuple[str, ...] = ()
    change_price: float = 0.0
    """For each voyage that is changed."""
    keeps_routes: bool = False

    @property
    def may_be_replaced(self) -> bool:
        """By a plan that is made without regard to it."""
        return not (self.change_price or self.keeps_routes or any(voyage.locks for voyage in self.voyages))

    @property
    def steered_cost(self) -> float:
        """As the search counts it: each voyage that is kept earns its price back."""
        return math.inf if self.cost is None else self.cost - self.change_price * len(self.voyages)


def read_start(instance: Instance, data: ProblemData, run: Run, locks: Locks = ()) -> Start:
    if run.initial is None:
        return Start()
    cost, faults, _ = judge_start(instance, run.initial)
    # A plan that is given to be timed is not at fault for that.
    repaired = faults and not run.keeps_routes and (instance.is_delivery or run.initial.has_all_times)
    voyages = voyages_in(instance, data, run.initial, locks, whole=run.keeps_routes)
    return Start(voyages, cost, (REPAIRED,) if repaired else (), run.change_price, run.keeps_routes)
