"""From voyages as methods hold them to a Plan.

Methods treat the compartments that hold one product as one. Here the cargo is spread over them.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from ..analysis.stowages import EMPTY
from ..problem import Instance, Plan, Ship


@dataclass
class Voyage:
    """A voyage, with ships, ports and products by their numbers from 0.

    Call 0 is the loading call or, if `laden`, the start of a ship with cargo aboard.
    """

    ship: int
    laden: bool
    stowage: list[int]
    """The product in each compartment, or EMPTY."""
    ports: list[int]
    cargo: list[list[float]]
    """[call][product]"""
    times: list[tuple[float, float]] = field(default_factory=list)


def start_of_route(instance: Instance, number: int) -> Voyage:
    """The voyage of a ship with cargo aboard, before its first call."""
    ship, products = instance.ships[number], instance.products
    stowage = [products.index(hold.residue) if hold.residue and hold.aboard else EMPTY for hold in ship.compartments]
    cargo = [sum(hold.aboard for hold in ship.compartments if hold.residue == product) for product in products]
    port = [port.name for port in instance.ports].index(ship.start_port)
    return Voyage(number, True, stowage, [port], [cargo], [] if instance.is_delivery else [(ship.start_time,) * 2])


def plan_of(instance: Instance, voyages: Iterable[Voyage]) -> Plan:
    """Each ship's voyages must come in its order."""
    calls: dict[int, list[dict[str, Any]]] = {}
    for voyage in voyages:
        aboard = _loaded(instance.ships[voyage.ship], voyage)
        for call in range(int(voyage.laden), len(voyage.ports)):
            moves = _discharged(voyage, call, aboard) if call else list(aboard.items())
            transfers = [
                {"compartment": hold + 1, "product": instance.products[voyage.stowage[hold]], "quantity": round(q, 8)}
                for hold, q in moves
            ]
            made: dict[str, Any] = {"port": instance.ports[voyage.ports[call]].name, "transfers": transfers}
            if voyage.times:
                made["start"], made["end"] = (max(0.0, round(time, 9)) for time in voyage.times[call])
            calls.setdefault(voyage.ship, []).append(made)
    routes = [{"ship": instance.ships[ship].name, "calls": calls[ship]} for ship in sorted(calls)]
    return Plan.from_dict({"instance": instance.name, "routes": routes})


def _loaded(ship: Ship, voyage: Voyage) -> dict[int, float]:
    left, aboard = list(voyage.cargo[0]), {}
    for hold, (compartment, product) in enumerate(zip(ship.compartments, voyage.stowage, strict=False)):
        if product != EMPTY:
            quantity = compartment.aboard if voyage.laden else max(0.0, min(left[product], compartment.capacity))
            left[product] -= quantity
            # Listing a product with no quantity still washes the compartment, which the method has counted.
            if quantity > 1e-8 or ship.wash_cost_of(compartment) or ship.wash_time_of(compartment):
                aboard[hold] = quantity
    return aboard


def _discharged(voyage: Voyage, call: int, aboard: dict[int, float]) -> list[tuple[int, float]]:
    left, moves = list(voyage.cargo[call]), []
    for hold, held in aboard.items():
        if (quantity := min(held, left[voyage.stowage[hold]])) > 1e-8:
            moves.append((hold, quantity))
            aboard[hold] -= quantity
            left[voyage.stowage[hold]] -= quantity
    return moves
