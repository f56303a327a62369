"""Rules 1 to 8, 14, 18, 20, 22 to 24 and 26: follow one ship along its route."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, zip_longest

from ..problem import Call, Instance, Port, Ship
from .commitments import broken_commitments
from .holds import Holds
from .measures import exceeds, figure
from .spans import Stoppages
from .speeds import cheapest_passage
from .verdict import Findings, Passage, VerifiedCall, Violation, Voyage
from .windows import Openings


class ShipLog:
    """A ship's position, cargo and clock, advanced call by call."""

    def __init__(self, instance: Instance, ship: Ship, openings: Openings, findings: Findings) -> None:
        self.instance, self.ship, self.openings, self.findings = instance, ship, openings, findings
        self.costs, self.time = findings.costs, findings.time
        self.port = ship.start_port
        self.clock = ship.start_time
        self.call_start: float | None = ship.start_time
        self.holds = Holds(instance, ship, self.costs, self._broken)
        self.outages = Stoppages(ship.outages, self.time)
        self.hired_since = ship.start_time if ship.starts_laden else None
        self.voyages: list[list[VerifiedCall]] = []
        self.spent = [sum(self.costs.values())]
        """All costs so far, as each voyage begins."""

    def follow(self, calls: Sequence[Call]) -> list[Voyage]:
        self.findings.violations += broken_commitments(self.ship, calls, self.findings)
        if not calls:
            if self.ship.starts_laden:
                self._broken(1, "starts with cargo aboard, so it must be used", sum(self.holds.aboard))
            return []
        self.make(calls, len(calls))
        self._close_voyage()
        self.holds.require_empty("after its last call")
        if (limit := self.instance.rules.max_voyages_per_ship) is not None and len(self.voyages) > limit:
            self._broken(23, f"makes {len(self.voyages)} voyages; the limit is {limit}", len(self.voyages) - limit)
        homeward = self.sail_home() if self.instance.rules.return_to_load else None
        self.end_hire()
        costs = [after - before for before, after in pairwise([*self.spent, sum(self.costs.values())])]
        return [
            Voyage(self.ship.name, number, tuple(made), homeward if number == len(self.voyages) else None, cost)
            for number, (made, cost) in enumerate(zip(self.voyages, costs, strict=True), 1)
        ]

    def make(self, calls: Sequence[Call], count: int) -> None:
        """The first `count` calls of a route."""
        self.costs["fixed"] += self.ship.fixed_cost if count else 0.0
        for number, (call, following) in enumerate(zip_longest(calls[:count], calls[1 : count + 1])):
            self._call(call, following)
            if number >= len(self.ship.committed):
                self._check_size(call)

    def _broken(self, rule: int, text: str, amount: float | None = None, product: str | None = None) -> None:
        time = None if self.instance.is_delivery else self.call_start
        self.findings.violations.append(Violation(rule, text, self.ship.name, self.port, product, time, amount))

    def _call(self, call: Call, following: Call | None) -> None:
        port = self.instance.port(call.port)
        # Where a voyage has only one loading, a second in a row begins another voyage.
        several = self.instance.rules.max_loads_per_voyage > 1
        first_loading = port.is_loading and not (several and self.voyages and self.voyages[-1][-1].loading)
        last_loading = port.is_loading and not (several and following and self.instance.port(following.port).is_loading)
        if first_loading and self.voyages:
            self._close_voyage()
        self.call_start = call.start
        passage = self.sail_to(port, first_loading, call)
        self._check_entry(port, passage)
        if first_loading:
            self.end_hire(passage.off_hire)
            self.hired_since = call.start
            self.spent += [sum(self.costs.values())] if self.voyages else []
        if first_loading or not self.voyages:
            self.voyages.append([])
        self.costs["calls"] += port.call_cost_for(self.ship.name)
        washed, draft = self._move_cargo(port, call, first_loading, last_loading)
        made = self._keep_time(port, call, passage, washed, draft)
        self.voyages[-1].append(replace(made, locked=True) if call.locked else made)

    # Voyages

    def sail_to(self, port: Port, ballast: bool, call: Call | None) -> Passage:
        """To make a call or, with None, home."""
        ship, origin, departure = self.ship, self.port, self.clock
        self.port = port.name
        distance = self.instance.distance(origin, port.name)
        if distance is None:
            self._broken(3, f"there is no leg from {origin} to {port.name}")
            distance = 0.0
        price, cargo = ship.cost_per_distance, sum(self.holds.aboard)
        if price is None:
            price = 1.0 if self.instance.is_delivery else 0.0
        if ballast and ship.ballast_cost_per_distance is not None:
            price = ship.ballast_cost_per_distance
        self.costs["travel"] += distance * price
        if self.instance.is_delivery:
            return Passage(origin, port.name, distance, None, None, ballast, cargo=cargo)
        time, fuel = self._at_sea(port, distance, ballast, call)
        off_hire = self.outages.pause(departure, time) if ballast and call else 0.0
        self.clock += time + off_hire
        times, speed = (departure, self.clock), distance / time if time else None
        return Passage(origin, port.name, distance, *times, ballast, off_hire, speed, cargo, fuel, self._burn(fuel))

    def _at_sea(self, port: Port, distance: float, ballast: bool, call: Call | None) -> tuple[float, float]:
        """The time that a leg takes, and its fuel."""
        instance, ship, allowed = self.instance, self.ship, math.inf
        if not ship.fuel:
            return distance / ((ballast and ship.ballast_speed) or ship.speed), 0.0
        if call and call.start is not None:
            allowed = self.outages.time_between(self.clock, call.start) if ballast else call.start - self.clock
            allowed -= port.setup_time + (self.holds.wash_time_before(call.transfers) if port.is_loading else 0.0)
        # Within a voyage, hire runs whether the ship sails or waits. Waiting to load is free.
        time_price = ship.charter_cost * (self.hired_since is not None) if ballast else -ship.demurrage_cost
        fuel_price = instance.fuel_price + instance.co2_per_fuel * instance.carbon_price
        return cheapest_passage(ship.fuel, ballast, distance, allowed, fuel_price, time_price)

    def _burn(self, fuel: float) -> float:
        """Returns the CO2."""
        co2 = fuel * self.instance.co2_per_fuel
        self.costs["fuel"] += fuel * self.instance.fuel_price
        self.costs["carbon"] += co2 * self.instance.carbon_price
        return co2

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
        loadings, limit = len(self.voyages[-1]) - calls, self.instance.rules.max_loads_per_voyage
        if loadings > limit:
            self._broken(14, f"{loadings} loading calls in one voyage; the limit is {limit}", loadings - limit)
        self._check_outages(self.voyages[-1])

    def sail_home(self) -> Passage | None:
        ports = [port for port in self.instance.ports if port.is_loading and self._admits_empty(port)]
        legs = {port.name: self.instance.distance(self.port, port.name) for port in ports}
        distances = {name: distance for name, distance in legs.items() if distance is not None}
        if not distances:
            self._broken(3, "there is no leg home to a loading port that admits the ship")
            return None
        return self.sail_to(self.instance.port(min(distances, key=distances.__getitem__)), True, None)

    def _admits_empty(self, port: Port) -> bool:
        too_shallow = port.max_draft is not None and exceeds(self.ship.empty_draft or 0.0, port.max_draft)
        return not (too_shallow or self._refusal(port))

    def end_hire(self, off_hire: float = 0.0) -> None:
        if self.hired_since is not None and not self.instance.is_delivery:
            self.costs["charter"] += self.ship.charter_cost * max(0.0, self.clock - self.hired_since - off_hire)
        self.hired_since = None

    # Cargo

    def _move_cargo(
        self, port: Port, call: Call, first_loading: bool, last_loading: bool
    ) -> tuple[tuple[int, ...], float]:
        """Returns the compartments washed, and the deepest draft."""
        self.holds.check_transfers(port, call.transfers)
        if not any(transfer.quantity > 0 for transfer in call.transfers) and not (first_loading and last_loading):
            when = (
                ""
                if self.call_start is None
                else f" at {self.time.date(self.call_start) or 'time ' + figure(self.call_start)}"
            )
            self.findings.warnings.append(f"{self.ship.name} calls at {port.name}{when} and moves nothing")
        if not port.is_loading:
            self.holds.check_draft(port)
            draft = self.holds.draft
            self.holds.discharge(port, call.transfers)
            return (), draft
        if first_loading:
            self.holds.require_empty("when the ship comes to load")
        washed = self.holds.load(port, call.transfers)
        self.holds.check_draft(port)
        if last_loading:
            self.holds.check_stowage()
        return washed, self.holds.draft

    def _check_size(self, call: Call) -> None:
        moved, least = sum(transfer.quantity for transfer in call.transfers), self.instance.rules.min_call_quantity
        if least and (not moved or self.findings.cargo.exceeds(least, moved)):
            text = f"moves {figure(moved) if moved else 'nothing'}, and a call must move at least {figure(least)}"
            self._broken(22, text, least - moved)

    # Time

    def _keep_time(
        self, port: Port, call: Call, passage: Passage, washed: tuple[int, ...], draft: float
    ) -> VerifiedCall:
        facts = (port.name, port.is_loading, passage, call.transfers, washed)
        horizon, start, end, ship = self.instance.horizon, call.start, call.end, self.ship
        if horizon is None or start is None or end is None:
            return VerifiedCall(*facts, 0.0, None, None, None, 0.0, 0.0, draft)
        wash_time = sum(ship.wash_time_of(ship.compartments[number - 1]) for number in washed)
        ready = self.clock + port.setup_time + wash_time
        if passage.ballast:
            ready += self.outages.pause(self.clock, port.setup_time + wash_time)
        pumps = ship.handling_rate or math.inf
        handling = sum(t.quantity / min(pumps, port.rate_for(t.product)) for t in call.transfers)
        time, early, short = self.time, ready - start, handling - (end - start)
        if start < 0 and time.dated:
            self._broken(6, f"starts before the plan begins, at its calendar_start of {time.moment(0)}", early)
        elif time.exceeds(ready, start) or start < 0:
            self._broken(6, f"starts before the ship is ready at {time.moment(ready)}{time.narrowly(early)}", early)
        if end < start and time.exceeds(handling, end - start):
            self._broken(7, f"ends at {time.moment(end)}, before it starts", short)
        elif time.exceeds(handling, end - start):
            text = f"lasts {time.length(end - start)}, but handling takes {time.length(handling)}"
            self._broken(7, text + time.narrowly(short, by_cargo=not time.is_on_the_minute(end)), short)
        self._check_calendars(port, start, end, horizon)
        idle = max(0.0, end - start - handling) + (0.0 if passage.ballast else max(0.0, start - ready))
        self.costs["demurrage"] += ship.demurrage_cost * idle
        self.costs["calls"] += port.berth_cost_for(ship.name) * max(0.0, end - start)
        self.clock, fuel = end, ship.port_fuel * max(0.0, end - start)
        return VerifiedCall(*facts, wash_time, ready, start, end, handling, idle, draft, fuel, self._burn(fuel))

    def _check_calendars(self, port: Port, start: float, end: float, horizon: float) -> None:
        time = self.time
        if time.exceeds(start, horizon):
            self._broken(8, f"starts after the horizon of {time.moment(horizon)}", start - horizon)
        if (miss := self.openings.miss(port, start)) is not None:
            self._broken(8, f"starts {time.length(miss)} away from the nearest of the port's windows", miss)
        if port.leave_in_window and (miss := self.openings.miss(port, end)) is not None:
            text = f"ends at {time.moment(end)}, {time.length(miss)} away from the nearest of the port's windows"
            self._broken(26, f"{text}, and a ship may leave only in one", miss)
        if closure := self.openings.closure(port, start, end):
            text = f"the port is closed {time.span(*closure)}"
            self._broken(18, text, min(end - closure[0], closure[1] - start))
        if (last := self.ship.end_time) is not None and time.exceeds(end, last):
            text = f"ends at {time.moment(end)}, after the ship's end_time of {time.moment(last)}"
            self._broken(20, text + time.narrowly(end - last), end - last)

    def _check_outages(self, voyage: Sequence[VerifiedCall]) -> None:
        start, end = voyage[0].start if voyage[0].loading else self.ship.start_time, voyage[-1].end
        if start is not None and end is not None and (outage := self.outages.clash(start, end)):
            text = f"the voyage {self.time.span(start, end)} overlaps the ship's outage {self.time.span(*outage)}"
            self._broken(20, text, min(end - outage[0], outage[1] - start))
