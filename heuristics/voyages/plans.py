"""From voyages held in arrays to a Plan."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from mirp.instance import Instance, Ship
from mirp.plan import Plan

from ..trade import NONE
from .schedule import Schedule


@dataclass
class Trip:
    """A voyage in plain lists. Stop 0 is the loading call, or the start of a ship with cargo aboard."""

    ship: int
    laden: bool
    stowage: list[int]
    ports: list[int]
    cargo: list[list[float]]
    times: list[tuple[float, float]] = field(default_factory=list)


def trips_of(plan: Schedule, ships: int = 0, first_row: int = 0, rows: Iterable[int] | None = None) -> list[Trip]:
    """The voyages in the ships' chains that begin at `first_row`, or else those in `rows`."""
    voyages, trips = plan.voyages, []
    for row in _chained_rows(plan, ships, first_row) if rows is None else rows:
        stops = plan.stops[row, : voyages[row].last + 1].tolist()
        trip = Trip(
            int(voyages[row].ship),
            bool(voyages[row].laden),
            plan.stowage["product"][row].tolist(),
            [port for port, _, _ in stops],
            plan.cargo[row, : len(stops)].tolist(),
            [(start, end) for _, start, end in stops],
        )
        trips.append(trip)
    return trips


def _chained_rows(plan: Schedule, ships: int, first_row: int) -> Iterator[int]:
    following = plan.voyages["next"]
    for ship in range(ships):
        voyage = following[first_row + ship]
        while voyage != NONE:
            yield first_row + voyage
            voyage = following[first_row + voyage]


def write_trip(plan: Schedule, row: int, trip: Trip) -> None:
    voyage, stops = plan.voyages[row], len(trip.ports)
    voyage.ship, voyage.laden, voyage.flexible, voyage.last = trip.ship, trip.laden, False, stops - 1
    plan.stops[row, :stops] = [(port, *times) for port, times in zip(trip.ports, trip.times, strict=True)]
    plan.cargo[row, :stops] = trip.cargo
    plan.stowage["product"][row, : len(trip.stowage)] = trip.stowage


def copy_rows(plan: Schedule, origin: int, target: int, count: int) -> None:
    for array in (plan.voyages, plan.stops, plan.cargo, plan.stowage):
        array[target : target + count] = array[origin : origin + count]


def plan_of(instance: Instance, trips: Iterable[Trip]) -> Plan:
    """Searches treat the compartments that hold one product as one, so here the cargo is spread over them."""
    calls: dict[int, list[dict[str, Any]]] = {}
    for trip in trips:
        aboard = _loaded(instance.ships[trip.ship], trip)
        for stop in range(int(trip.laden), len(trip.ports)):
            moves = _discharged(trip, stop, aboard) if stop else list(aboard.items())
            transfers = [
                {
                    "compartment": hold + 1,
                    "product": instance.products[trip.stowage[hold]],
                    "quantity": round(q, 8),
                }
                for hold, q in moves
            ]
            call = {"port": instance.ports[trip.ports[stop]].name, "transfers": transfers}
            if trip.times:
                call["start"], call["end"] = (max(0.0, round(time, 9)) for time in trip.times[stop])
            calls.setdefault(trip.ship, []).append(call)
    routes = [{"ship": instance.ships[ship].name, "calls": calls[ship]} for ship in sorted(calls)]
    return Plan.from_dict({"instance": instance.name, "routes": routes})


def _loaded(ship: Ship, trip: Trip) -> dict[int, float]:
    left, aboard = list(trip.cargo[0]), {}
    for hold, (compartment, product) in enumerate(zip(ship.compartments, trip.stowage, strict=False)):
        if product != NONE:
            aboard[hold] = (
                compartment.aboard if trip.laden else max(0.0, min(left[product], compartment.capacity))
            )
            left[product] -= aboard[hold]
    return aboard


def _discharged(trip: Trip, stop: int, aboard: dict[int, float]) -> Sequence[tuple[int, float]]:
    left, moves = list(trip.cargo[stop]), []
    for hold, held in aboard.items():
        if (quantity := min(held, left[trip.stowage[hold]])) > 1e-8:
            moves.append((hold, quantity))
            aboard[hold] -= quantity
            left[trip.stowage[hold]] -= quantity
    return moves
