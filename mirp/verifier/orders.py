"""Rule 17: count the calls at one port towards its orders."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence

from ..problem import Order, Port
from .measures import Measure, figure
from .ports import PortCall
from .verdict import ORDER_RULE, Findings, OrderOutcome, Violation


def follow_orders(port: Port, calls: Sequence[PortCall], findings: Findings) -> Iterator[OrderOutcome]:
    for product, orders in port.orders_by_product.items():
        serving: list[list[PortCall]] = [[] for _ in orders]
        for call in (call for call in calls if product in call.quantities):
            number = _first_not_past(orders, call.start, findings.time)
            if number < len(orders) and not findings.time.exceeds(orders[number].earliest, call.start):
                serving[number].append(call)
                continue
            miss = min(max(order.earliest - call.start, call.start - order.latest) for order in orders)
            text = f"starts {findings.time.length(miss)} away from the nearest laycan of an order of {product}"
            findings.violations.append(Violation(ORDER_RULE, text, call.ship, port.name, product, call.start, miss))
        for order, its_calls in zip(orders, serving, strict=True):
            yield _outcome(port, order, its_calls, findings)


def _first_not_past(orders: Sequence[Order], start: float, time: Measure) -> int:
    return bisect_left(orders, True, key=lambda order: not time.exceeds(start, order.latest))


def _outcome(port: Port, order: Order, calls: Sequence[PortCall], findings: Findings) -> OrderOutcome:
    def broken(ship: str | None, time: float, amount: float) -> None:
        laycan = findings.time.span(order.earliest, order.latest)
        text = f"the order of {figure(order.quantity)} of {order.product} {laycan} receives {figure(delivered)}"
        text += ", which is too much" if ship else ", and must be met in full"
        findings.violations.append(Violation(ORDER_RULE, text, ship, port.name, order.product, time, amount))

    deliveries = tuple((call.ship, call.start, call.quantities[order.product]) for call in calls)
    delivered = sum((quantity for _, _, quantity in deliveries), 0.0)
    missing, hard = max(0.0, order.quantity - delivered), order.loss_cost is None
    short = findings.cargo.exceeds(order.quantity, delivered)
    if findings.cargo.exceeds(delivered, order.quantity):
        broken(calls[-1].ship, calls[-1].start, delivered - order.quantity)
    elif hard and short:
        broken(None, order.latest, missing)
    cost = (order.loss_cost or 0.0) * missing
    findings.costs["stockout"] += cost
    stated = order.product, order.quantity, order.earliest, order.latest
    return OrderOutcome(port.name, *stated, hard, deliveries, delivered, missing, cost, short)
