"""Voyages between the schedule's rows and plain Python."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from mirp.methods.trips import Trip

from ..trade import NONE, Trade
from .schedule import Schedule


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


def cost_if_valid(trade: Trade, plan: Schedule) -> float | None:
    """None if a hard limit is broken, or a ship has no voyage for the cargo that it starts with."""
    stranded = trade.ships["laden"] & (plan.voyages["next"][: len(trade.ships)] == NONE)
    return None if stranded.any() or plan.totals[0].short else float(plan.totals[0].cost)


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
