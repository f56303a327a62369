"""Read a user's plan as voyages of the present instance, leaving out what no longer exists."""

from __future__ import annotations

from dataclasses import dataclass, field

from mirp.analysis.facts import admits
from mirp.methods.trips import EMPTY, Trip, start_of_route
from mirp.problem import Call, Instance, Plan
from mirp.solving.starting import judge_start


@dataclass
class Start:
    trips: list[Trip] = field(default_factory=list)
    cost: float | None = None
    """The plan's cost if it is valid as it stands."""
    unsound_ships: set[int] = field(default_factory=set)
    """Ships whose cargo must be chosen afresh."""
    notes: tuple[str, ...] = ()


def read_start(instance: Instance, plan: Plan | None) -> Start:
    if plan is None:
        return Start()
    numbers = {ship.name: number for number, ship in enumerate(instance.ships)}
    cost, faults, verdict = judge_start(instance, plan)
    start = Start(cost=cost)
    if faults:
        start.notes = (
            "The starting plan is not valid for this instance, so the search began by repairing it:",
            *faults,
        )
        if verdict is None:
            start.unsound_ships = set(numbers.values())
        else:
            start.unsound_ships = {numbers[v.ship] for v in verdict.violations if v.ship and v.rule <= 5}
    for name, calls in {route.ship: route.calls for route in plan.routes}.items():
        if name in numbers:
            start.trips += _trips(instance, numbers[name], calls)
    return start


def _trips(instance: Instance, number: int, calls: tuple[Call, ...]) -> list[Trip]:
    ship, limit = instance.ships[number], instance.rules.max_calls_per_voyage or len(calls)
    ports = {port.name: p for p, port in enumerate(instance.ports)}
    products = {product: k for k, product in enumerate(instance.products)}
    trips = [start_of_route(instance, number)] if ship.starts_laden else []
    for call in (call for call in calls if call.port in ports and admits(instance.port(call.port), ship)):
        loading = instance.port(call.port).is_loading
        if loading:
            trips.append(Trip(number, False, [EMPTY] * len(ship.compartments), [], [], []))
        if not trips or len(trips[-1].ports) > limit:
            continue
        trip, cargo = trips[-1], [0.0] * len(products)
        for transfer in call.transfers:
            if transfer.product in products and transfer.compartment <= len(ship.compartments):
                cargo[products[transfer.product]] += transfer.quantity
                if loading:
                    trip.stowage[transfer.compartment - 1] = products[transfer.product]
        trip.ports.append(ports[call.port])
        trip.cargo.append(cargo)
        trip.times += [] if instance.is_delivery else [(call.start or 0.0, call.end or 0.0)]
    return [trip for trip in trips if len(trip.ports) > 1]
