"""Rules 9 to 15: follow one port through the calls made at it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..problem import Port, Silo
from .verdict import HARD_LIMIT_RULE, Findings, StockTimeline, Violation, exceeds, figure


@dataclass(frozen=True)
class PortCall:
    """A call as the port sees it."""

    ship: str
    start: float
    end: float
    quantities: dict[str, float]


def in_order(port: Port, calls: Sequence[PortCall]) -> list[PortCall]:
    # At a single berth, midpoints keep an instant call on the right side of a neighbour that it touches.
    return sorted(calls, key=lambda call: call.start if port.is_concurrent else call.start + call.end)


def check_berth(port: Port, calls: Sequence[PortCall], findings: Findings) -> None:
    if port.is_concurrent or not calls:
        return
    occupant = calls[0]
    for call in calls[1:]:
        if exceeds(occupant.end, call.start):
            text = f"the berth is taken by {occupant.ship} from {figure(occupant.start)} to {figure(occupant.end)}"
            overlap = min(occupant.end - call.start, call.end - occupant.start)
            findings.violations.append(Violation(9, text, call.ship, port.name, None, call.start, overlap))
        if call.end > occupant.end:
            occupant = call


class SiloLog:
    """A silo's stock, advanced call by call."""

    def __init__(self, port: Port, silo: Silo, horizon: float, findings: Findings) -> None:
        self.port, self.silo, self.horizon, self.findings = port, silo, horizon, findings
        self.clock, self.stock = 0.0, silo.initial
        self.points = [(0.0, silo.initial)]
        self.outages: list[tuple[float, float]] = []

    def follow(self, calls: Sequence[PortCall]) -> StockTimeline:
        silo = self.silo
        for call in calls:
            if quantity := call.quantities.get(silo.product):
                self._run_until(call.start)
                self._transfer(call, quantity)
        self._run_until(self.horizon)
        shortfall = max(0.0, (silo.final_minimum or 0.0) - self.stock) if silo.consumption else 0.0
        lost = silo.peak_rate * sum(until - since for since, until in self.outages) + shortfall
        cost = (silo.time_cost or 0.0) * lost / silo.peak_rate
        self.findings.costs["stockout" if silo.consumption else "overflow"] += cost
        if silo.is_hard and lost > 1e-6 * silo.capacity + 1e-3:
            self._hard_limit_broken(lost, shortfall)
        return StockTimeline(
            self.port.name, silo.product, tuple(self.points), tuple(self.outages), shortfall, lost, cost
        )

    def _run_until(self, time: float) -> None:
        silo, time = self.silo, min(max(time, self.clock), self.horizon)
        limit, change = (silo.minimum, -silo.peak_rate) if silo.consumption else (silo.capacity, silo.peak_rate)
        at_limit = self.clock + (limit - self.stock) / change
        if at_limit < time:
            self.points.append((at_limit, limit))
            if time - at_limit > 1e-9:
                self.outages.append((at_limit, time))
            self.stock = limit
        else:
            self.stock += change * (time - self.clock)
        self.clock = time
        self.points.append((time, self.stock))

    def _transfer(self, call: PortCall, quantity: float) -> None:
        silo = self.silo
        meanwhile = 0.0 if self.port.is_concurrent else silo.peak_rate * max(0.0, call.end - call.start)
        moves = f"{figure(quantity)} of {silo.product}"
        if silo.consumption:
            excess = self.stock + quantity - meanwhile - silo.capacity
            if exceeds(silo.capacity + excess, silo.capacity):
                self._broken(11, f"discharges {moves}, which is {figure(excess)} more than fits", call, excess)
            self.stock += quantity
        else:
            available = self.stock + meanwhile - silo.minimum
            if exceeds(quantity, available):
                text = f"loads {moves}, but only {figure(available)} is there"
                self._broken(12, text, call, quantity - available)
            self.stock -= quantity
        self.points.append((self.clock, self.stock))

    def _broken(self, rule: int, text: str, call: PortCall, amount: float) -> None:
        violation = Violation(rule, text, call.ship, self.port.name, self.silo.product, call.start, amount)
        self.findings.violations.append(violation)

    def _hard_limit_broken(self, lost: float, shortfall: float) -> None:
        product, events = self.silo.product, []
        outages = [span for span in self.outages if span[1] - span[0] > 1e-6] or self.outages
        if outages:
            state = "runs out of" if self.silo.consumption else "is full of"
            again = f" and {len(outages) - 1} more times" if len(outages) > 1 else ""
            events.append(f"{state} {product} from {figure(outages[0][0])} to {figure(outages[0][1])}{again}")
        if shortfall > 0:
            events.append(f"ends {figure(shortfall)} below the final minimum of {product}")
        text = f"{', and '.join(events)}; {figure(lost)} is lost and the limit is hard"
        time = outages[0][0] if outages else self.horizon
        self.findings.violations.append(Violation(HARD_LIMIT_RULE, text, None, self.port.name, product, time, lost))


def check_demand(port: Port, calls: Sequence[PortCall], splits_allowed: bool, findings: Findings) -> None:
    for product, due in (port.demand or {}).items():
        drops = [quantity for call in calls if (quantity := call.quantities.get(product))]
        received = sum(drops)
        if exceeds(received, due) or exceeds(due, received):
            text = f"receives {figure(received)} of {product}, and the demand is {figure(due)}"
            findings.violations.append(Violation(14, text, None, port.name, product, None, abs(due - received)))
        if not splits_allowed and len(drops) > 1:
            text = f"receives {product} in {len(drops)} calls, and split deliveries are off"
            findings.violations.append(Violation(15, text, None, port.name, product, None, len(drops) - 1))
