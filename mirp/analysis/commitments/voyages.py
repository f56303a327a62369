"""Whether a ship's committed calls make up voyages, and whether their cargo adds up."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ...data import ProblemData
from ...data.named import NamedData, NamedShip
from ...problem import Instance, Transfer
from ...verifier.holds import Holds
from ...verifier.measures import figure
from ..margins import leeway
from .stops import Conflict, Stop

CHANGE_CARGO = "change the cargo, or leave it open"


def committed_voyages(instance: Instance, named: NamedData, ship: NamedShip) -> list[list[Stop]]:
    """The last may go on with other calls. Raises the first Conflict."""
    voyages: list[list[Stop]] = []
    for stop in _stops(instance, named, ship):
        if stop.opens_voyage or not voyages:
            voyages.append([])
        voyages[-1].append(stop)
        _check_count(named.data, voyages[-1])
    _Cargo(instance, named.data, voyages[0][0]).follow(voyages)
    return voyages


def _stops(instance: Instance, named: NamedData, ship: NamedShip) -> Iterator[Stop]:
    origin, was_loading = ship.start_port, False
    for number, call in enumerate(ship.committed):
        port = named.ports[call.port]
        stop = Stop(ship, number, port, opens_voyage=port.loading and not was_loading)
        if not ship.terms(port).admitted:
            raise Conflict(stop, f"is too large for {stop}, or barred from it", "commit another ship")
        if number == 0 and port.loading and ship.laden:
            raise Conflict(stop, f"starts with cargo aboard, so it cannot load in {stop}", "put a discharge call first")
        if number == 0 and not port.loading and not ship.laden:
            raise Conflict(stop, f"starts empty, so it has no cargo for {stop}", "put a loading call first")
        if (way := named.leg(ship, origin, port, ballast=stop.opens_voyage)) is None:
            fault = f"has no leg from {instance.ports[origin].name} to {stop}"
            raise Conflict(stop, fault, "add the leg, or a call on the way")
        stop.sailing, origin, was_loading = way.time, port.number, port.loading
        yield stop


def _check_count(data: ProblemData, voyage: Sequence[Stop]) -> None:
    stop = voyage[-1]
    count, limit = sum(other.port.loading == stop.port.loading for other in voyage), _limit(data, stop)
    if count > limit:
        kind, rule = ("loading", "loads") if stop.port.loading else ("discharge", "calls")
        fix = f"remove one, or raise max_{rule}_per_voyage from {limit}"
        raise Conflict(stop, f"has {count} {kind} calls in one voyage with {stop}", fix)


def _limit(data: ProblemData, stop: Stop) -> int:
    """The most calls of its kind in a voyage."""
    return data.max_loads if stop.port.loading else data.max_calls


class _Cargo:
    """The verifier's account of the holds, kept for as long as the transfers are given."""

    def __init__(self, instance: Instance, data: ProblemData, first: Stop) -> None:
        self.instance, self.data, self.stop, self.ship = instance, data, first, first.ship
        self.holds = Holds(instance, instance.ship(self.ship.name), defaultdict(float), self._broken)
        self.calls = 0  # in this voyage
        self.drops_known = True  # so far in this voyage

    def follow(self, voyages: Sequence[Sequence[Stop]]) -> None:
        for voyage in voyages:
            self.calls, self.drops_known = len(voyage), True
            loads, drops = ([stop for stop in voyage if stop.port.loading == kind] for kind in (True, False))
            known = all(stop.call.transfers is not None for stop in loads)
            for stop in loads:
                self._load(stop)
            if loads:
                self.holds.check_stowage(complete=known and (bool(drops) or self._at_limit(loads)))
            for stop in drops:
                self._discharge(stop, known)
            is_over = bool(drops) and (voyage is not voyages[-1] or self._at_limit(drops))
            if not is_over or any(stop.call.transfers is None for stop in drops):
                self.holds.aboard = [0.0] * len(self.holds.aboard)
            self.holds.require_empty("when its voyage ends")

    def _at_limit(self, stops: Sequence[Stop]) -> bool:
        return len(stops) == _limit(self.data, stops[0])

    def _transfers(self, stop: Stop) -> list[Transfer]:
        self.stop = stop
        transfers = [Transfer(**transfer.model_dump()) for transfer in stop.call.transfers or ()]
        self.holds.check_transfers(self.instance.port(stop.port.name), transfers)
        return transfers

    def _load(self, stop: Stop) -> None:
        washed = self.holds.load(self.instance.port(stop.port.name), self._transfers(stop))
        self.holds.check_draft(self.instance.port(stop.port.name))
        stop.washing = sum(self.ship.compartments[number - 1].wash_time for number in washed)
        if stop.call.transfers is None:
            # It may load anything into the other compartments, so no later wash of those is certain.
            listed = {transfer.compartment for transfer in self.holds.listed}
            self.holds.product = [k if c in listed else None for c, k in enumerate(self.holds.product, 1)]

    def _discharge(self, stop: Stop, loads_known: bool) -> None:
        transfers = self._transfers(stop)
        if self.drops_known:
            self.holds.check_draft(self.instance.port(stop.port.name))
        self.drops_known &= stop.call.transfers is not None
        if loads_known:
            self.holds.discharge(self.instance.port(stop.port.name), transfers)
            return
        for transfer in transfers:
            room = self.ship.compartments[transfer.compartment - 1].room.get(transfer.product, 0.0)
            text = f"compartment {transfer.compartment} can hold only {figure(room)} of {transfer.product}"
            self._broken(4, text, max(0.0, transfer.quantity - room))
        self.holds.aboard = [0.0] * len(self.holds.aboard)

    def _broken(self, rule: int, text: str, amount: float | None = None, product: str | None = None) -> None:
        """A plan may depart from each committed quantity by the tolerance, so a smaller amount proves nothing."""
        if amount is None or amount > leeway(self.ship.capacity, self.calls):
            raise Conflict(self.stop, f"cannot keep to the cargo of {self.stop}: {text}", CHANGE_CARGO)
