"""Rules 10 to 13, 15, 16 and 27: follow one silo through the calls made at its port."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence

from ..problem import Port, Silo
from .measures import figure
from .ports import PortCall
from .verdict import HARD_LIMIT_RULE, Findings, SiloCall, StockTimeline, Violation

# A shorter span is rounding, not time spent at a limit.
INSTANT = 1e-9


class SiloLog:
    """A silo's stock, advanced call by call."""

    def __init__(self, port: Port, silo: Silo, horizon: float, findings: Findings) -> None:
        self.port, self.silo, self.horizon, self.findings = port, silo, horizon, findings
        self.clock, self.stock, self.instant = 0.0, silo.initial, INSTANT * findings.time.scale
        self.points = [(0.0, silo.initial)]
        self.outages: list[tuple[float, float]] = []
        self.safety_spans: list[tuple[float, float]] = []
        self.lost = self.safety_demand = 0.0

    def follow(self, calls: Sequence[PortCall], final_cover: float = 0.0) -> StockTimeline:
        silo, made = self.silo, []
        for call in calls:
            if quantity := call.quantities.get(silo.product):
                self._run_until(call.start)
                before = self.stock
                self._transfer(call, quantity)
                made.append(SiloCall(call.ship, call.start, before, self.stock))
        self._run_until(self.horizon)
        due = self._due(final_cover)
        shortfall = max(0.0, due - self.stock) if silo.consumption else 0.0
        lost = self.lost + shortfall
        # Only a silo with a constant rate can have a cost per time.
        cost = silo.time_cost * lost / silo.peak_rate if silo.time_cost else (silo.loss_cost or 0.0) * lost
        safety_cost = (silo.safety_cost or 0.0) * self.safety_demand
        self.findings.costs["stockout" if silo.consumption else "overflow"] += cost
        self.findings.costs["safety"] += safety_cost
        forgiven = self.findings.cargo.forgiven_loss(silo.capacity)
        if silo.is_hard and lost > forgiven:
            self._hard_limit_broken(lost, shortfall)
        losses = tuple(self.outages), shortfall, lost, cost
        dips = tuple(self.safety_spans), self.safety_demand, safety_cost
        points = tuple(self.points)
        return StockTimeline(self.port.name, silo.product, points, *losses, *dips, tuple(made), forgiven, due)

    def _due(self, final_cover: float) -> float:
        silo, afterwards = self.silo, self._stretches(self.horizon, self.horizon + final_cover)
        if not (silo.consumption and final_cover):
            return silo.final_minimum or 0.0
        lasting = silo.minimum + sum(rate * (until - since) for since, until, rate in afterwards)
        return min(silo.capacity, max(silo.final_minimum or 0.0, lasting))

    def _stretches(self, since: float, until: float) -> Iterator[tuple[float, float, float]]:
        """The time between the two, cut at each step: (from, to, rate)."""
        steps = self.silo.steps
        for number in range(max(0, bisect_right(steps, (since, math.inf)) - 1), len(steps)):
            step_ends = steps[number + 1][0] if number + 1 < len(steps) else math.inf
            yield since, min(until, step_ends), steps[number][1]
            if until <= step_ends:
                return
            since = step_ends

    def _run_until(self, time: float) -> None:
        time = min(max(time, self.clock), self.horizon)
        for since, until, rate in self._stretches(self.clock, time):
            self._watch_safety_stock(since, until, rate)
            self._flow(since, until, rate)
        self.clock = time

    def _watch_safety_stock(self, since: float, until: float, rate: float) -> None:
        if self.silo.safety_stock is None:
            return
        if (above := self.stock - self.silo.safety_stock) > 0:
            since += above / rate if rate else math.inf
        if until - since > self.instant:
            _extend(self.safety_spans, since, until)
            self.safety_demand += rate * (until - since)

    def _flow(self, since: float, until: float, rate: float) -> None:
        silo = self.silo
        limit, change = (silo.minimum, -rate) if silo.consumption else (silo.capacity, rate)
        at_limit = since + (limit - self.stock) / change if rate else math.inf
        if at_limit < until:
            self.points.append((at_limit, limit))
            if until - at_limit > self.instant:
                _extend(self.outages, at_limit, until)
                self.lost += rate * (until - at_limit)
            self.stock = limit
        else:
            self.stock += change * (until - since)
        self.points.append((until, self.stock))

    def _transfer(self, call: PortCall, quantity: float) -> None:
        silo = self.silo
        fits_by = call.start if self.port.is_concurrent else max(call.start, call.end)
        meanwhile = sum(rate * (until - since) for since, until, rate in self._stretches(call.start, fits_by))
        moves = f"{figure(quantity)} of {silo.product}"
        if silo.consumption:
            excess = self.stock + quantity - meanwhile - silo.capacity
            if self.findings.cargo.exceeds(silo.capacity + excess, silo.capacity):
                self._broken(11, f"discharges {moves}, which is {figure(excess)} more than fits", call, excess)
            self.stock += quantity
        else:
            available = self.stock + meanwhile - silo.minimum
            if self.findings.cargo.exceeds(quantity, available):
                text = f"loads {moves}, but only {figure(available)} is there"
                self._broken(12, text, call, quantity - available)
            self.stock -= quantity
        self.points.append((self.clock, self.stock))

    def _broken(self, rule: int, text: str, call: PortCall, amount: float) -> None:
        violation = Violation(rule, text, call.ship, self.port.name, self.silo.product, call.start, amount)
        self.findings.violations.append(violation)

    def _hard_limit_broken(self, lost: float, shortfall: float) -> None:
        product, events = self.silo.product, []
        outages = [span for span in self.outages if span[1] - span[0] > 1e3 * self.instant] or self.outages
        if outages:
            state = "runs out of" if self.silo.consumption else "is full of"
            again = f" and {len(outages) - 1} more times" if len(outages) > 1 else ""
            events.append(f"{state} {product} {self.findings.time.span(*outages[0])}{again}")
        if shortfall > 0:
            events.append(f"ends {figure(shortfall)} below the final minimum of {product}")
        text = f"{', and '.join(events)}; {figure(lost)} is lost and the limit is hard"
        time = outages[0][0] if outages else self.horizon
        self.findings.violations.append(Violation(HARD_LIMIT_RULE, text, None, self.port.name, product, time, lost))


def _extend(spans: list[tuple[float, float]], since: float, until: float) -> None:
    if spans and spans[-1][1] == since:
        since = spans.pop()[0]
    spans.append((since, until))
