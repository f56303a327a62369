"""Rules 1 to 8: follow one ship along its route."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..problem import Call, Instance, Port, Ship, Transfer
from .verdict import Findings, Passage, VerifiedCall, Violation, Voyage, exceeds, figure
from .windows import Openings


class ShipLog:
    """A ship's position, cargo and clock, advanced call by call."""

    def __init__(self, instance: Instance, ship: Ship, openings: Openings, findings: Findings) -> None:
        self.instance, self.ship, self.openings, self.findings = instance, ship, openings, findings
        self.costs = findings.costs
        self.port = ship.start_port
        self.clock = ship.start_time
        self.call_start: float | None = ship.start_time
        self.aboard = [compartment.aboard for compartment in ship.compartments]
        self.product = [compartment.residue for compartment in ship.compartments]
        self.hired_since = ship.start_time if ship.starts_laden else None
        self.voyages: list[list[VerifiedCall]] = []

    def follow(self, calls: Sequence[Call]) -> list[Voyage]:
        if not calls:
            if self.ship.starts_laden:
                self._broken(1, "starts with cargo aboard, so it must be used", sum(self.aboard))
            return []
        self.costs["fixed"] += self.ship.fixed_cost
        for call in calls:
            self._call(call)
        self._close_voyage()
        self._require_empty("after its last call")
        homeward = self._sail_home() if self.instance.rules.return_to_load else None
        self._end_hire()
        return [
            Voyage(self.ship.name, number, tuple(made), homeward if number == len(self.voyages) else None)
            for number, made in enumerate(self.voyages, 1)
        ]

    def _broken(self, rule: int, text: str, amount: float | None = None, product: str | None = None) -> None:
        time = None if self.instance.is_delivery else self.call_start
        self.findings.violations.append(Violation(rule, text, self.ship.name, self.port, product, time, amount))

    def _call(self, call: Call) -> None:
        port = self.instance.port(call.port)
        if port.is_loading and self.voyages:
            self._close_voyage()
        self.call_start = call.start
        passage = self._sail_to(port)
        self._check_entry(port, passage)
        if port.is_loading:
            self._end_hire()
            self.hired_since = call.start
        if port.is_loading or not self.voyages:
            self.voyages.append([])
        self.costs["calls"] += port.call_cost_for(self.ship.name)
        self._check_transfers(port, call.transfers)
        washed = self._load(call.transfers) if port.is_loading else self._discharge(port, call.transfers)
        self.voyages[-1].append(self._keep_time(port, call, passage, washed))

    # Voyages

    def _sail_to(self, port: Port) -> Passage:
        ship, origin, departure = self.ship, self.port, self.clock
        self.port = port.name
        distance = self.instance.distance(origin, port.name)
        if distance is None:
            self._broken(3, f"there is no leg from {origin} to {port.name}")
            distance = 0.0
        speed, price = ship.speed, ship.cost_per_distance
        if price is None:
            price = 1.0 if self.instance.is_delivery else 0.0
        if port.is_loading:
            speed = ship.ballast_speed or speed
            price = price if ship.ballast_cost_per_distance is None else ship.ballast_cost_per_distance
        self.costs["travel"] += distance * price
        if self.instance.is_delivery:
            return Passage(origin, port.name, distance, None, None)
        self.clock += distance / speed
        return Passage(origin, port.name, distance, departure, self.clock)

    def _refusal(self, port: Port) -> str | None:
        if port.name in self.ship.barred_ports:
            return "the ship is barred from this port"
        for measure, limit in (("dwt", port.max_dwt), ("draft", port.max_draft)):
            size = getattr(self.ship, measure)
            if limit is not None and exceeds(size, limit):
                return f"the ship's {measure} of {figure(size)} is above the port's limit of {figure(limit)}"
        return None

    def _check_entry(self, port: Port, passage: Passage) -> None:
        if reason := self._refusal(port):
            self._broken(3, reason)
        if self.voyages and passage.origin == port.name:
            self._broken(3, "two calls in a row at one port; join them")
        if not self.voyages and port.is_loading == self.ship.starts_laden:
            laden = "starts with cargo aboard, so it must begin with discharge calls"
            self._broken(1, laden if port.is_loading else "starts empty, so it must begin with a loading call")

    def _close_voyage(self) -> None:
        calls = sum(not call.loading for call in self.voyages[-1])
        limit = self.instance.rules.max_calls_per_voyage
        if calls == 0:
            self._broken(1, "the loading call is not followed by a discharge call")
        elif limit is not None and calls > limit:
            self._broken(1, f"{calls} discharge calls in one voyage; the limit is {limit}", calls - limit)

    def _sail_home(self) -> Passage | None:
        ports = [port for port in self.instance.ports if port.is_loading and not self._refusal(port)]
        legs = {port.name: self.instance.distance(self.port, port.name) for port in ports}
        distances = {name: distance for name, distance in legs.items() if distance is not None}
        if not distances:
            self._broken(3, "there is no leg home to a loading port that admits the ship")
            return None
        return self._sail_to(self.instance.port(min(distances, key=distances.__getitem__)))

    def _end_hire(self) -> None:
        if self.hired_since is not None and not self.instance.is_delivery:
            self.costs["charter"] += self.ship.charter_cost * max(0.0, self.clock - self.hired_since)
        self.hired_since = None

    # Cargo

    def _require_empty(self, when: str) -> None:
        for index, quantity in enumerate(self.aboard):
            if exceeds(quantity, 0):
                product = self.product[index]
                text = f"{figure(quantity)} of {product} is still in compartment {index + 1} {when}"
                self._broken(2, text, quantity, product)
        self.aboard = [0.0] * len(self.aboard)

    def _check_transfers(self, port: Port, transfers: Sequence[Transfer]) -> None:
        seen = set()
        for transfer in transfers:
            if transfer.compartment in seen:
                self._broken(4, f"compartment {transfer.compartment} appears twice in one call")
            seen.add(transfer.compartment)
            if transfer.product not in port.products:
                text = f"the port does not handle {transfer.product}"
                self._broken(4, text, transfer.quantity, transfer.product)

    def _load(self, transfers: Sequence[Transfer]) -> tuple[int, ...]:
        """Returns the compartments washed."""
        self._require_empty("when the ship comes to load")
        washed = []
        for transfer in transfers:
            number, product = transfer.compartment, transfer.product
            compartment = self.ship.compartments[number - 1]
            if compartment.products is not None and product not in compartment.products:
                self._broken(4, f"compartment {number} may not carry {product}", transfer.quantity, product)
            if self.product[number - 1] not in (None, product):
                washed.append(number)
                self.costs["washing"] += self.ship.wash_cost_of(compartment)
            self.product[number - 1] = product
            self.aboard[number - 1] += transfer.quantity
        for number, (compartment, quantity) in enumerate(zip(self.ship.compartments, self.aboard, strict=True), 1):
            holds = f"compartment {number} is loaded with {figure(quantity)} of {figure(compartment.capacity)}"
            if exceeds(quantity, compartment.capacity):
                self._broken(4, f"{holds}, which does not fit", quantity - compartment.capacity)
            elif self.instance.rules.full_loads and exceeds(compartment.capacity, quantity):
                self._broken(4, f"{holds}, and loads must be full", compartment.capacity - quantity)
        listed = {transfer.product for transfer in transfers}
        for one, other in self.instance.incompatible if len(listed) > 1 else ():
            if one in listed and other in listed:
                self._broken(5, f"{one} and {other} are incompatible and are aboard together")
        return tuple(washed)

    def _discharge(self, port: Port, transfers: Sequence[Transfer]) -> tuple[int, ...]:
        for transfer in transfers:
            number, product, quantity = transfer.compartment, transfer.product, transfer.quantity
            self.costs["freight"] += quantity * port.freight_cost_for(self.ship.name)
            held = self.aboard[number - 1] if self.product[number - 1] == product else 0.0
            if exceeds(quantity, held):
                text = f"discharges {figure(quantity)} of {product} from compartment {number}"
                self._broken(4, f"{text}, which holds {figure(held)} of it", quantity - held, product)
            if held > 0:
                self.aboard[number - 1] = held - quantity if exceeds(held, quantity) else 0.0
        if not any(transfer.quantity > 0 for transfer in transfers):
            when = "" if self.call_start is None else f" at time {figure(self.call_start)}"
            self.findings.warnings.append(f"{self.ship.name} calls at {port.name}{when} and moves nothing")
        return ()

    # Time

    def _keep_time(self, port: Port, call: Call, passage: Passage, washed: tuple[int, ...]) -> VerifiedCall:
        facts = (port.name, port.is_loading, passage, call.transfers, washed)
        horizon, start, end, ship = self.instance.horizon, call.start, call.end, self.ship
        if horizon is None or start is None or end is None:
            return VerifiedCall(*facts, 0.0, None, None, None, 0.0, 0.0)
        wash_time = sum(ship.wash_time_of(ship.compartments[number - 1]) for number in washed)
        ready = self.clock + port.setup_time + wash_time
        pumps = ship.handling_rate or math.inf
        handling = sum(t.quantity / min(pumps, port.rate_for(t.product)) for t in call.transfers)
        if exceeds(ready, start) or start < 0:
            self._broken(6, f"starts before the ship is ready at {figure(ready)}", ready - start)
        if exceeds(handling, end - start):
            text = f"lasts {figure(end - start)}, but handling takes {figure(handling)}"
            self._broken(7, text, handling - (end - start))
        if exceeds(start, horizon):
            self._broken(8, f"starts after the horizon of {figure(horizon)}", start - horizon)
        if (miss := self.openings.miss(port, start)) is not None:
            self._broken(8, f"starts {figure(miss)} away from the nearest of the port's windows", miss)
        idle = max(0.0, end - start - handling) + (0.0 if port.is_loading else max(0.0, start - ready))
        self.costs["demurrage"] += ship.demurrage_cost * idle
        self.clock = end
        return VerifiedCall(*facts, wash_time, ready, start, end, handling, idle)
