"""A port as it will stand: its stocks, its open orders, and the berths that are still taken."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..problem import Order, Port
from ..verifier.orders import follow_orders
from ..verifier.ports import PortCall
from ..verifier.spans import Span
from ..verifier.verdict import Findings
from .clock import Clock, rounded
from .history import History
from .silos import advance_silo


def advance_port(
    history: History, port: Port, made: Sequence[PortCall], remaining: Sequence[PortCall], findings: Findings
) -> Port:
    """What its silos and orders have cost so far goes to `findings`."""
    clock = history.clock
    return port.replace(
        silos=[advance_silo(clock, port, silo, made, findings) for silo in port.silos],
        orders=_open_orders(clock, port, made, findings),
        **clock.opening_times(port, [*port.closures, *_berths_taken(history, port, made, remaining)]),
    )


def _open_orders(clock: Clock, port: Port, made: Sequence[PortCall], findings: Findings) -> list[Order]:
    in_turn = [order for orders in port.orders_by_product.values() for order in orders]
    outcomes = dict(zip(in_turn, follow_orders(port, made, Findings()), strict=True))
    left = []
    for order in port.orders:
        outcome = outcomes[order]
        if clock.has_passed(order.latest):
            findings.costs["stockout"] += outcome.cost
            continue
        missing = rounded(outcome.missing) if outcome.is_short else 0.0
        left.append(
            order.replace(quantity=missing, earliest=clock.shift(order.earliest), latest=clock.shift(order.latest))
        )
    if port.orders and not left and not port.silos:
        # Ships may lie here and new orders may come, so the port stays. It needs an order to be a discharge port.
        return [port.orders[-1].replace(quantity=0, earliest=0, latest=0)]
    return left


def _berths_taken(
    history: History, port: Port, made: Sequence[PortCall], remaining: Sequence[PortCall]
) -> Iterator[Span]:
    """Closures in place of the calls that count as made and are not over."""
    berths = port.berth_limit
    if berths is None or (berths > 1 and berths >= len(history.instance.ships)):
        return
    for call in (call for call in made if call.end > history.clock.now):
        # A closure shuts every berth, so it gives way to the plan's next call at another one.
        beside = [other for other in remaining if berths > 1 and other.start < call.end and other.end > call.start]
        until = min((other.start for other in beside), default=call.end)
        if until >= call.start:
            yield call.start, until
        if beside:
            history.notes.append(f"The new instance does not show that {call.ship} holds a berth at {port.name}.")
