"""Break the symmetry between ships that differ only in name.

Only the method `milp` does this. A model that a user builds or exports may get a constraint on one of the ships.
"""

from __future__ import annotations

from collections import Counter
from itertools import pairwise

import pyomo.environ as pyo

from mirp.problem import Instance, Plan, Ship

from ..solvers.notation import Model, require


def are_sisters(instance: Instance, one: Ship, other: Ship) -> bool:
    return one.replace(name=other.name) == other and all(
        port.call_cost_for(one.name) == port.call_cost_for(other.name)
        and port.freight_cost_for(one.name) == port.freight_cost_for(other.name)
        and port.berth_cost_for(one.name) == port.berth_cost_for(other.name)
        for port in instance.ports
    )


def order_sister_ships(model: Model, instance: Instance, start: Plan | None) -> None:
    """Any order will do, so it is one that the starting plan keeps.

    Σ_i calls[v,i] ≥ Σ_i calls[next sister of v,i]
    """
    calls = Counter(route.ship for route in (start.routes if start else ()) for _ in route.calls)
    classes: list[list[Ship]] = []
    for ship in sorted(instance.ships, key=lambda ship: -calls[ship.name]):
        if own := next((sisters for sisters in classes if are_sisters(instance, sisters[0], ship)), None):
            own.append(ship)
        else:
            classes.append([ship])
    model.sister_ships = pyo.ConstraintList()
    for busier, other in (pair for sisters in classes for pair in pairwise(sisters)):
        more, fewer = (sum(model.visits[s] for s in model.STOPS if s[0] == ship.name) for ship in (busier, other))
        require(model.sister_ships, more >= fewer)
