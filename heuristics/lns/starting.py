"""Read a user's plan as voyages of the present instance, leaving out what no longer exists."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from mirp.analysis.facts import admits
from mirp.methods.voyages import EMPTY, Voyage, start_of_route
from mirp.problem import Call, Instance, Plan
from mirp.solving.starting import judge_start

CARGO_RULES = (1, 2, 3, 4, 5, 14)


@dataclass
class Start:
    voyages: list[Voyage] = field(default_factory=list)
    cost: float | None = None
    """The plan's cost if it is valid as it stands."""
    unsound_ships: set[int] = field(default_factory=set)
    """Ships whose cargo must be chosen afresh."""
    notes: tuple[str, ...] = ()
    change_price: float = 0.0
    """For each voyage that is changed."""

    @property
    def steered_cost(self) -> float:
        """As the search counts it: each voyage that is kept earns its price back."""
        return math.inf if self.cost is None else self.cost - self.change_price * len(self.voyages)


def read_start(instance: Instance, plan: Plan | None, change_price: float = 0.0) -> Start:
    if plan is None:
        return Start()
    numbers = {ship.name: number for number, ship in enumerate(instance.ships)}
    cost, faults, verdict = judge_start(instance, plan)
    start = Start(cost=cost, change_price=change_price)
    if faults:
        start.notes = (
            "The starting plan is not valid for this instance, so the search began by repairing it:",
            *faults,
        )
        if verdict is None:
            start.unsound_ships = set(numbers.values())
        else:
            start.unsound_ships = {numbers[v.ship] for v in verdict.violations if v.ship and v.rule in CARGO_RULES}
    for name, calls in {route.ship: route.calls for route in plan.routes}.items():
        if name in numbers:
            start.voyages += _voyages(instance, numbers[name], calls)
    return start


def _voyages(instance: Instance, number: int, calls: tuple[Call, ...]) -> list[Voyage]:
    ship, limit = instance.ships[number], instance.rules.max_calls_per_voyage or len(calls)
    most_loads = instance.rules.max_loads_per_voyage
    ports = {port.name: p for p, port in enumerate(instance.ports)}
    products = {product: k for k, product in enumerate(instance.products)}
    voyages = [start_of_route(instance, number)] if ship.starts_laden else []
    for call in (call for call in calls if call.port in ports and admits(instance.port(call.port), ship)):
        loading = instance.port(call.port).is_loading
        if loading and voyages and not voyages[-1].laden and len(voyages[-1].ports) == voyages[-1].loads < most_loads:
            voyages[-1].loads += 1
        elif loading:
            voyages.append(Voyage(number, False, [EMPTY] * len(ship.compartments), [], [], []))
        if not voyages or len(voyages[-1].ports) - voyages[-1].loads >= limit:
            continue
        voyage, cargo = voyages[-1], [0.0] * len(products)
        for transfer in call.transfers:
            if transfer.product in products and transfer.compartment <= len(ship.compartments):
                cargo[products[transfer.product]] += transfer.quantity
                if loading:
                    voyage.stowage[transfer.compartment - 1] = products[transfer.product]
        voyage.ports.append(ports[call.port])
        voyage.cargo.append(cargo)
        voyage.times += [] if instance.is_delivery else [(call.start or 0.0, call.end or 0.0)]
    return [voyage for voyage in voyages if len(voyage.ports) > voyage.loads]
