"""Between a Plan and voyages as methods hold them.

Methods treat the compartments that hold one product as one. Here the cargo is spread over them.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from ..data import NONE, ProblemData
from ..problem import Call, Instance, Plan
from ..verifier.measures import Measure

# A smaller quantity is a solver's rounding.
NOTHING = 1e-6
Moves = dict[int, float]
"""A quantity for each compartment, counted from 0."""


@dataclass
class Voyage:
    """A voyage, with ships, ports and products by their numbers from 0.

    The first `loads` calls are its loading calls. If it is `laden`, call 0 is the start of a ship with cargo aboard.
    """

    ship: int
    laden: bool
    stowage: list[int]
    """The product in each compartment, or NONE."""
    ports: list[int]
    cargo: list[list[float]]
    """[call][product]"""
    times: list[tuple[float, float]] = field(default_factory=list)
    loads: int = 1


def start_of_route(data: ProblemData, number: int) -> Voyage:
    """The voyage of a ship with cargo aboard, before its first call."""
    ship = data.ships[number]
    stowage = [int(hold.residue) if hold.cargo else NONE for hold in data.holds[number, : ship.holds]]
    times = [] if data.is_delivery else [(float(ship.start_time), float(ship.start_time))]
    return Voyage(number, True, stowage, [int(ship.start_port)], [data.aboard[number].tolist()], times)


def voyages_in(instance: Instance, data: ProblemData, plan: Plan) -> list[Voyage]:
    """A plan's voyages, ship by ship, without the ships, ports and products that the instance does not have."""
    numbers = {ship.name: number for number, ship in enumerate(instance.ships)}
    routes = {numbers[route.ship]: route.calls for route in plan.routes if route.ship in numbers}
    return [voyage for ship, calls in routes.items() for voyage in _voyages(instance, data, ship, calls)]


def _voyages(instance: Instance, data: ProblemData, number: int, calls: tuple[Call, ...]) -> list[Voyage]:
    ship, admitted = instance.ships[number], data.terms["admitted"][number]
    limit, most_loads = data.max_calls, data.max_loads
    ports = {port.name: p for p, port in enumerate(instance.ports)}
    products = {product: k for k, product in enumerate(instance.products)}
    voyages = [start_of_route(data, number)] if ship.starts_laden else []
    for call in (call for call in calls if call.port in ports and admitted[ports[call.port]]):
        loading = instance.port(call.port).is_loading
        if loading and voyages and not voyages[-1].laden and len(voyages[-1].ports) == voyages[-1].loads < most_loads:
            voyages[-1].loads += 1
        elif loading:
            voyages.append(Voyage(number, False, [NONE] * len(ship.compartments), [], [], []))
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


def plan_of(instance: Instance, voyages: Iterable[Voyage]) -> Plan:
    """Each ship's voyages must come in its order. What is committed is written exactly as it was given."""
    calls: dict[int, list[dict[str, Any]]] = {}
    for voyage in voyages:
        route, skipped = calls.setdefault(voyage.ship, []), int(voyage.laden)
        committed = dict(enumerate(instance.ships[voyage.ship].committed[len(route) :], skipped))
        firm = {
            call: {transfer.compartment - 1: transfer.quantity for transfer in given.transfers}
            for call, given in committed.items()
            if given.transfers is not None and call < len(voyage.ports)
        }
        for call, moves in list(enumerate(_moves(instance, voyage, firm)))[skipped:]:
            made: dict[str, Any] = {"port": instance.ports[voyage.ports[call]].name}
            made["transfers"] = [
                {"compartment": hold + 1, "product": instance.products[voyage.stowage[hold]], "quantity": round(q, 8)}
                for hold, q in moves.items()
            ]
            if voyage.times:
                made["start"], made["end"] = (max(0.0, round(time, 9)) for time in voyage.times[call])
            route.append(made | committed[call].model_dump(exclude_none=True) if call in committed else made)
    routes = [{"ship": instance.ships[ship].name, "calls": calls[ship]} for ship in sorted(calls) if calls[ship]]
    return Plan.from_dict({"instance": instance.name, "routes": routes})


def _moves(instance: Instance, voyage: Voyage, firm: dict[int, Moves]) -> list[Moves]:
    """Each call's quantities by compartment. Those of the `firm` calls are given, and the rest fit around them."""
    ship, moves = instance.ships[voyage.ship], [firm.get(call, {}) for call in range(len(voyage.ports))]
    holds = [
        (hold, product) for hold, product in enumerate(voyage.stowage[: len(ship.compartments)]) if product != NONE
    ]
    loadings, drops = range(voyage.loads), range(voyage.loads, len(moves))
    aboard = {hold: sum(moves[call].get(hold, 0.0) for call in loadings) for hold, _ in holds}
    promised = {hold: sum(moves[call].get(hold, 0.0) for call in drops) for hold, _ in holds}
    left = [list(cargo) for cargo in voyage.cargo]

    def load(hold: int, product: int, up_to: float) -> None:
        compartment, listed = ship.compartments[hold], False
        # Listing a product with no quantity still washes the compartment, which the method has counted.
        washable = ship.wash_cost_of(compartment) or ship.wash_time_of(compartment)
        for call in loadings:
            if call not in firm and instance.products[product] in instance.ports[voyage.ports[call]].products:
                quantity = max(0.0, min(left[call][product], up_to - aboard[hold]))
                left[call][product] -= quantity
                aboard[hold] += quantity
                if quantity > NOTHING or (washable and not listed):
                    moves[call][hold] = moves[call].get(hold, 0.0) + quantity
            listed |= hold in moves[call]

    if voyage.laden:
        aboard = {hold: ship.compartments[hold].aboard for hold, _ in holds}
    else:
        for hold, product in holds:
            load(hold, product, promised[hold])
        for hold, product in holds:
            load(hold, product, ship.compartments[hold].capacity * instance.density(instance.products[product]))
    measure = Measure.of_cargo(instance)
    for call in drops:
        if call in firm:
            continue
        for hold, product in holds:
            if (quantity := min(aboard[hold] - promised[hold], left[call][product])) > NOTHING:
                moves[call][hold] = quantity
                aboard[hold] = measure.left_aboard(aboard[hold], quantity)
                left[call][product] -= quantity
    return [dict(sorted(move.items())) if call not in firm else {} for call, move in enumerate(moves)]
