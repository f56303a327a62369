"""Break the symmetry between ships that differ only in name.

Only the method `milp` does this. A model that a user builds or exports may get a constraint on one of the ships.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import pyomo.environ as pyo

from mirp.data.named import NamedData, NamedShip
from mirp.problem import Plan

from ..solvers.notation import Model, require


def are_sisters(named: NamedData, one: NamedShip, other: NamedShip) -> bool:
    twin = replace(one, name=other.name, number=other.number)
    twin = replace(twin, first_committed=other.first_committed, end_committed=other.end_committed)
    return twin == other and all(one.terms(port) == other.terms(port) for port in named.ports.values())


def order_sister_ships(model: Model, named: NamedData, start: Plan | None) -> None:
    """Any order will do, so it is one that the starting plan keeps.

    Σ_i calls[v,i] ≥ Σ_i calls[next sister of v,i]
    """
    calls = Counter(route.ship for route in (start.routes if start else ()) for _ in route.calls)
    classes: list[list[NamedShip]] = []
    for ship in sorted(named.ships.values(), key=lambda ship: -calls[ship.name]):
        if own := next((sisters for sisters in classes if are_sisters(named, sisters[0], ship)), None):
            own.append(ship)
        else:
            classes.append([ship])
    model.sister_ships = pyo.ConstraintList()
    for busier, other in (pair for sisters in classes for pair in pairwise(sisters)):
        more, fewer = (sum(model.visits[s] for s in model.STOPS if s[0] == ship.name) for ship in (busier, other))
        require(model.sister_ships, more >= fewer)
