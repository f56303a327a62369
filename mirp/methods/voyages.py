"""Between a Plan and voyages as methods hold them.

Methods treat the compartments that hold one product as one. Here the cargo is spread over them.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from ..data import NONE, ProblemData
from ..data.tables import Array
from ..problem import Call, Instance, Plan
from ..problem.locks import Locks, committed_calls, find_locks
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
    locks: dict[int, int] = field(default_factory=dict)
    """For each locked call that is not committed, the number of its lock."""


def start_of_route(data: ProblemData, number: int) -> Voyage:
    """The voyage of a ship with cargo aboard, before its first call."""
    ship = data.ships[number]
    stowage = [int(hold.residue) if hold.cargo else NONE for hold in data.holds[number, : ship.holds]]
    times = [] if data.is_delivery else [(float(ship.start_time), float(ship.start_time))]
    return Voyage(number, True, stowage, [int(ship.start_port)], [data.aboard[number].tolist()], times)


def voyages_in(
    instance: Instance, data: ProblemData, plan: Plan, locks: Locks = (), whole: bool = False
) -> list[Voyage]:
    """A plan's voyages, ship by ship, without the ships, ports and products that the instance does not have.

    Calls that no voyage may have are left out too, unless it is wanted `whole`. A locked call always gets a voyage.
    """
    reader = VoyageReader(instance, data)
    routes = {reader.ships[route.ship]: route.calls for route in plan.routes if route.ship in reader.ships}
    return [voyage for ship, calls in routes.items() for voyage in reader.read(ship, calls, locks, whole)]


class VoyageReader:
    """Divides a ship's calls into voyages. It is kept where many routes are read."""

    def __init__(self, instance: Instance, data: ProblemData) -> None:
        self.instance, self.data = instance, data
        self.ships = {ship.name: v for v, ship in enumerate(instance.ships)}
        self.ports = {port.name: p for p, port in enumerate(instance.ports)}
        self.products = {product: k for k, product in enumerate(instance.products)}
        self.admitted, self.loading = data.terms["admitted"].tolist(), data.ports["loading"].tolist()
        self.start_times, self.laden = data.ships["start_time"].tolist(), data.ships["laden"].tolist()

    def read(self, number: int, calls: Sequence[Call], locks: Locks = (), whole: bool = False) -> list[Voyage]:
        data, ship, ports, products = self.data, self.instance.ships[number], self.ports, self.products
        holds, all_times = len(ship.compartments), _times(calls, self.start_times[number], data.horizon)
        voyages = [start_of_route(data, number)] if self.laden[number] else []
        locked = {place: n for place, n in find_locks(locks, ship.name, calls).items() if locks[n].committed is None}
        for place, (call, times) in enumerate(zip(calls, all_times, strict=True)):
            if call.port not in ports or not (whole or self.admitted[number][ports[call.port]]):
                continue
            port, cargo, last = ports[call.port], [0.0] * len(products), voyages[-1] if voyages else None
            loading = self.loading[port]
            moved = [t for t in call.transfers if t.product in products and t.compartment <= holds]
            for transfer in moved:
                cargo[products[transfer.product]] += transfer.quantity
            if loading and last and not last.laden and len(last.ports) == last.loads < data.max_loads:
                last.loads += 1
            elif loading:
                voyages.append(Voyage(number, False, [NONE] * holds, [], [], []))
            elif not last or (len(last.ports) - last.loads >= data.max_calls and not whole):
                if place not in locked:
                    continue
                source = nearest_port(data, number, port, cargo, loading=True)
                voyages.append(Voyage(number, False, [NONE] * holds, [source], [[0.0] * len(cargo)], [(0.0, 0.0)]))
            voyage = voyages[-1]
            for transfer in moved if loading else ():
                voyage.stowage[transfer.compartment - 1] = products[transfer.product]
            if place in locked:
                voyage.locks[len(voyage.ports)] = locked[place]
            voyage.ports.append(port)
            voyage.cargo.append(cargo)
            voyage.times += [] if data.is_delivery else [times]
        for voyage in voyages:
            if voyage.locks and len(voyage.ports) == voyage.loads:
                voyage.ports.append(nearest_port(data, number, voyage.ports[-1], voyage.cargo[-1], loading=False))
                voyage.cargo.append([0.0] * len(products))
                voyage.times.append(voyage.times[-1])
        return [voyage for voyage in voyages if len(voyage.ports) > voyage.loads]


def _times(calls: Sequence[Call], first: float, last: float) -> Iterator[tuple[float, float]]:
    """Calls that have no times are spread evenly between those that have."""
    known = {-1: first, len(calls): last}
    known |= {place: call.end for place, call in enumerate(calls) if call.end is not None}
    known |= {place: call.start for place, call in enumerate(calls) if call.start is not None}
    places = sorted(known)
    starts = np.interp(range(len(calls)), places, [known[place] for place in places]).tolist()
    return ((start, start if call.end is None else call.end) for start, call in zip(starts, calls, strict=True))


def nearest_port(data: ProblemData, ship: int, port: int, cargo: Sequence[float] | Array, loading: bool) -> int:
    """Of the ports that load, or discharge, most of a cargo, the nearest to another that admits the ship."""
    handled, choices = data.goods["handled"] @ np.asarray(cargo), np.flatnonzero(data.ports["loading"] == loading)
    distance = np.where(
        data.terms["admitted"][ship], data.distance[:, port] if loading else data.distance[port], np.inf
    )
    return int(min(choices, key=lambda other: (np.isinf(distance[other]), -handled[other], distance[other])))


def plan_of(instance: Instance, voyages: Iterable[Voyage], locks: Locks = ()) -> Plan:
    """Each ship's voyages must come in its order. What is committed or locked is written exactly as it was given."""
    calls: dict[int, list[dict[str, Any]]] = {}
    committed = cache(lambda ship: _committed_fields(instance, ship, locks))
    for voyage in voyages:
        route, skipped = calls.setdefault(voyage.ship, []), int(voyage.laden)
        given = dict(enumerate(committed(voyage.ship)[len(route) :], skipped))
        given |= {call: locks[lock].stated for call, lock in voyage.locks.items()}
        firm = {
            call: {transfer["compartment"] - 1: transfer["quantity"] for transfer in fields["transfers"]}
            for call, fields in given.items()
            if "transfers" in fields and call < len(voyage.ports)
        }
        for call, moves in list(enumerate(_moves(instance, voyage, firm)))[skipped:]:
            made: dict[str, Any] = {"port": instance.ports[voyage.ports[call]].name}
            made["transfers"] = [
                {"compartment": hold + 1, "product": instance.products[voyage.stowage[hold]], "quantity": round(q, 8)}
                for hold, q in moves.items()
            ]
            if voyage.times:
                made["start"], made["end"] = (max(0.0, round(time, 9)) for time in voyage.times[call])
            route.append(made | given.get(call, {}))
    routes = [{"ship": instance.ships[ship].name, "calls": calls[ship]} for ship in sorted(calls) if calls[ship]]
    return Plan.from_dict({"instance": instance.name, "routes": routes})


def _committed_fields(instance: Instance, ship: int, locks: Locks) -> list[dict[str, Any]]:
    name = instance.ships[ship].name
    locked = {lock.committed for lock in locks if lock.ship == name}
    calls = enumerate(committed_calls(instance, name, locks))
    return [call.model_dump(exclude_none=True) | {"locked": place in locked} for place, call in calls]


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
