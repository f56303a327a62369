"""Rules 9 and 19, and a delivery problem's demand: the calls made at one port."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ..problem import Instance, Port, Route
from .measures import figure
from .verdict import Findings, Violation


@dataclass(frozen=True)
class PortCall:
    """A call as the port sees it."""

    ship: str
    start: float
    end: float
    quantities: dict[str, float]


def port_calls(instance: Instance, routes: Iterable[Route]) -> dict[str, list[PortCall]]:
    """Each port's calls, in the order in which it serves them."""
    calls: dict[str, list[PortCall]] = {port.name: [] for port in instance.ports}
    for route in routes:
        for call in route.calls:
            quantities: dict[str, float] = defaultdict(float)
            for transfer in call.transfers:
                quantities[transfer.product] += transfer.quantity
            calls[call.port].append(PortCall(route.ship, call.start or 0.0, call.end or 0.0, quantities))
    return {port.name: _in_order(port, calls[port.name]) for port in instance.ports}


def _in_order(port: Port, calls: Sequence[PortCall]) -> list[PortCall]:
    # At a single berth, midpoints keep an instant call on the right side of a neighbour that it touches.
    return sorted(calls, key=lambda call: call.start if port.is_concurrent else call.start + call.end)


def check_berths(port: Port, calls: Sequence[PortCall], findings: Findings) -> None:
    if calls and not port.is_concurrent:
        _check_single_berth(port, calls, findings)
    elif port.berths is not None:
        _check_several_berths(port, port.berths, calls, findings)


def _check_single_berth(port: Port, calls: Sequence[PortCall], findings: Findings) -> None:
    occupant = calls[0]
    for call in calls[1:]:
        if findings.time.exceeds(occupant.end, call.start):
            overlap = min(occupant.end - call.start, call.end - occupant.start)
            text = f"the berth is taken by {occupant.ship} {findings.time.span(occupant.start, occupant.end)}"
            text += findings.time.narrowly(overlap)
            findings.violations.append(Violation(9, text, call.ship, port.name, None, call.start, overlap))
        if call.end > occupant.end:
            occupant = call


def _check_several_berths(port: Port, berths: int, calls: Sequence[PortCall], findings: Findings) -> None:
    """Spans can be shared out exactly if each, as it starts, overlaps fewer earlier ones than there are berths."""
    alongside: list[PortCall] = []
    for call in calls:
        alongside = [other for other in alongside if findings.time.exceeds(other.end, call.start)]
        # An instant call needs no berth of its own at the very moment that another call starts.
        in_the_way = [other for other in alongside if findings.time.exceeds(call.end, other.start)]
        if len(in_the_way) >= berths:
            wait = sorted(other.end for other in in_the_way)[-berths] - call.start
            text = f"all {berths} berths are taken, by {', '.join(other.ship for other in in_the_way)}"
            findings.violations.append(Violation(19, text, call.ship, port.name, None, call.start, wait))
        alongside.append(call)


def check_demand(port: Port, calls: Sequence[PortCall], splits_allowed: bool, findings: Findings) -> None:
    for product, due in (port.demand or {}).items():
        drops = [quantity for call in calls if (quantity := call.quantities.get(product))]
        received = sum(drops)
        if findings.cargo.differs(received, due):
            text = f"receives {figure(received)} of {product}, and the demand is {figure(due)}"
            findings.violations.append(Violation(14, text, None, port.name, product, None, abs(due - received)))
        if not splits_allowed and len(drops) > 1:
            text = f"receives {product} in {len(drops)} calls, and split deliveries are off"
            findings.violations.append(Violation(15, text, None, port.name, product, None, len(drops) - 1))
