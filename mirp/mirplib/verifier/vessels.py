"""The rules that one vessel can break alone, and what its route costs."""

from __future__ import annotations

from collections.abc import Sequence

from ...verifier.measures import figure
from ...verifier.verdict import Findings, Violation
from ..problem import Call, MirplibInstance
from .verdict import AMOUNT, LOAD, OPERATIONS, ROUTE, SAILING, TOLERANCE, WHOLE_CARGO, Stay, vessel_name


class VesselLog:
    """Follows a vessel from its entry to its exit."""

    def __init__(self, instance: MirplibInstance, number: int, findings: Findings) -> None:
        self.instance, self.findings, self.name = instance, findings, vessel_name(number)
        self.vessel = instance.vessels[number]
        self.capacity = instance.classes[self.vessel.vessel_class].capacity
        self.load = self.vessel.load

    def breaks(self, rule: int, message: str, port: int, period: int, amount: float | None = None) -> None:
        place = self.instance.ports[port].name
        self.findings.violations.append(Violation(rule, message, self.name, place, time=period, amount=amount))

    def follow(self, calls: Sequence[Call]) -> tuple[Stay, ...]:
        port, period = self.vessel.first_port, self.vessel.first_period
        if not calls:
            self.breaks(ROUTE, "enters here, and has no route", port, period)
            return ()
        if (calls[0].port, calls[0].arrive) != (port, period):
            start = f"{self.instance.ports[calls[0].port].name} in period {calls[0].arrive}"
            self.breaks(ROUTE, f"enters here, but its route begins at {start}", port, period)
        stays = []
        for call, following in zip(calls, [*calls[1:], None], strict=True):
            self.stay(call)
            stays.append(Stay(call, self.load))
            if following:
                self.sail(call, following)
            else:
                self.exit(call)
        return tuple(stays)

    def stay(self, call: Call) -> None:
        self.findings.costs["fees"] += self.instance.ports[call.port].fee
        if call.depart < call.arrive:
            self.breaks(ROUTE, f"leaves before it arrives in period {call.arrive}", call.port, call.depart)
        latest = -1
        for period, quantity in call.operations:
            if not call.arrive <= period <= call.depart:
                self.breaks(OPERATIONS, f"operates outside its stay, {call.arrive} to {call.depart}", call.port, period)
            elif period <= latest:
                message = "operates twice in one period" if period == latest else "its operations are out of order"
                self.breaks(OPERATIONS, message, call.port, period)
            latest = period
            self.operate(call.port, period, quantity)
        if self.instance.group == 2:
            periods = [period for period, _ in call.operations]
            if periods != [call.depart] or abs(call.operations[0][1] - self.capacity) > TOLERANCE:
                message = f"must handle exactly {figure(self.capacity)}, all in the period in which it leaves"
                self.breaks(WHOLE_CARGO, message, call.port, call.depart)

    def operate(self, number: int, period: int, quantity: float) -> None:
        port, costs = self.instance.ports[number], self.findings.costs
        costs["attempts"] += self.instance.attempt_cost * period
        if not port.is_loading and period < self.instance.periods:
            costs["revenue"] -= port.revenues[period] * quantity
        if self.instance.group == 1 and (off := max(port.least - quantity, quantity - port.most)) > TOLERANCE:
            limits = f"{figure(port.least)} to {figure(port.most)}"
            self.breaks(AMOUNT, f"handles {figure(quantity)}, outside the port's {limits}", number, period, off)
        self.load += quantity if port.is_loading else -quantity
        if port.is_loading and (excess := self.load - self.capacity) > TOLERANCE:
            self.breaks(LOAD, f"loads {figure(excess)} more than it has room for", number, period, excess)
            self.load = self.capacity  # So that one slip is told once.
        elif self.load < -TOLERANCE:
            self.breaks(LOAD, f"discharges {figure(-self.load)} more than it has aboard", number, period, -self.load)
            self.load = 0.0

    def sail(self, call: Call, following: Call) -> None:
        instance, leg = self.instance, (call.port, following.port)
        destination = instance.ports[following.port]
        self.findings.costs["sailing"] += instance.sailing_cost(self.vessel.vessel_class, *leg)
        due = call.depart + instance.sailing_periods(self.vessel.vessel_class, *leg)
        if call.port == following.port:
            self.breaks(SAILING, "calls at this port twice in a row; join the two calls", call.port, call.depart)
        elif not instance.can_sail(*leg):
            message = f"sails to {destination.name}, in another region of the same kind"
            self.breaks(SAILING, message, call.port, call.depart)
        elif following.arrive != due:
            message = f"the sailing brings it here in period {due}"
            self.breaks(SAILING, message, following.port, following.arrive, abs(following.arrive - due))
        if destination.region != instance.ports[call.port].region:
            self.leave_region(call, "leaves the region")

    def exit(self, call: Call) -> None:
        spare = self.instance.periods - 1 - call.depart
        self.findings.costs["early_exit"] -= self.instance.exit_reward * spare
        if spare < 0:
            self.breaks(ROUTE, f"exits after the last period, {call.depart + spare}", call.port, call.depart, -spare)
        self.leave_region(call, "exits")

    def leave_region(self, call: Call, verb: str) -> None:
        is_loading = self.instance.ports[call.port].is_loading
        off = self.capacity - self.load if is_loading else self.load
        if off > TOLERANCE:
            state = "short of a full load" if is_loading else "still aboard"
            self.breaks(LOAD, f"{verb} with {figure(off)} {state}", call.port, call.depart, off)
